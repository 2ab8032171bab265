"""The engine that runs tasks on Ray workers."""

import logging
import math
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

import ray
from ray.exceptions import ObjectLostError, OutOfDiskError, OutOfMemoryError, RayError, RayTaskError

from foldcensus.errors import CheckError, InputError
from foldcensus.solvers.common.room import Room
from foldcensus.version import build
from foldcensus.workers.cluster import ray_compiling, ray_values, sentinel
from foldcensus.workers.cluster.attempts import Attempt, Attempts
from foldcensus.workers.cluster.engine import Engine, Outcome
from foldcensus.workers.cluster.nodes import Node, Nodes, task_bytes_in
from foldcensus.workers.cluster.ray_cluster import head_answers
from foldcensus.workers.cluster.ray_scaling import Request
from foldcensus.workers.cluster.task import Shared, Task

_RECOUNT_SECONDS = 2.0
_REVIEW_SECONDS = 0.5
_COMPILING_SECONDS = 120.0  # A worker that says so for longer may have been stopped at it.
_SILENT_CHECKS = 3
_MOST_OUTCOMES = 64  # Then the cores that they have freed get new tasks.
_NO_ROOM_TO_SPILL = (
    "Ray's object store on a node is full, and so is the disk to which it spills: make room in "
    "that node's temporary folder, or set TMPDIR to a larger one; the same command resumes"
)

log = logging.getLogger("foldcensus")


def _gate() -> Callable[..., Any]:
    """A function that Ray sends whole, so it runs under any foldcensus, or none.

    It returns a pickled answer, or a node's refusal, and then the values that are kept.
    """

    def foldcensus_task(order: bytes, *shared: Any) -> Any:
        wanted, prefix, kept, places, payload = pickle.loads(order)
        try:
            from foldcensus import version

            found: str | None = version.build()
        except ImportError:  # none, or one from before `foldcensus.version`
            found = getattr(sys.modules.get("foldcensus"), "__version__", None)
        if found != wanted:
            refusal = [ray.get_runtime_context().get_node_id(), found]
            return (refusal, *[None] * kept) if kept else refusal
        from foldcensus.workers.cluster.engine import timed_call
        from foldcensus.workers.cluster.ray_compiling import reporting
        from foldcensus.workers.cluster.ray_values import packed, unpacked

        function, arguments = pickle.loads(payload)
        for place, parts in zip(places, shared, strict=True):
            arguments[place] = unpacked(parts)
        with reporting(prefix):
            result, seconds = timed_call(function, tuple(arguments))
        answer = ray.cloudpickle.dumps((result[:-kept] if kept else result, seconds))
        return (answer, *map(packed, result[-kept:])) if kept else answer

    return foldcensus_task


def _failure(task: Task, error: BaseException) -> Outcome:
    """An error that a worker raised is the task's own, unless it is Ray's or about memory."""
    is_from_worker = isinstance(error, RayTaskError)
    while isinstance(error, RayTaskError):
        error = error.cause
    if isinstance(error, MemoryError | OutOfMemoryError):
        return Outcome(task, error=error, lost=True, cause="memory")
    if isinstance(error, OutOfDiskError):
        return Outcome(task, error=CheckError(_NO_ROOM_TO_SPILL))
    if is_from_worker and isinstance(error, ObjectLostError):
        return Outcome(task, error=error, lost=True, cause="input")
    return Outcome(task, error=error, lost=isinstance(error, RayError))


def cluster_nodes() -> dict[str, Node]:
    """The live nodes of the cluster that we are connected to, by id."""
    offers = {node["NodeID"]: node["Resources"] for node in ray.nodes() if node["Alive"]}
    return {k: Node(int(v.get("CPU", 0)), v.get("memory", 0.0)) for k, v in offers.items()}


@contextmanager
def _naming_a_lost_head() -> Iterator[None]:
    """Ray reports the death of the node that we are on as a broken connection."""
    try:
        yield
    except OSError:
        time.sleep(0.5)  # Its processes die one by one.
        if head_answers():
            raise
        raise CheckError(sentinel.MESSAGE) from None


