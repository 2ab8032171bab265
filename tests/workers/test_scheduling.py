"""What the coordinator does about memory, lost inputs, slow checkpoints and autoscalers."""

import math
import sys
from types import SimpleNamespace

import pytest
from ray._private import services
from ray.exceptions import ObjectLostError, OutOfDiskError, OutOfMemoryError, WorkerCrashedError

from foldcensus.errors import CheckError, InputError
from foldcensus.solvers.common.room import Room
from foldcensus.workers.cluster import machine, ray_engine
from foldcensus.workers.cluster.engine import InlineEngine, Outcome
from foldcensus.workers.cluster.interrupts import Interrupts
from foldcensus.workers.cluster.nodes import Node, Nodes, reserved
from foldcensus.workers.cluster.ray_scaling import Request
from foldcensus.workers.cluster.task import Task
from foldcensus.workers.jobs import coordinator, launch, resources
from foldcensus.workers.jobs.coordinator import MAX_ATTEMPTS, Coordinator
from foldcensus.workers.jobs.job import Estimate
from foldcensus.workers.jobs.launch import Execution, run_jobs
from foldcensus.workers.jobs.progress import Progress
from tests.workers.test_coordinator import Flaky, Squares, coordinate

GIB = 1 << 30


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(coordinator, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


def coordinate_with(estimate, job, engine):
    with Interrupts() as interrupts:
        seconds, estimates = {job: estimate.cpu_seconds}, {job: estimate}
        running = Coordinator(seconds, engine, Progress(False), interrupts, None, estimates)
        running.run()
    return running.failures.get(job)


def sum_of_few(numbers):
    if len(numbers) > 3:
        raise MemoryError
    return sum(numbers)


class Halving(Squares):
    def __init__(self):
        super().__init__(0)
        self.left = [range(20)]

    def next_task(self):
        if self.left:
            numbers = self.left.pop()
            return Task(numbers, sum_of_few, (numbers,), 1, memory_bytes=len(numbers))

    def recover(self, task, cause):
        self.events.append(cause)
        self.left += task.key[::2], task.key[1::2]
        return True


def test_a_task_that_runs_out_of_memory_goes_back_to_its_job():
    job = Halving()
    assert coordinate([job], InlineEngine()) == {}
    assert (sum(job.results), len(job.results), job.events.count("memory")) == (190, 8, 7)


def test_a_task_that_fits_no_node_is_split_or_refused_unstarted():
    job, engine = Halving(), Flaky(loss=0)
    engine.largest_task_bytes = lambda: 3
    assert coordinate([job], engine) == {}
    assert (sum(job.results), engine.submitted) == (190, 8)
    error = coordinate_with(Estimate(5, 600, 2 * GIB, advice="try less"), Squares(5), engine)
    assert isinstance(error, InputError) and engine.submitted == 8
    assert all(words in str(error) for words in ("2.2 GiB", "10.0 min", "try less"))


@pytest.mark.parametrize("cause", ["worker", "memory", "input"])
def test_a_task_that_its_job_leaves_alone_is_retried(cause):
    job, engine, asked, sizes = Squares(1), Flaky(loss=0), [], []
    job.recover = lambda task, cause: asked.append(cause)
    engine.largest_task_bytes = lambda: 1e9

    def wait(timeout):
        sizes.append((task := engine.running.pop()).memory_bytes)
        return [Outcome(task, error=RuntimeError(), lost=True, cause=cause)]

    engine.wait = wait
    error = coordinate([job], engine)[job]
    assert isinstance(error, CheckError) and cause in str(error)
    assert asked == (
        ["memory"] * (MAX_ATTEMPTS - 1) if cause == "worker" else [cause] * MAX_ATTEMPTS
    )
    growing = [0, 0, 250e6, 750e6, 1e9, 1e9]
    assert sizes == {"worker": growing[:-1], "memory": growing[1:], "input": [0] * 5}[cause]


def test_a_job_sees_the_room_change_and_may_wait_for_its_own_results():
    class Chain(Squares):
        def open(self):
            self.rooms = [self.room.cores]
            return True

        def next_task(self):
            if len(self.left) + len(self.results) == 3:
                self.rooms.append(self.room.cores)
                return super().next_task()

    job, engine = Chain(3), Flaky(loss=0)
    engine.room = lambda: Room(10 + engine.submitted)
    assert coordinate([job], engine) == {}
    assert (job.results, job.rooms, engine.most) == ([4, 1, 0], [10, 10, 11, 12, 13], 1)


@pytest.mark.parametrize(("pause", "cost", "saves"), [(10, 0, 20), (10, 2, 6), (0, 2, 200)])
def test_slow_checkpoints_are_rare(clock, pause, cost, saves):
    def tick(seconds):
        clock.now += seconds

    job = Squares(200, lambda _: tick(1))
    job.checkpoint_seconds, job.checkpoint = pause, lambda: job.results.append(tick(cost) or "save")
    assert coordinate([job], Flaky(loss=0)) == {}
    assert job.results.count("save") == saves


@pytest.mark.parametrize(("task_seconds", "most"), [(60, 200), (1, 20)])
def test_the_engine_is_asked_for_what_the_work_left_can_use(clock, task_seconds, most):
    job = Squares(200, lambda _: setattr(clock, "now", clock.now + 1))
    job.seconds_left = lambda: task_seconds * (200 - len(job.results))
    engine, asked = Flaky(loss=0), []
    engine.ask_for = asked.append
    assert coordinate_with(Estimate(200, 200 * task_seconds), job, engine) is None
    assert (asked[0], asked[100], asked[-1]) == (most, most / 2, 1)


def test_a_request_is_made_when_it_changes_and_never_fails(monkeypatch):
    made = []

    def request_resources(num_cpus):
        made.append(num_cpus)
        if num_cpus == 7:
            raise RuntimeError("no autoscaler")

    fake = SimpleNamespace(request_resources=request_resources)
    monkeypatch.setitem(sys.modules, "ray.autoscaler.sdk", fake)
    request = Request()
    for cores in 0, 5, 5, 7, 10**9, 0:  # The first would wipe out the request of someone else.
        request.set(cores)
    assert made == [5, 7, 10_000, 0]


def test_rays_errors_get_their_causes():
    def cause(error):
        return ray_engine._failure(None, error)[-2:]

    assert cause(OutOfMemoryError("killed")) == (True, "memory")
    assert cause(WorkerCrashedError()) == (True, "worker")
    assert cause(ObjectLostError("00", None, "")) == (True, "worker")  # the task's own result


def test_a_full_disk_is_named_and_not_taken_for_a_dead_worker():
    outcome = ray_engine._failure(None, OutOfDiskError())
    assert not outcome.lost and isinstance(outcome.error, CheckError)
    assert "TMPDIR" in str(outcome.error)


def test_a_task_whose_workers_the_kernel_kills_is_split_at_the_second_loss():
    class Killing(InlineEngine):
        def wait(self, timeout):
            return [
                each._replace(error=WorkerCrashedError(), lost=True, cause="worker")
                if each.error
                else each
                for each in super().wait(timeout)
            ]

    job = Halving()
    assert coordinate_with(Estimate(1, 1.0), job, Killing()) is None
    assert job.events.count("memory") == 7  # the ranges of 20, 10 and 5 numbers


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_ray_takes_the_store_of_many_workers_with_little_shared_memory(
    monkeypatch, tmp_path, platform
):
    monkeypatch.setattr(sys, "platform", platform)
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=64 << 20))
    monkeypatch.setattr("ray._private.utils.get_shared_memory_bytes", lambda: 64 << 20)
    monkeypatch.setattr("ray._common.utils.get_system_memory", lambda: 256 * GIB)
    wanted = 52 * (192 << 20)
    services.determine_plasma_store_config(machine.shareable(wanted, 0), str(tmp_path))
    with pytest.raises(ValueError, match="exceeds"):
        services.determine_plasma_store_config(wanted, str(tmp_path))


