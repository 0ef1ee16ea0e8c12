"""A lock on an open file, which holds until the file is closed or its process dies."""

import sys
import time
from typing import IO, Any

_RETRY_SECONDS = 0.05
_UNUSED_BYTE = 2**31 - 2  # Windows also keeps readers from the bytes that are locked


def lock(file: IO[Any]) -> None:
    """Wait for the lock. Raises `OSError` if the file system has none."""
    while not try_lock(file):
        time.sleep(_RETRY_SECONDS)


def try_lock(file: IO[Any]) -> bool:
    """Take the lock unless another process has it. Raises `OSError` if the file system has none."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_UNUSED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
