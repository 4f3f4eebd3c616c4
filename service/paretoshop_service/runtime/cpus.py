"""How many CPUs this process may really use. In a container, `os.cpu_count` tells of the host."""

import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def usable_cpus(root: Path = Path("/")) -> int:
    """The affinity mask or the tightest cgroup quota. Part of a CPU is rounded down: throttling spoils budgets."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = [quota for folder in _cgroup_folders(root) if (quota := _quota(folder)) is not None]
    return max(1, int(min([allowed, *quotas])))


def _cgroup_folders(root: Path) -> Iterator[Path]:
    """Our cgroup and its ancestors, any of which may hold the limit."""
    for line in _read(root / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        mount = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
        own = PurePosixPath(path.lstrip("/"))
        yield from (mount / group for group in (own, *own.parents))


def _quota(folder: Path) -> float | None:
    """CPUs granted under cgroup v2 or v1. Both write something other than digits for no limit."""
    v2 = _read(folder / "cpu.max")
    match (v2 or _read(folder / "cpu.cfs_quota_us") + " " + _read(folder / "cpu.cfs_period_us")).split():
        case [quota, period] if quota.isdigit() and period.isdigit():
            return int(quota) / int(period)
    return None


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="surrogateescape")
    except OSError:
        return ""
