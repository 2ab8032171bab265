"""The one loop that every job passes through: hand out, retry, count once, checkpoint."""

import logging
import math
import time
from collections import Counter, deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from foldcensus.enumerator.kernels.compiling import watching
from foldcensus.errors import CheckError
from foldcensus.workers.cluster.engine import Engine, Outcome
from foldcensus.workers.cluster.interrupts import Interrupts
from foldcensus.workers.cluster.nodes import PROCESS_BYTES
from foldcensus.workers.cluster.task import Task
from foldcensus.workers.jobs import resources
from foldcensus.workers.jobs.job import Estimate, Job
from foldcensus.workers.jobs.progress import Progress

MAX_ATTEMPTS = 5
_POLL_SECONDS = 0.2
_CHECKPOINT_SHARE = 0.05  # of the time, at most
_ASK_SECONDS = 1.0
_REPEAT_SECONDS = 1.0  # A node takes many tasks with it, and one line is enough.
_SECONDS_WORTH_A_CORE = 10.0  # Less work would be done before a new node had started.
_LOSSES = {
    "worker": "a worker died; its task will run again",
    "memory": "a task ran out of memory; its work will be done again",
    "input": "a result was lost with its node; its work will be done again",
}

log = logging.getLogger("foldcensus")


@dataclass
class _Active:
    job: Job
    in_flight: int = 0
    retries: deque[Task] = field(default_factory=deque)
    unsaved: bool = False
    saved_at: float = field(default_factory=lambda: time.monotonic())
    save_seconds: float = 0.0  # what the last checkpoint took
    is_drained: bool = False  # It had no task ready when it was last asked.
    said: dict[str, float] = field(default_factory=dict)  # when each kind of loss was reported
    failed: bool = False

    def is_due(self) -> bool:
        """Whether it is time for a checkpoint."""
        pause = self.job.checkpoint_seconds
        pause = pause and max(pause, self.save_seconds * (1 / _CHECKPOINT_SHARE - 1))
        return self.unsaved and time.monotonic() - self.saved_at >= pause


class Standing(NamedTuple):
    """Where one job stands."""

    state: str  # waiting, running, done or failed
    tasks_done: int
    tasks_running: int
    cpu_seconds_left: float


# Called often, and once more at the end.
Watcher = Callable[["Coordinator", bool], None]


