"""The cap on a worker's memory, which only Linux enforces."""

import contextlib
import mmap
import resource
import sys
import threading
from pathlib import Path

STACK_BYTES = 2 * 2**20  # A whole stack counts against the cap, used or not, and no search recurses.


def cap_memory(most_bytes: int) -> None:
    """Past the cap an allocation fails. If the machine runs short first, the kernel picks a worker, not the parent."""
    if sys.platform == "linux":
        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        soft = most_bytes if hard == resource.RLIM_INFINITY else min(most_bytes, hard)
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
        threading.stack_size(STACK_BYTES)
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


def spare_bytes() -> int:
    """What is left below the cap."""
    cap, _ = resource.getrlimit(resource.RLIMIT_DATA)
    if sys.platform != "linux" or cap == resource.RLIM_INFINITY:
        return sys.maxsize
    try:
        return cap - int(Path("/proc/self/statm").read_text().split()[5]) * mmap.PAGESIZE
    except OSError:
        return 0
