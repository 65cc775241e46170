"""The memory and the cores that this process may use, in a container or under ``ulimit -v``."""

import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import psutil

_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# The files that hold a control group's limit, its use and its statistic of cache that can be
# dropped: in version 2 of cgroups, and in version 1.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)
_ADDRESSES_PER_THREAD = 2e8  # its stack, its allocator's arena and a chunk's arrays


def available_memory() -> float:
    """The bytes that this process can still take."""
    return max(min(psutil.virtual_memory().available, _free_addresses(), *_cgroup_memory()), 0)


def usable_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    affordable = _free_addresses() / _ADDRESSES_PER_THREAD
    return max(int(min(cores or 1, affordable, *map(math.ceil, _cgroup_cores()))), 1)


def _free_addresses() -> float:
    if sys.platform != "linux":
        return math.inf
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    unlimited = limit == resource.RLIM_INFINITY
    return math.inf if unlimited else limit - psutil.Process().memory_info().vms


def _cgroup_memory() -> Iterator[float]:
    for group in _cgroups("memory"):
        for limit_file, use_file, cache_name in _MEMORY_FILES:
            limit, use = _read(group / limit_file), _read(group / use_file)
            if limit.isdigit() and use.isdigit():
                statistics = dict(map(str.split, _read(group / "memory.stat").splitlines()))
                yield int(limit) - int(use) + int(statistics.get(cache_name, 0))


def _cgroup_cores() -> Iterator[float]:
    for group in _cgroups("cpu"):
        older = f"{_read(group / 'cpu.cfs_quota_us')} {_read(group / 'cpu.cfs_period_us')}"
        quota, _, period = (_read(group / "cpu.max") or older).partition(" ")
        if quota.isdigit() and period.isdigit():
            yield int(quota) / int(period)


def _cgroups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of those above it, which all limit it."""
    for line in _read(_MEMBERSHIP).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = Path(path.lstrip("/"))
            yield from (_CGROUPS / controllers / folder for folder in (group, *group.parents))


def _read(path: Path) -> str:
    try:
        return path.read_text().strip()
    except OSError:
        return ""
