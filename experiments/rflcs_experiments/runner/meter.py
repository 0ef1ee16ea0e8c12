"""What a run's process measures of itself, in memory that it shares with its supervisor."""

import mmap
import os
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ctypes import Structure, c_double, sizeof
from typing import Any, Self

SET_UP_SECONDS = 600.0  # for imports and compilation, which the time limit leaves out
_RUSAGE_BYTES = 1 if sys.platform == "darwin" else 1024


class Meter(Structure):
    """The work of an `external` run is done by other programs, and its own process is left out.

    `started` and `stopped` are 0 until they happen. The stop sets `cpu` and `peak_bytes`.
    """

    stopped: float
    _fields_ = tuple(
        (name, c_double)
        for name in (
            *("external", "process", "deadline", "started", "stopped"),
            *("cpu_at_start", "bytes_at_start", "set_up_bytes", "cpu", "peak_bytes"),
        )
    )

    @classmethod
    def shared(cls, external: bool, set_up_seconds: float) -> Self:
        meter = cls.from_buffer(mmap.mmap(-1, sizeof(cls)))
        meter.external, meter.deadline = external, time.monotonic() + set_up_seconds
        return meter

    def begin_set_up(self) -> None:
        self.process, self._inherited_bytes = os.getpid(), _anonymous_bytes()

    def start(self, allowed_seconds: float) -> None:
        self.set_up_bytes = _anonymous_bytes() - self._inherited_bytes
        self.bytes_at_start = _peak_bytes(resource.RUSAGE_SELF)
        self.cpu_at_start = self._cpu_seconds()
        self.started = time.monotonic()
        self.deadline = self.started + allowed_seconds

    def stop(self) -> None:
        """The solver is done: checking its reply costs it nothing. Only the first call counts."""
        if self.stopped:
            return
        self.cpu = self._cpu_seconds() - self.cpu_at_start
        own, children = map(_peak_bytes, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        if self.external:  # a program's peak is never given as less than its starter's
            self.peak_bytes = children if children > own else 0
        else:
            self.peak_bytes = max(own, children) - self.bytes_at_start
        self.stopped = time.monotonic()
        self.deadline = self.stopped + SET_UP_SECONDS

    @contextmanager
    def paused(self, _kernel: Any) -> Iterator[None]:
        """Leave out a compilation that the warm-up did not reach."""
        if os.getpid() != self.process:  # the solver's clock runs on while its forks compile
            yield
            return
        deadline, started, cpu_at_start = self.deadline, self.started, self.cpu_at_start
        wall, cpu = time.monotonic(), self._cpu_seconds()
        self.deadline = wall + SET_UP_SECONDS
        try:
            yield
        finally:
            pause = time.monotonic() - wall
            self.deadline, self.started = deadline + pause, started and started + pause
            self.cpu_at_start = cpu_at_start + self._cpu_seconds() - cpu

    def _cpu_seconds(self) -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return children.ru_utime + children.ru_stime + (0 if self.external else time.process_time())


def rounded(value: float, digits: int = 6) -> float:
    return float(f"{value:.{digits}g}")


def _peak_bytes(who: int) -> int:
    return resource.getrusage(who).ru_maxrss * _RUSAGE_BYTES


def _anonymous_bytes() -> int:
    """Resident memory that no file backs, where the system tells."""
    with suppress(OSError), open("/proc/self/statm", "rb", buffering=0) as file:
        _, resident, of_files, *_ = map(int, file.read(256).split())
        return (resident - of_files) * mmap.PAGESIZE
    return 0
