"""How much memory a solver may count on."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

MEGABYTE = 2**20
_ASSUMED_WHERE_UNKNOWN = 8 * 2**30
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def machine_memory() -> int:
    """Bytes of physical memory, or the container's limit where that is lower."""
    total = _ASSUMED_WHERE_UNKNOWN
    with suppress(AttributeError, OSError, ValueError):
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            total = min(total, int(Path(path).read_text()))
    return total


def memory_budget(asked: int | None) -> int:
    """The bytes that a solve may plan for: as asked, or else half the machine's.

    Past a `ulimit` an allocation fails, on which GLPK aborts the process. Threads, machine code
    and the allocator's reserves count against that limit too, so they get half of what it leaves.
    """
    wanted = machine_memory() // 2 if asked is None else asked
    return min([wanted, *(max(0, room) // 2 for room in _room_under_ulimits())])


def _room_under_ulimits() -> Iterator[int]:
    if sys.platform == "win32":
        return
    import resource

    for kind, counted in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            import psutil  # slow to import, and seldom needed

            yield limit - getattr(psutil.Process().memory_info(), counted, 0)


def describe_bytes(count: int) -> str:
    """
    >>> describe_bytes(3 * 2**29), describe_bytes(2**2000)
    ('1.5 GB', 'about 2^2000 bytes')
    """
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if count < 1024 ** (power + 1):
            return f"{count / 1024**power:.4g} {unit}"
    return f"about 2^{count.bit_length() - 1} bytes"
