"""How much memory a solver may count on."""

import os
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


def describe_bytes(count: int) -> str:
    """
    >>> describe_bytes(3 * 2**29), describe_bytes(2**2000)
    ('1.5 GB', 'about 2^2000 bytes')
    """
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if count < 1024 ** (power + 1):
            return f"{count / 1024**power:.4g} {unit}"
    return f"about 2^{count.bit_length() - 1} bytes"
