"""Independent runs of any sampler, as one job."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence

from catalog.runs import Run, RunStore
from catalog.store import Store
from catalog.workspace import Workspace
from enumerator.errors import InputError
from workers.job import Estimate, Job, Task
from workers.launch import Execution, run_jobs
from workers.runs import Request, RunResult, StoredRun, catalog_rows

MAX_RUNS = 10**7


class RunsJob(Job):
    """Runs 0 to `runs - 1` of each request, as far as the catalog lacks them."""

    checkpoint_seconds = 1.0

    def __init__(self, store: Store, requests: Sequence[Request], runs: int) -> None:
        self._requests = list(requests)
        self._runs = runs
        self._store = RunStore(store)
        identity = "".join(request.id for request in self._requests).encode()
        self._workspace = Workspace(store, f"runs-{hashlib.sha256(identity).hexdigest()[:16]}")
        first, others = self._requests[0], len(self._requests) - 1
        self.name = f"{first.command} {first.sequence[:12]}{'...' * (len(first.sequence) > 12)}"
        self.name += f" and {others} more" * bool(others)
        self._tasks: Iterator[Task] = iter(())
        self._finished: list[Run] = []
        self._seconds_left = 0.0

    def _estimate(self, stored: dict[str, set[int]]) -> Estimate:
        missing = [
            (request, self._runs - sum(number < self._runs for number in stored[request.id]))
            for request in self._requests
        ]
        return Estimate(
            tasks=sum(count for _, count in missing),
            cpu_seconds=sum(count * request.seconds for request, count in missing),
            worker_bytes=max(request.memory_bytes for request in self._requests),
            disk_bytes=sum(count * request.disk_bytes for request, count in missing),
        )

    def estimate(self) -> Estimate:
        return self._estimate(self._store.stored())

    def open(self) -> bool:
        if not self._workspace.acquire():
            return False
        stored = self._store.stored()
        self._seconds_left = self._estimate(stored).cpu_seconds
        self._tasks = (
            Task((request, number), request.function, (request, number), request.seconds)
            for request in self._requests
            for number in range(self._runs)
            if number not in stored[request.id]
        )
        return True

    def seconds_left(self) -> float:
        return max(self._seconds_left, 0.0)

    def next_task(self) -> Task | None:
        return next(self._tasks, None)

    def accept(self, task: Task, result: RunResult, cpu_seconds: float) -> None:
        request, number = task.key
        self._finished.append(catalog_rows(request, number, result, cpu_seconds))
        self._seconds_left -= task.seconds

    def checkpoint(self) -> None:
        if self._finished:
            self._store.add(self._finished)
            self._finished = []

    def finish(self) -> None:
        self.checkpoint()

    def close(self) -> None:
        self._workspace.release()


def jobs_for(store: Store, requests: Sequence[Request], runs: int) -> list[Job]:
    """The jobs that bring each request to this many runs."""
    if not 1 <= runs <= MAX_RUNS:
        raise InputError(f"--runs must be from 1 to {MAX_RUNS:,}, not {runs}")
    distinct, stored = {request.id: request for request in requests}.values(), RunStore(store)
    plain = [request for request in distinct if request.job is None]
    jobs: list[Job] = [RunsJob(store, plain, runs)] if plain else []
    return jobs + [
        request.job(stored, request, number)
        for request in distinct
        if request.job is not None
        for number in range(runs)
    ]


def stored_runs(store: Store, requests: Sequence[Request], runs: int) -> list[list[StoredRun]]:
    """Each request's first runs, in order."""
    found = defaultdict(list)
    for row in RunStore(store).load({request.id for request in requests}, runs):
        found[row["request_id"]].append(StoredRun.from_row(row))
    return [found[request.id] for request in requests]


def obtain(
    store: Store, requests: Sequence[Request], runs: int, execution: Execution
) -> list[list[StoredRun]]:
    """The runs of each request, computing those that the catalog lacks."""
    run_jobs(jobs_for(store, requests, runs), execution, store)
    return stored_runs(store, requests, runs)