class RayEngine(Engine):
    """Needs a connection to Ray. With a `limit`, at most that many tasks run at once.

    A node with another foldcensus is named and gets no more tasks. While cores are idle, a task
    that is overdue runs again, and the first result counts.
    """

    def __init__(self, limit: int | None, private_bytes: float | None = None) -> None:
        """`private_bytes` is the memory for the tasks of a private instance, already checked."""
        # Retries are the coordinator's, so that it can count and report them.
        self._remote = ray.remote(num_cpus=1, max_retries=0, enable_task_events=False)(_gate())
        self._variants: dict[tuple[int, int, bool], Any] = {}
        self._limit = limit if private_bytes is None else None  # Its cores are its limit.
        self._private_bytes = private_bytes
        self._attempts, self._request = Attempts(), Request()
        # Ray's thread fills this. `ray.wait` would take time for every task in flight.
        self._ended: SimpleQueue[tuple[Attempt, Future[Any]]] = SimpleQueue()
        self._refused: dict[str, str] = {}  # by node id: why
        self._silences = self._wanted = 0
        self._has_answered = self._has_lost_a_worker = False
        self._counted = self._reviewed = -math.inf
        self._compiling_until = time.monotonic() + _COMPILING_SECONDS
        self._prefix, self._is_compiling = ray_compiling.new_prefix(), False

    def capacity(self) -> int:
        self._keep_count()
        return self._attempts.capacity()

    def room(self) -> Room:
        self._keep_count()
        return self._attempts.nodes.room

    def largest_task_bytes(self) -> float:
        self._keep_count()
        is_private = self._private_bytes is not None
        return math.inf if is_private else task_bytes_in(self._attempts.nodes.largest)

    def ask_for(self, cores: int) -> None:
        if self._private_bytes is None:
            self._wanted = min(cores, self._limit or cores)

    def is_compiling(self) -> bool:
        return self._is_compiling

    def _keep_count(self) -> None:
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:  # Nodes come and go.
            self._recount()

    @_naming_a_lost_head()
    def _recount(self) -> None:
        is_first, self._counted = self._counted == -math.inf, time.monotonic()
        # Ray itself would block for a minute and then end this process, with nothing saved.
        self._silences = 0 if head_answers() else self._silences + 1
        if self._silences >= _SILENT_CHECKS:
            raise CheckError(sentinel.MESSAGE)
        if self._silences:
            return
        self._request.set(self._wanted)
        self._is_compiling = ray_compiling.has_compiled(self._prefix)
        if self._has_lost_a_worker:
            self._has_lost_a_worker = False
            ray_compiling.forget(self._prefix)
        most = math.inf if self._private_bytes is None else self._private_bytes
        usable = [
            Node(node.cores, min(node.memory, most))
            for node_id, node in cluster_nodes().items()
            if node_id not in self._refused
        ]
        before, nodes = self._attempts.nodes, Nodes(usable, self._limit)
        self._attempts.resize(nodes, time.monotonic())
        if not nodes.cores and self._refused:
            raise InputError(f"no node can work: {next(iter(self._refused.values()))}")
        if not nodes.cores and (before.cores or is_first):
            log.warning("the cluster has no worker; waiting for a node to join")

    def submit(self, task: Task) -> None:
        self._start(task, is_copy=False)

    @_naming_a_lost_head()
    def _start(self, task: Task, is_copy: bool) -> None:
        places = [k for k, argument in enumerate(task.arguments) if isinstance(argument, Shared)]
        shared = [ray_values.reference_to(task.arguments[k]) for k in places]
        own = [None if isinstance(argument, Shared) else argument for argument in task.arguments]
        payload = ray.cloudpickle.dumps((task.function, own))
        order = pickle.dumps((build(), self._prefix, task.kept, places, payload))
        memory = self._attempts.nodes.declared(task.memory_bytes)
        returned = self._variant(memory, task.kept, is_copy).remote(order, *shared)
        attempt, ended = self._attempts.add(task, memory, time.monotonic()), self._ended
        attempt.references = returned if task.kept else [returned]
        attempt.references[0].future().add_done_callback(lambda done: ended.put((attempt, done)))

    def _variant(self, memory: int, kept: int, is_copy: bool) -> Any:
        """Ray is slow to check options, so each set of them is made once."""
        if (key := (memory, kept, is_copy)) not in self._variants:
            options: dict[str, Any] = {"memory": memory, "num_returns": 1 + kept}
            if is_copy:  # By default Ray prefers the node that it chose the first time.
                options["scheduling_strategy"] = "SPREAD"
            if self._refused:
                options["label_selector"] = {"ray.io/node-id": f"!in({','.join(self._refused)})"}
            self._variants[key] = self._remote.options(**options)
        return self._variants[key]

    @_naming_a_lost_head()
    def wait(self, timeout: float) -> list[Outcome]:
        outcomes = self._review()
        ended = []
        with suppress(Empty):
            ended.append(self._ended.get(timeout=0 if outcomes else timeout))
            while len(ended) < _MOST_OUTCOMES:
                ended.append(self._ended.get_nowait())
        outcomes += [outcome for each in ended if (outcome := self._outcome(*each))]
        if not self._has_answered and any(outcome.error is None for outcome in outcomes):
            self._has_answered = True  # A short job would end before the next regular look.
            self._is_compiling = ray_compiling.has_compiled(self._prefix)
        return outcomes

    def _review(self) -> list[Outcome]:
        """Copy the overdue tasks, and give back those that Ray would keep pending for ever."""
        now = time.monotonic()
        if now - self._reviewed < _REVIEW_SECONDS or self._silences:
            return []
        self._reviewed = now
        if not self._is_compiling:
            self._compiling_until = now + _COMPILING_SECONDS
        elif now < self._compiling_until:
            self._attempts.restart_clocks(now)
        # Outcomes that wait here may free cores, or make more tasks ready for them.
        for task in self._attempts.overdue(now) if self._ended.empty() else ():
            log.debug("a task is overdue, and runs again on another worker")
            self._start(task, is_copy=True)
        outcomes, largest = [], self.largest_task_bytes()
        for task in self._attempts.too_large():
            self._abandon(task)
            if task.memory_bytes <= largest:  # Only its rounded amount was too large.
                self.submit(task)
            else:
                outcomes.append(Outcome(task, error=MemoryError(), lost=True, cause="memory"))
        return outcomes

    def close(self) -> None:
        """Stop the tasks in flight and ask for no more nodes, as the cluster may live on."""
        if head_answers():
            self._request.set(0)
            for task in self._attempts.tasks():
                self._abandon(task)
            ray_compiling.forget(self._prefix)

    def _abandon(self, task: Task) -> None:
        for attempt in self._attempts.abandon(task):
            ray.cancel(attempt.references[0], force=True)  # Compiled code hears no gentler request.
            attempt.references = []
            self._has_lost_a_worker = True

    def _outcome(self, attempt: Attempt, future: Future[Any]) -> Outcome | None:
        task, error, kept = attempt.task, future.exception(), attempt.references[1:]
        attempt.references = []
        has_rival = self._attempts.end(attempt, time.monotonic(), error is None)
        if task is None:
            return None
        if error is not None:
            outcome = _failure(task, error)
            self._has_lost_a_worker |= outcome.lost
            if has_rival and outcome.lost and outcome.cause == "worker":
                return None
        elif isinstance(answer := future.result(), bytes):
            result, seconds = pickle.loads(answer)
            if kept:
                result = (*result, *map(ray_values.left_on_workers, kept))
            outcome = Outcome(task, result, seconds)
        else:
            self._refuse(*answer)
            self.submit(task)
            return None
        self._abandon(task)
        return outcome

    def _refuse(self, node_id: str, found: str | None) -> None:
        if node_id not in self._refused:
            (node,) = (node for node in ray.nodes() if node["NodeID"] == node_id)
            name = f"{node['NodeManagerHostname']} ({node['NodeManagerAddress']})"
            has = f"foldcensus {found}" if found else "no foldcensus"
            self._refused[node_id] = f"the node {name} has {has}, but this is {build()}"
            self._variants.clear()
            self._recount()
            log.warning("%s; it gets no tasks", self._refused[node_id])
