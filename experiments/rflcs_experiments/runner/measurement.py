"""The time and memory of a run.

The run's process measures itself with a `Meter`, which is exact but needs the run to end well.
Its supervisor samples memory from outside, to enforce the limit and to cover runs that are killed.
"""

import mmap
import os
import re
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ctypes import Structure, c_bool, c_double, c_int, sizeof
from pathlib import Path
from typing import Self

import psutil

from rflcs import clock
from rflcs_experiments.runner.processes import ProcessTree, resident_bytes

SET_UP_SECONDS = 600.0  # allowed for imports and compilation, which the time limit leaves out

_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024
_SCAN_REST_FACTOR = 10  # so that scanning a process tree takes at most a tenth of a core
_SUSPENSION_SECONDS = 0.5  # a busy machine can keep a process waiting, but not for so long
_HARMLESS_SUSPENSION_SHARE = 0.02
_BOOT_CLOCK = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)  # it runs on during sleep


class Meter(Structure):
    """What a run's process measures of itself, in memory that its supervisor can read."""

    stopped: float
    waited: float
    _fields_ = (
        ("external", c_bool),  # other programs do the work, so this process is left out
        ("pid", c_int),
        ("deadline", c_double),  # when the supervisor kills the run; moments are `time.monotonic`
        ("started", c_double),  # 0 until the solver starts
        ("stopped", c_double),  # 0 until it ends
        ("cpu_at_start", c_double),
        ("bytes_at_start", c_double),
        ("set_up_bytes", c_double),  # taken between the fork and the start, as by imports
        ("waited", c_double),  # for the supervisor to note the files that it opens
        ("cpu", c_double),  # set at the stop
        ("peak_bytes", c_double),  # set at the stop
    )

    @classmethod
    def shared(cls, external: bool, set_up_seconds: float) -> Self:
        """A meter that a forked child will share with this process."""
        meter = cls.from_buffer(mmap.mmap(-1, sizeof(cls)))
        meter.external = external
        meter.deadline = time.monotonic() + set_up_seconds
        return meter

    def attach(self) -> None:
        """Called by the child, right after the fork."""
        self.pid = os.getpid()
        self._inherited_bytes = _anonymous_bytes()

    def start(self, allowed_seconds: float) -> None:
        self.set_up_bytes = _anonymous_bytes() - self._inherited_bytes
        self.bytes_at_start = peak_bytes(resource.getrusage(resource.RUSAGE_SELF))
        self.cpu_at_start = self._cpu_seconds()
        self.started = time.monotonic()
        self.deadline = self.started + allowed_seconds

    def stop(self, program_bytes: int) -> None:
        """End the measurement, so that verifying the reply is not charged to the solver."""
        if os.getpid() != self.pid:  # a fork of the solver may return from it too
            return
        self.cpu = self._cpu_seconds() - self.cpu_at_start
        if self.external:
            self.peak_bytes = program_bytes
        else:
            usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
            self.peak_bytes = max(map(peak_bytes, usages)) - self.bytes_at_start
        self.stopped = time.monotonic()
        self.deadline = self.stopped + SET_UP_SECONDS

    def add_wait(self, seconds: float) -> None:
        """Called by the supervisor, which has kept the run waiting."""
        self.waited += seconds

    def now(self) -> float:
        """The clock that a solver is timed by, which stands still while it is kept waiting."""
        return clock.now() - self.waited

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave a block out of the run's time, and put its deadline off by as much."""
        if os.getpid() != self.pid:  # the solver's clock runs on while one of its forks pauses
            yield
            return
        deadline, started, cpu_at_start = self.deadline, self.started, self.cpu_at_start
        wall, cpu = time.monotonic(), self._cpu_seconds()
        self.deadline = wall + SET_UP_SECONDS
        try:
            yield
        finally:
            pause = time.monotonic() - wall
            self.deadline = deadline + pause
            self.started = started + pause if started else 0
            self.cpu_at_start = cpu_at_start + self._cpu_seconds() - cpu

    def _cpu_seconds(self) -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        own = 0 if self.external else time.process_time()
        return children.ru_utime + children.ru_stime + own


def peak_bytes(usage: resource.struct_rusage) -> int:
    """The most resident memory, in the same unit on every system."""
    return usage.ru_maxrss * _MAXRSS_BYTES


