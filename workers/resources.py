"""Refusing a job that cannot fit, before it starts."""

import os
from collections.abc import Mapping
from pathlib import Path

import psutil

from catalog.store import Store
from enumerator.errors import InputError
from workers.job import Estimate, Job

PROCESS_BYTES = 250e6  # Python with Numba, PyArrow and Ray loaded
_CGROUP = Path("/sys/fs/cgroup")


def size(amount: float) -> str:
    """A number of bytes in the unit that suits it."""
    for unit, power in (("TiB", 40), ("GiB", 30), ("MiB", 20)):
        if amount >= 2**power:
            return f"{amount / 2**power:,.1f} {unit}"
    return f"{amount / 1024:.0f} KiB"


def _cgroup_values(name: str) -> list[list[str]]:
    """A setting of this process's control group and of those above it."""
    try:
        own = Path("/proc/self/cgroup").read_text().rpartition("::/")[2].strip()
        folders = [_CGROUP / own, *(_CGROUP / parent for parent in Path(own).parents)]
        return [(f / name).read_text().split() for f in folders if (f / name).is_file()]
    except OSError:
        return []


def local_cpus() -> int:
    """The cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [int(q) // int(period) for q, period in _cgroup_values("cpu.max") if q != "max"]
    return max(1, min([cores or 1, *quotas]))


def local_memory() -> float:
    """The memory that this process and its children may use."""
    limits = [int(value) for (value,) in _cgroup_values("memory.max") if value != "max"]
    return float(min([psutil.virtual_memory().total, *limits]))


def memory_needed(estimate: Estimate, workers: int) -> float:
    """The memory of a coordinator and this many workers on one machine."""
    busy = min(workers, estimate.tasks)
    tasks = busy * (PROCESS_BYTES + estimate.worker_bytes) + estimate.largest_task_bytes * bool(
        busy
    )
    return PROCESS_BYTES + estimate.coordinator_bytes + tasks


def workers_that_fit(estimates: Mapping[Job, Estimate]) -> int:
    """One worker for each core, or as many as the memory allows."""
    memory, workers = local_memory(), local_cpus()
    while workers > 1 and any(memory_needed(e, workers) > memory for e in estimates.values()):
        workers -= 1
    return workers


def check_fit(estimates: Mapping[Job, Estimate], local_workers: int, store: Store | None) -> None:
    """Raise with the estimate if this machine's memory or the catalog's disk is too small."""
    memory = local_memory()
    for job, estimate in estimates.items():
        if (needed := memory_needed(estimate, local_workers)) > memory:
            raise InputError(
                f"{job.name} needs about {size(needed)} of memory with {local_workers} local "
                f"worker(s), but this machine has {size(memory)}"
            )
    disk = sum(estimate.disk_bytes for estimate in estimates.values())
    if store is not None and disk > (free := store.free_bytes()):
        raise InputError(
            f"the results need about {size(disk)} of disk, but {store.root} has {size(free)} free"
        )
