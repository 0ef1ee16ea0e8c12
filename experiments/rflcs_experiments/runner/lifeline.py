"""Ties a process group's life to a pipe, so that no child outlives its parent."""

import fcntl
import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress


def die_with(reading_end: int) -> None:
    """Have the kernel kill this process's group once the pipe is closed or written to.

    That happens however the parent ends, and needs no help from a process busy in compiled code.
    """
    fcntl.fcntl(reading_end, fcntl.F_SETOWN, -os.getpgrp())
    if hasattr(fcntl, "F_SETSIG"):
        fcntl.fcntl(reading_end, fcntl.F_SETSIG, signal.SIGKILL)
    else:
        signal.signal(signal.SIGIO, lambda *_: kill_group(os.getpgrp()))
    fcntl.fcntl(reading_end, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
    with suppress(BlockingIOError):
        os.read(reading_end, 1)  # returns only if the parent has gone already
        kill_group(os.getpgrp())


@contextmanager
def death_put_off(reading_end: int) -> Iterator[None]:
    """For a block that watches the pipe itself, as it has processes to end before it goes."""
    fcntl.fcntl(reading_end, fcntl.F_SETFL, os.O_NONBLOCK)
    try:
        yield
    finally:
        die_with(reading_end)


def kill_group(group: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(group, signal.SIGKILL)


def describe_exit(code: int) -> str:
    """
    >>> describe_exit(-6), describe_exit(3)
    ('was killed by SIGABRT', 'exited with status 3')
    """
    if code >= 0:
        return f"exited with status {code}"
    names = {member.value: member.name for member in signal.Signals}
    return f"was killed by {names.get(-code, f'signal {-code}')}"
