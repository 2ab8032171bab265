"""What the coordinator needs to know about a job."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from foldcensus.solvers.common.room import Room
from foldcensus.workers.cluster.task import Task


@dataclass(frozen=True)
class Estimate:
    """What the missing part of a job will need."""

    tasks: int = 0
    cpu_seconds: float = 0.0
    worker_bytes: float = 0.0  # for each busy worker
    coordinator_bytes: float = 0.0
    disk_bytes: float = 0.0
    kept_bytes: float = 0.0  # of results left on the workers: for each busy one, and one more
    advice: str = ""  # a cheaper request, for when this one does not fit


class Job(ABC):
    """A source of tasks and the one place where their results are counted.

    The coordinator calls `open` until it succeeds, then `next_task`, `accept` (once for each
    task) and now and then `checkpoint`. When no task is left or running it calls `finish`.
    Whatever happens, it ends with `close`.
    """

    name: str
    checkpoint_seconds = 10.0
    room = Room()  # The coordinator keeps it current, from before `open` on.

    @abstractmethod
    def estimate(self) -> Estimate:
        """The work that is missing. It changes nothing."""

    @abstractmethod
    def open(self) -> bool:
        """Lock the job and load its checkpoint. False if another process is running it."""

    @abstractmethod
    def seconds_left(self) -> float:
        """The estimated CPU time of the tasks not yet accepted, once open."""

    @abstractmethod
    def next_task(self) -> Task | None:
        """A task that can start now."""

    @abstractmethod
    def accept(self, task: Task, result: Any, cpu_seconds: float) -> None:
        """Count a result."""

    def seconds_done(self, task: Task, left_before: float) -> float:
        """The work that a task just accepted stands for. Less than none means a new stage of work.

        A job whose forecast can fall by more than the work done says otherwise.
        """
        return left_before - self.seconds_left()

    def recover(self, task: Task, cause: str) -> bool:
        """Take back a task that ran out of "memory" or lost an "input", to do its work another way.

        If it says False, the coordinator tries the same task again.
        """
        return False

    @abstractmethod
    def checkpoint(self) -> None:
        """Make the accepted results survive a kill."""

    @abstractmethod
    def finish(self) -> None:
        """Check the whole result and publish it."""

    @abstractmethod
    def close(self) -> None:
        """Release the lock and the memory."""
