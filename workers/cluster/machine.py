"""The cores and the memory that this process may use."""

import os
import shutil
import sys
from pathlib import Path

import psutil

_CGROUP = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
_SHARED_MEMORY = Path("/dev/shm")
_MAC_STORE_BYTES = 2 << 30
_LARGEST_SLOW_STORE = 10**10  # Ray refuses a larger one that does not fit in shared memory.


def _control_groups(controller: str) -> list[Path]:
    """The folders of this process's control group and of those above it, in both versions.

    A container sees its own group at the top, where the folders below do not exist.
    """
    try:
        lines = _MEMBERSHIP.read_text().splitlines()
    except OSError:
        return []
    folders = []
    for line in lines:
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top, own = _CGROUP / controller if controllers else _CGROUP, Path(name.lstrip("/"))
            folders += [top / group for group in (own, *own.parents)]
    return folders


def _numbers(folder: Path, *names: str) -> list[int]:
    """The numbers in some files. There are none if one is missing or says "max" or -1."""
    try:
        words = [word for name in names for word in (folder / name).read_text().split()]
    except OSError:
        return []
    return list(map(int, words)) if all(map(str.isdecimal, words)) else []


def _slurm(name: str) -> int:
    """A figure of this node's part of a Slurm allocation, or 0 for no limit."""
    value = os.environ.get(f"SLURM_{name}", "")
    # The shell of `salloc` has some of these too, but is not on a node of the allocation.
    return int(value) if value.isdecimal() and "SLURM_CPUS_ON_NODE" in os.environ else 0


def local_cpus() -> int:
    """The cores that this process may use."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores, _slurm("CPUS_ON_NODE")]
    if "SLURM_STEP_ID" in os.environ:  # A batch script has the cores of all tasks on its node.
        limits.append(_slurm("CPUS_PER_TASK"))
    for folder in _control_groups("cpu"):
        quota = _numbers(folder, "cpu.max")
        if quota := quota or _numbers(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            limits.append(max(quota[0] // quota[1], 1))
    return min(filter(None, limits), default=1)


def local_memory() -> float:
    """The memory that this process and its children may use."""
    mebibytes = _slurm("MEM_PER_NODE") or _slurm("MEM_PER_CPU") * _slurm("CPUS_ON_NODE")
    limits = [psutil.virtual_memory().total, mebibytes << 20]
    for folder in _control_groups("memory"):
        limits += _numbers(folder, "memory.max") + _numbers(folder, "memory.limit_in_bytes")
    return float(min(filter(None, limits)))


def shareable(least: int, more: float) -> int:
    """A size for Ray's object store: `least` bytes, and as much of `more` as shared memory holds.

    It is less than `least` where Ray would refuse that. Ray writes to disk what does not fit into
    a smaller store.
    """
    if sys.platform == "darwin":
        return int(min(least + more, _MAC_STORE_BYTES))
    free = shutil.disk_usage(_SHARED_MEMORY).free if _SHARED_MEMORY.is_dir() else 0
    return int(max(min(least, _LARGEST_SLOW_STORE), min(least + more, 0.9 * free)))
