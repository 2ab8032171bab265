"""The engine that runs tasks on Ray workers."""

import time
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from workers.engine import Engine, Outcome, timed_call
from workers.job import Task

_TASKS_PER_CPU = 2  # One runs while the next waits, so that a worker never idles.
_RECOUNT_SECONDS = 2.0


class RayEngine(Engine):
    """Needs a connection to Ray. With a `limit`, at most that many tasks run at once."""

    def __init__(self, limit: int | None) -> None:
        # Retries are the coordinator's, so that it can count and report them.
        self._remote = ray.remote(num_cpus=1, max_retries=0)(timed_call)
        self._limit = limit
        self._running: dict[Any, Task] = {}
        self._cpus = 0
        self._counted = -_RECOUNT_SECONDS

    def capacity(self) -> int:
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:  # Nodes come and go.
            self._cpus = int(ray.cluster_resources().get("CPU", 0))
            self._counted = time.monotonic()
        if self._limit is not None and self._limit < self._cpus:
            return self._limit
        return _TASKS_PER_CPU * max(self._cpus, 1)

    def submit(self, task: Task) -> None:
        self._running[self._remote.remote(task.function, task.arguments)] = task

    def wait(self, timeout: float) -> list[Outcome]:
        ready, others = ray.wait(list(self._running), timeout=timeout)
        if ready and others:
            ready += ray.wait(others, num_returns=min(len(others), 64), timeout=0)[0]
        return [self._outcome(reference) for reference in ready]

    def cancel(self) -> None:
        """Stop the tasks in flight, which a cluster that lives on would otherwise finish."""
        for reference in self._running:
            ray.cancel(reference, force=True)
        self._running.clear()

    def _outcome(self, reference: Any) -> Outcome:
        task = self._running.pop(reference)
        try:
            return Outcome(task, *ray.get(reference))
        except RayTaskError as error:
            return Outcome(task, error=error.cause)
        except RayError as error:
            return Outcome(task, error=error, lost=True)