def test_declared_memory_fills_nodes_up_to_the_margin():
    shapes = [Node(0, 99 * GIB), Node(4, 13 * GIB), Node(2, 22 * GIB)]
    nodes = Nodes(shapes)
    assert nodes.room == (6, pytest.approx(0.9 * 13 * GIB / 4 - 250e6))
    assert Nodes(shapes, 3).room == (3, pytest.approx(0.9 * 11 * GIB - 250e6))
    assert nodes.declared(nodes.room.task_bytes) == 13 * GIB / 4
    assert nodes.declared(19.5 * GIB) == 22 * GIB
    sizes = range(0, 19 * GIB, GIB // 100)
    assert all(1 <= (nodes.declared(k) + 1) / reserved(k) < 1.2 for k in sizes)
    assert len(set(map(nodes.declared, sizes))) < 30
    assert Nodes([], 64).room == (64, math.inf)
    assert Nodes([]).declared(1e20) * 10_000 < 2**63  # Ray counts in ten-thousandths.


def test_local_workers_leave_a_margin_and_room_for_kept_results(monkeypatch):
    monkeypatch.setattr(resources, "local_cpus", lambda: 64)
    monkeypatch.setattr(resources, "local_memory", lambda: 20e9)
    job = Squares(1)
    for kept, workers in (0, 17), (1e9, 8):
        estimates = {job: Estimate(99, 1, 750e6, kept_bytes=kept)}
        assert resources.workers_that_fit(estimates) == workers
        resources.check_fit(estimates, workers, None, on_ray=True)
        with pytest.raises(InputError, match="memory"):
            resources.check_fit(estimates, workers + 1, None, on_ray=True)
    run_jobs([job], Execution("inline"), None)
    assert job.room == (1, pytest.approx(18e9 - 500e6))


@pytest.mark.parametrize(
    ("cores", "seconds", "worker_bytes", "placement"),
    [
        (512, 4, 0, (True, 0)),
        (512, 1, 0, (False, 1)),
        (512, 1, 8e9, (True, 0)),
        (0, 30, 0, (False, 1)),
        (0, 3000, 0, (True, 0)),
    ],
)
def test_a_connected_program_plans_for_its_cluster(
    monkeypatch, cores, seconds, worker_bytes, placement
):
    monkeypatch.setattr(resources, "local_cpus", lambda: 1)
    monkeypatch.setattr(resources, "local_memory", lambda: 1e9)
    monkeypatch.setattr("ray.is_initialized", lambda: True)
    monkeypatch.setattr(ray_engine, "cluster_nodes", lambda: {"a": Node(cores, 1e12)})
    estimates = {Squares(1): Estimate(99, seconds, worker_bytes)}
    assert launch._placement(Execution(), estimates) == placement


VERSION_1 = "4:memory:/job/step\n2:cpu,cpuacct:/job/step\n0::/\n"
QUOTA = {"cpu/job/cpu.cfs_quota_us": 350_000, "cpu/job/cpu.cfs_period_us": 100_000}
NO_QUOTA = QUOTA | {"cpu/job/cpu.cfs_quota_us": -1}
LIMITS = {"job/memory.max": 5 * GIB, "job/step/memory.max": "max", "job/cpu.max": "50 100"}


@pytest.mark.parametrize(
    ("groups", "files", "slurm", "cores", "gibibytes"),
    [
        ("0::/job/step\n", {"job/cpu.max": "max 100"}, {}, 64, 256),
        ("0::/job/step\n", LIMITS, {}, 1, 5),
        (VERSION_1, QUOTA | {"memory/job/step/memory.limit_in_bytes": 2 * GIB}, {}, 3, 2),
        (VERSION_1, NO_QUOTA | {"memory/memory.limit_in_bytes": 2**63 - 4096}, {}, 64, 256),
        (VERSION_1, {"memory/memory.limit_in_bytes": 3 * GIB}, {}, 64, 3),
        ("", {}, {"CPUS_ON_NODE": 8, "CPUS_PER_TASK": 2, "MEM_PER_CPU": 2048}, 8, 16),
        ("", {}, {"CPUS_ON_NODE": 8, "CPUS_PER_TASK": 2, "STEP_ID": 0, "MEM_PER_NODE": 0}, 2, 256),
        ("", {}, {"CPUS_ON_NODE": 8, "MEM_PER_NODE": 4096}, 8, 4),
        ("", {}, {"MEM_PER_NODE": 4096}, 64, 256),
    ],
)
def test_limits_come_from_control_groups_and_slurm(
    monkeypatch, tmp_path, groups, files, slurm, cores, gibibytes
):
    for name, content in (files | {"membership": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(str(content))
    environ = {f"SLURM_{name}": str(value) for name, value in slurm.items()}
    system = SimpleNamespace(environ=environ, sched_getaffinity=lambda _: range(64))
    monkeypatch.setattr(machine, "os", system)
    monkeypatch.setattr(machine, "_CGROUP", tmp_path)
    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=256 * GIB))
    assert (machine.local_cpus(), machine.local_memory()) == (cores, gibibytes * GIB)
