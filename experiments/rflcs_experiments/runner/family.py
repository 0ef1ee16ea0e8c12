"""The processes of one run: the worker's child and all that descends from it."""

import ctypes
import os
import signal
import time
from contextlib import suppress

import psutil

from rflcs_experiments.runner.lifeline import kill_group

_PR_SET_CHILD_SUBREAPER = 36
_PATIENCE_SECONDS = 5.0  # with a process that may not be killed, such as another user's


def adopt_orphans() -> None:
    """On Linux, a descendant whose parent ends becomes this process's child, and stays in sight."""
    with suppress(AttributeError):
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))


class Family:
    """For a process that has no other children. A process's CPU time covers those it waited for."""

    def __init__(self, child: int) -> None:
        self.child = child
        self.offspring: set[psutil.Process] = set()
        self.exit_code: int | None = None
        self.child_cpu = self.orphans_cpu = 0.0

    def survey(self) -> None:
        """Find the offspring. Those once seen are kept, for systems that adopt no orphans."""
        found = {p for p in psutil.Process().children(recursive=True) if p.pid != self.child}
        self.offspring = found | {p for p in self.offspring - found if p.is_running()}

    def reap(self) -> bool:
        """Account for the processes that have ended, and say whether any are left."""
        with suppress(ChildProcessError):
            while self._reap_one(-1, os.WNOHANG):
                pass
            return True
        return False

    def end(self) -> None:
        if self.exit_code is None:  # first, or it might yet collect another's CPU time as its own
            os.kill(self.child, signal.SIGKILL)
            self._reap_one(self.child, 0)
        kill_group(self.child)
        self._kill_offspring()
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self.reap() and time.monotonic() < deadline:
            self.survey()
            self._kill_offspring()
            time.sleep(0.001)

    def _kill_offspring(self) -> None:
        for process in self.offspring:
            with suppress(psutil.Error):
                process.kill()

    def _reap_one(self, which: int, options: int) -> bool:
        pid, status, usage = os.wait4(which, options)
        if pid == self.child:
            self.exit_code = os.waitstatus_to_exitcode(status)
            self.child_cpu = usage.ru_utime + usage.ru_stime
        elif pid:
            self.orphans_cpu += usage.ru_utime + usage.ru_stime
        return bool(pid)
