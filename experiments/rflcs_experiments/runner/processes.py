"""Process control: no process outlives its parent, and all of a run's are accounted for.

A parent watch is the reading end of a pipe whose writing end only the parent holds. The pipe
closes however the parent ends, even by `kill -9`. The parent can also write to it, to end the
child on purpose.
"""

import ctypes
import fcntl
import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

_PR_SET_CHILD_SUBREAPER = 36
_KILL_TIMEOUT_SECONDS = 5.0  # some processes cannot be killed, such as another user's


def die_with_parent(parent_watch: int) -> None:
    """Have the kernel kill this process's group once the pipe is closed or written to.

    A thread that watched the pipe would not do: it cannot run while a solver holds the GIL.
    """
    fcntl.fcntl(parent_watch, fcntl.F_SETOWN, -os.getpgrp())
    if hasattr(fcntl, "F_SETSIG"):  # Linux
        fcntl.fcntl(parent_watch, fcntl.F_SETSIG, signal.SIGKILL)
    else:
        signal.signal(signal.SIGIO, lambda *_: kill_group(os.getpgrp()))
    fcntl.fcntl(parent_watch, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
    with suppress(BlockingIOError):
        os.read(parent_watch, 1)  # returns only if the parent has gone already
        kill_group(os.getpgrp())


@contextmanager
def parent_watch_paused(parent_watch: int) -> Iterator[None]:
    """Put off `die_with_parent`, for a block that polls the pipe and must clean up first."""
    fcntl.fcntl(parent_watch, fcntl.F_SETFL, os.O_NONBLOCK)
    try:
        yield
    finally:
        die_with_parent(parent_watch)


def adopt_orphans(adopt: bool = True) -> None:
    """On Linux, make this process the parent of any descendant whose own parent ends."""
    with suppress(AttributeError):
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (adopt, 0, 0, 0)))


def kill_group(group: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(group, signal.SIGKILL)


def resident_bytes(pid: int) -> int:
    """The resident memory of a process, or 0 if it has ended."""
    with suppress(psutil.Error):
        return psutil.Process(pid).memory_info().rss
    return 0


def describe_exit(code: int) -> str:
    """How a process ended, from an exit code as `subprocess` gives it.

    >>> describe_exit(-6), describe_exit(3)
    ('was killed by SIGABRT', 'exited with status 3')
    """
    if code >= 0:
        return f"exited with status {code}"
    names = {member.value: member.name for member in signal.Signals}
    return f"was killed by {names.get(-code, f'signal {-code}')}"


class ProcessTree:
    """The processes of one run: this process's only child, and all that descend from it.

    They are reaped with `os.wait4`, because `psutil.wait_procs` does not give their CPU time.
    A process's CPU time includes that of the children that it has waited for.
    """

    def __init__(self, child: int) -> None:
        self.child = child
        self.descendants: set[psutil.Process] = set()  # without the child itself
        self.exit_code: int | None = None
        self.child_cpu = 0.0
        self.orphans_cpu = 0.0

    def refresh(self) -> None:
        """Find the descendants. Those seen earlier are kept, as macOS lets no one adopt orphans."""
        found = {p for p in psutil.Process().children(recursive=True) if p.pid != self.child}
        self.descendants = found | {p for p in self.descendants - found if p.is_running()}

    def reap(self) -> bool:
        """Collect the processes that have ended, and return whether any are left."""
        try:
            while self._wait(-1, os.WNOHANG):
                pass
        except ChildProcessError:
            return False
        return True

    def kill(self) -> None:
        """Kill and reap them all."""
        # The child goes first, or it might reap a descendant and count that CPU time as its own.
        if self.exit_code is None:
            os.kill(self.child, signal.SIGKILL)
            self._wait(self.child, 0)
        kill_group(self.child)
        self._kill_descendants()
        deadline = time.monotonic() + _KILL_TIMEOUT_SECONDS
        while self.reap() and time.monotonic() < deadline:
            self.refresh()
            self._kill_descendants()
            time.sleep(0.001)

    def _kill_descendants(self) -> None:
        for process in self.descendants:
            with suppress(psutil.Error):
                process.kill()

    def _wait(self, which: int, options: int) -> bool:
        pid, status, usage = os.wait4(which, options)
        if pid == self.child:
            self.exit_code = os.waitstatus_to_exitcode(status)
            self.child_cpu = usage.ru_utime + usage.ru_stime
        elif pid:
            self.orphans_cpu += usage.ru_utime + usage.ru_stime
        return bool(pid)