def _anonymous_bytes() -> int:
    """This process's resident memory that no file backs, or 0 where the system does not tell.

    Not through psutil: every run calls this, and a fork pays for each page that it touches.
    """
    with suppress(OSError), open("/proc/self/statm", "rb", buffering=0) as file:
        _, resident, of_files, *_ = map(int, file.read(256).split())
        return (resident - of_files) * mmap.PAGESIZE
    return 0


class MemorySampler:
    """The most memory that a run's processes have held together, with each page counted once."""

    def __init__(self, tree: ProcessTree, meter: Meter, limit_bytes: float) -> None:
        self.peak_bytes: float = 0
        self._tree, self._meter, self._limit_bytes = tree, meter, limit_bytes
        self._next_scan = 0.0
        self._alarm_bytes: float = 0  # the quick sum at which the limit may have been reached

    def sample_child(self) -> None:
        self.peak_bytes = max(self.peak_bytes, self._child_growth())

    def sample_tree(self) -> None:
        """An exact count is slow, so it rests in between unless the run nears its limit."""
        if time.monotonic() < self._next_scan and self._quick_sum() < self._alarm_bytes:
            return
        before = time.process_time()
        self._tree.refresh()
        held = self._exact_sum() if self._tree.descendants else 0
        if held > self.peak_bytes:
            # Count again: if a process ends during a count, its share is counted twice.
            self.peak_bytes = max(self.peak_bytes, min(held, self._exact_sum()))
        self._alarm_bytes = self._quick_sum() + self._limit_bytes - held
        self._next_scan = time.monotonic() + _SCAN_REST_FACTOR * (time.process_time() - before)

    def _child_growth(self) -> float:
        if self._meter.external:
            return 0
        baseline = self._meter.bytes_at_start or resident_bytes(os.getpid())
        return resident_bytes(self._tree.child) - baseline

    def _quick_sum(self) -> float:
        """Counts a shared page once for each process that has it."""
        return self._child_growth() + sum(resident_bytes(p.pid) for p in self._tree.descendants)

    def _exact_sum(self) -> float:
        worker = _memory_by_kind(os.getpid())
        if "Pss_Anon" not in worker:  # macOS, or Linux before 5.3
            return self._child_growth() + sum(map(_unshared_bytes, self._tree.descendants))
        child = _memory_by_kind(self._tree.child)
        by_pid = {process.pid: _memory_by_kind(process.pid) for process in self._tree.descendants}
        by_pid[self._tree.child] = child
        total = 0.0
        for process in self._tree.descendants:
            with suppress(psutil.Error):
                # Between vfork and exec, a process shows its parent's memory as its own.
                if by_pid[process.pid] != by_pid.get(process.ppid()):
                    total += by_pid[process.pid].get("Pss", 0)
        if self._meter.external:
            return total
        # Forks hold shares of the pages inherited from the worker. Add the other shares of those
        # pages, and then subtract the pages whole.
        total += worker["Pss_Anon"] + child.get("Pss_Anon", 0) + child.get("Pss_Shmem", 0)
        return total - worker["Anonymous"] - self._meter.set_up_bytes


def _memory_by_kind(pid: int) -> dict[str, int]:
    """Bytes by kind. In the kinds named Pss, a page is divided among the processes that have it.

    psutil reads the same file, but does not give Pss_Anon or Pss_Shmem.
    """
    with suppress(OSError):
        text = Path(f"/proc/{pid}/smaps_rollup").read_text()
        return {kind: 1024 * int(size) for kind, size in re.findall(r"(\w+): +(\d+) kB", text)}
    return {}


def _unshared_bytes(process: psutil.Process) -> int:
    with suppress(psutil.Error):
        return process.memory_full_info().uss
    return resident_bytes(process.pid)


class SuspendedError(Exception):
    """The machine or the job stood still, so the run's time says nothing about its solver."""


class SuspensionDetector:
    """It is ticked many times a second, so a long gap is time that the run did not get."""

    def __init__(self) -> None:
        self._lost_seconds = 0.0
        self._last_tick = _idle_clock()

    def tick(self) -> None:
        before, self._last_tick = self._last_tick, _idle_clock()
        if self._last_tick - before > _SUSPENSION_SECONDS:
            self._lost_seconds += self._last_tick - before

    def check(self, run_seconds: float) -> None:
        """Raise `SuspendedError` if the time lost so far matters to a run of that length."""
        if self._lost_seconds > _HARMLESS_SUSPENSION_SHARE * run_seconds:
            raise SuspendedError


def _idle_clock() -> float:
    """Wall time, less what this process spent on its own work."""
    return time.clock_gettime(_BOOT_CLOCK) - time.process_time()