class Coordinator:
    """Runs jobs in order, opening the next as soon as the open ones leave a worker idle.

    A job that fails is checkpointed and set aside in `failures`; the others go on.
    """

    def __init__(
        self,
        jobs: dict[Job, float],
        engine: Engine,
        progress: Progress,
        interrupts: Interrupts,
        watcher: Watcher | None = None,
        estimates: Mapping[Job, Estimate] | None = None,
    ) -> None:
        """`jobs` maps each job to its estimated CPU seconds.

        `estimates` say how many cores each can use, and the memory of tasks that declare none.
        """
        self._estimates = {job: Estimate() for job in jobs} | dict(estimates or {})
        self._asked = -math.inf
        self.failures: dict[Job, BaseException] = {}
        self._waiting = dict(jobs)
        self._engine = engine
        self._progress = progress
        self._interrupts = interrupts
        self._active: list[_Active] = []
        self._owners: dict[int, _Active] = {}  # by the id of each task in flight
        self._blocked: set[Job] = set()
        self._watcher = watcher or (lambda _coordinator, _is_last: None)
        self._tasks_done: Counter[Job] = Counter()
        self._workers_compile = False

    def run(self) -> None:
        """Return when every job has finished or failed."""
        with watching(self._progress.compiling):
            self._run()

    def _run(self) -> None:
        try:
            while self._waiting or self._active:
                self._interrupts.check()
                self._ask()
                self._hand_out()
                self._show()
                for outcome in self._wait():
                    self._settle(outcome)
                for active in self._active:
                    if active.is_due():
                        self._save(active)
                self._watcher(self, False)
        finally:
            self._progress.clear()
            for active in list(self._active):
                self._save(active)
                self._waiting[active.job] = active.job.seconds_left()
                self._retire(active)
            self._watcher(self, True)

    def standing(self, job: Job) -> Standing:
        """A job that this coordinator was not given counts as done."""
        done = self._tasks_done[job]
        if job in self.failures:
            return Standing("failed", done, 0, 0.0)
        for active in self._active:
            if active.job is job:
                return Standing("running", done, active.in_flight, job.seconds_left())
        return Standing(
            "waiting" if job in self._waiting else "done", done, 0, self._waiting.get(job, 0.0)
        )

    def time_left(self) -> float | None:
        """The wall time that all jobs still need, once there is a pace."""
        return self._progress.time_left(self._seconds_left())

    def _seconds_left(self) -> float:
        return sum(self._waiting.values()) + sum(a.job.seconds_left() for a in self._active)

    def _wait(self) -> list[Outcome]:
        with self._interrupts.allowed():
            if self._owners:
                return self._engine.wait(_POLL_SECONDS)
            if self._waiting:
                time.sleep(_POLL_SECONDS)
            return []

    def _ask(self) -> None:
        """Tell the engine how many cores the work that is left can use."""
        if time.monotonic() - self._asked < _ASK_SECONDS:
            return
        self._asked = time.monotonic()
        left = {job: seconds for job, seconds in self._waiting.items() if job not in self._blocked}
        left |= {a.job: a.job.seconds_left() for a in self._active if not a.is_drained}
        tasks = sum(self._tasks_in(job, seconds) for job, seconds in left.items())
        cores = math.ceil(min(tasks, sum(left.values()) / _SECONDS_WORTH_A_CORE))
        cores += sum(active.in_flight for active in self._active if active.is_drained)
        self._engine.ask_for(max(cores, 1))

    def _tasks_in(self, job: Job, seconds: float) -> float:
        estimate = self._estimates[job]
        return estimate.tasks * seconds / max(estimate.cpu_seconds, 1e-9)

    def _hand_out(self) -> None:
        capacity, room = self._engine.capacity(), self._engine.room()
        for active in list(self._active):
            active.job.room = room
            self._feed(active, capacity)
        for job in list(self._waiting) if len(self._owners) < capacity else ():
            if len(self._owners) >= capacity:
                break
            if opened := self._open(job):
                self._feed(opened, capacity)

    def _open(self, job: Job) -> _Active | None:
        active, job.room = _Active(job), self._engine.room()
        try:
            with self._interrupts.allowed():
                opened = job.open()
        except BaseException as error:
            job.close()
            if not isinstance(error, Exception):
                raise
            self.failures[job] = error
            del self._waiting[job]
            return None
        if not opened:
            if job not in self._blocked:
                self._blocked.add(job)
                self._say("%s: another process is running it; waiting for that one", job.name)
            return None
        del self._waiting[job]
        self._active.append(active)
        return active

    def _feed(self, active: _Active, capacity: int) -> None:
        """Start what the job has ready; finish it if it has nothing ready or running."""
        while not active.failed and (len(self._owners) < capacity or not active.in_flight):
            try:
                task = active.retries.popleft() if active.retries else active.job.next_task()
            except Exception as error:
                self._fail(active, error)
                return
            active.is_drained = task is None
            if task is None:
                if not active.in_flight:
                    self._finish(active)
                return
            if len(self._owners) >= capacity:
                active.retries.appendleft(task)
                return
            estimate, largest = self._estimates[active.job], self._engine.largest_task_bytes()
            task.memory_bytes = task.memory_bytes or estimate.worker_bytes
            if task.memory_bytes > largest:
                if not self._recover(active, task, "memory"):
                    cause = resources.no_node_fits(active.job, estimate, task.memory_bytes, largest)
                    self._give_up(active, cause)
                continue
            task.attempts += 1
            active.in_flight += 1
            self._owners[id(task)] = active
            self._engine.submit(task)

    def _settle(self, outcome: Outcome) -> None:
        task = outcome.task
        active = self._owners.pop(id(task))
        active.in_flight -= 1
        if active.failed:
            return
        if outcome.error is None:
            before = active.job.seconds_left()
            # A job that fails half way through `accept` is not whole, and must not be saved.
            active.unsaved = self._guard(
                active, lambda: active.job.accept(task, outcome.result, outcome.cpu_seconds)
            )
            # Done and left are in the job's own measure, so that they add up to the whole.
            self._progress.advance(0.0 if active.failed else active.job.seconds_done(task, before))
            self._tasks_done[active.job] += 1
        elif outcome.lost:
            self._make_up(active, outcome)
        else:
            self._give_up(active, outcome.error)

    def _make_up(self, active: _Active, outcome: Outcome) -> None:
        """Have a lost task's work done: in the job's own way, or else by the same task."""
        task, cause = outcome.task, outcome.cause
        # Under a limit that Ray does not see, such as Slurm's, the kernel kills a worker that
        # outgrows it, and Ray cannot say why. That is assumed from a task's second attempt on.
        remedy = "memory" if cause == "worker" and task.attempts >= 2 else cause
        if remedy == "worker" or not self._recover(active, task, remedy):
            if active.failed or task.attempts >= MAX_ATTEMPTS:
                self._give_up(active, _explain(outcome))
                return
            active.retries.append(task)
            if remedy == "memory":  # Fewer tasks will run beside it.
                more = min(2 * task.memory_bytes + PROCESS_BYTES, self._engine.largest_task_bytes())
                task.memory_bytes = max(task.memory_bytes, more)
        if time.monotonic() - active.said.get(cause, -math.inf) > _REPEAT_SECONDS:
            active.said[cause] = time.monotonic()
            self._say("%s: %s", active.job.name, _LOSSES[cause])

    def _recover(self, active: _Active, task: Task, cause: str) -> bool:
        try:
            return active.job.recover(task, cause)
        except Exception as error:
            self._fail(active, error)
            return False

    def _give_up(self, active: _Active, error: BaseException) -> None:
        self._save(active)
        self._fail(active, error)

    def _save(self, active: _Active) -> None:
        if active.unsaved and not active.failed:
            start = time.monotonic()
            self._guard(active, active.job.checkpoint)
            active.save_seconds = time.monotonic() - start
        active.unsaved, active.saved_at = False, time.monotonic()

    def _finish(self, active: _Active) -> None:
        self._show()
        self._save(active)
        if not active.failed and self._guard(active, active.job.finish):
            self._retire(active)

    def _guard(self, active: _Active, step: Callable[[], None]) -> bool:
        try:
            step()
        except Exception as error:
            self._fail(active, error)
        return not active.failed

    def _fail(self, active: _Active, error: BaseException) -> None:
        active.failed = True
        self.failures.setdefault(active.job, error)
        self._retire(active)

    def _retire(self, active: _Active) -> None:
        if any(other is active for other in self._active):
            self._active = [other for other in self._active if other is not active]
            active.job.close()

    def _show(self) -> None:
        if self._engine.is_compiling() != self._workers_compile:
            self._workers_compile = not self._workers_compile
            self._progress.compiling(self._workers_compile)
        if self._active:
            self._progress.show(self._active[0].job.name, self._seconds_left())

    def _say(self, message: str, *values: object) -> None:
        self._progress.clear()
        log.warning(message, *values)


def _explain(outcome: Outcome) -> BaseException:
    if outcome.cause == "memory":
        return CheckError(
            f"a task ran out of memory {MAX_ATTEMPTS} times; use fewer --workers, or more memory"
        )
    if outcome.cause == "input":
        return CheckError("a task's input was lost with its node; the same command resumes")
    return CheckError(
        f"a task lost its worker {MAX_ATTEMPTS} times ({type(outcome.error).__name__}); "
        "if memory ran out, use fewer --workers"
    )
