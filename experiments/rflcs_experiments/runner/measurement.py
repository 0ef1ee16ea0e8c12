"""The time and memory of a run.

The worker measures itself with a `Meter`, which is exact but needs the run to end well. Its
supervisor samples memory from outside, to enforce the limit and to cover runs that are killed.
"""

import mmap
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ctypes import Structure, c_bool, c_double, c_int, sizeof
from pathlib import Path
from typing import Self

import psutil

from rflcs.budget import MEGABYTE
from rflcs_experiments.runner import system
from rflcs_experiments.runner.replies import Fields, rounded

SET_UP_SECONDS = 600.0  # allowed for imports and compilation, which the time limit leaves out

_METER_FILE = "meter"
_SCAN_REST_FACTOR = 10  # so that scanning a process tree takes at most a tenth of a core
_SUSPENSION_SECONDS = 0.5  # a busy machine can keep a process waiting, but not for so long
_HARMLESS_SUSPENSION_SHARE = 0.02


class Meter(Structure):
    """What a worker measures of its run, in memory that it shares with its supervisor.

    A run goes through `reset`, `set_up`, `start` and `stop`. Moments are `time.perf_counter`, which
    is the same in all processes, and are 0 until they come.
    """

    _fields_ = (
        ("pid", c_int),
        ("external", c_bool),  # other programs do the work, so the worker is left out
        ("deadline", c_double),  # when the supervisor kills the worker
        ("started", c_double),
        ("stopped", c_double),
        ("base_bytes", c_double),  # what the worker held at the set-up, and then at the start
        ("base_private_bytes", c_double),
        ("sampled_bytes", c_double),  # the peak that the supervisor has seen
        ("exact_bytes", c_double),  # the peak that the system tells at the stop
        ("own_cpu", c_double),  # the worker's, at the start
        ("descendants_cpu", c_double),  # likewise
        ("cpu", c_double),  # the worker's, from the start to the stop
    )
    pid: int
    external: bool
    deadline: float
    started: float
    stopped: float
    base_bytes: float
    base_private_bytes: float
    sampled_bytes: float
    exact_bytes: float
    own_cpu: float
    descendants_cpu: float
    cpu: float

    @classmethod
    def shared(cls, scratch: Path) -> Self:
        """The meter of the worker that has this folder."""
        with (scratch / _METER_FILE).open("a+b") as file:
            if file.tell() == 0:
                file.write(bytes(sizeof(cls)))
                file.flush()
            return cls.from_buffer(mmap.mmap(file.fileno(), sizeof(cls)))

    def reset(self, external: bool) -> None:
        """Called by the supervisor, before it sends a request."""
        self.external = external
        self.started = self.stopped = self.cpu = 0
        self.base_bytes = self.sampled_bytes = self.exact_bytes = 0
        self.deadline = time.perf_counter() + SET_UP_SECONDS

    def set_up(self, held: system.Memory) -> None:
        """The instance is made. From here the memory limit holds, as for a function's imports."""
        self.base_bytes, self.base_private_bytes = held
        self.descendants_cpu = system.descendants_cpu()

    def start(self, allowed_seconds: float) -> None:
        if not self.external:
            self.base_bytes, self.base_private_bytes = system.memory_of(self.pid)
            self._old_record = system.reset_peak()
        self.descendants_cpu = system.descendants_cpu()
        self.own_cpu = time.process_time()
        self.started = time.perf_counter()
        self.deadline = self.started + allowed_seconds

    def stop(self, program_bytes: int = 0) -> None:
        """End the measurement, so that verifying the reply is not charged to the solver."""
        if os.getpid() != self.pid or self.stopped:  # a fork of the solver may return from it too
            return
        self.deadline = time.perf_counter() + SET_UP_SECONDS
        self.stopped = time.perf_counter()
        if self.external:
            self.exact_bytes = program_bytes
        elif self.started:
            self.cpu = time.process_time() - self.own_cpu
            self.exact_bytes = system.peak_since(self._old_record) - self.base_bytes

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave a block out of the run's time, and put its deadline off by as much."""
        if os.getpid() != self.pid:  # the solver's clock runs on while one of its forks pauses
            yield
            return
        deadline = self.deadline
        wall = time.perf_counter()
        cpu = time.process_time()
        self.deadline = wall + SET_UP_SECONDS
        try:
            yield
        finally:
            pause = time.perf_counter() - wall
            self.deadline = deadline + pause
            self.own_cpu += time.process_time() - cpu
            if self.started:
                self.started += pause

    def seconds(self) -> float:
        if not self.started:
            return 0
        return (self.stopped or time.perf_counter()) - self.started

    def fields(self, descendants_cpu: float) -> Fields:
        """The measurements of a run that has stopped, whose other processes took this CPU time."""
        cpu = self.cpu + max(0, descendants_cpu)
        peak = max(self.sampled_bytes, self.exact_bytes)
        memory = {"mb": round(peak / MEGABYTE, 1)}
        if not self.started:
            return memory
        return {"seconds": rounded(self.seconds()), "cpu": rounded(cpu)} | memory


class MemorySampler:
    """In the supervisor: what a run's processes hold together. Each page is counted once."""

    def __init__(self, meter: Meter, limit_bytes: float, starts_processes: bool) -> None:
        self.descendants: list[psutil.Process] = []
        self._meter = meter
        self._limit_bytes = limit_bytes
        self._starts_processes = starts_processes
        self._next_scan = 0.0
        self._alarm_bytes: float = 0  # the quick sum at which the limit may have been reached

    def is_over_memory(self) -> bool:
        """Take a sample, and keep it in the meter if it is the run's peak."""
        meter = self._meter
        started = meter.started
        if not meter.base_bytes or meter.stopped:
            return False
        held = self._growth_of_worker()
        if self._starts_processes:
            held = max(held, self._sample_tree())
        if meter.stopped or meter.started != started:  # the sample is of no one stage
            return False
        if started or held > self._limit_bytes:
            meter.sampled_bytes = max(meter.sampled_bytes, held)
        return held > self._limit_bytes

    def _growth_of_worker(self) -> float:
        meter = self._meter
        return 0 if meter.external else system.memory_of(meter.pid).resident - meter.base_bytes

    def _sample_tree(self) -> float:
        """An exact count is slow, so it rests in between, with 0, unless the limit is near."""
        if time.monotonic() < self._next_scan and self._quick_sum() < self._alarm_bytes:
            return 0
        before = time.thread_time()
        self.descendants = system.descendants(self._meter.pid)
        held = self._exact_sum() if self.descendants else 0
        if held > self._meter.sampled_bytes:
            # Count again: if a process ends during a count, its share is counted twice.
            held = min(held, self._exact_sum())
        self._alarm_bytes = self._quick_sum() + self._limit_bytes - held
        self._next_scan = time.monotonic() + _SCAN_REST_FACTOR * (time.thread_time() - before)
        return held

    def _quick_sum(self) -> float:
        """Counts a shared page once for each process that has it."""
        others = sum(system.memory_of(process.pid).resident for process in self.descendants)
        return self._growth_of_worker() + others

    def _exact_sum(self) -> float:
        meter = self._meter
        total = 0.0
        for process in self.descendants:
            with suppress(psutil.Error):
                if not system.borrows_memory(process):
                    total += system.share_of_descendant(process)
        if meter.external:
            return total
        # Forks hold shares of the pages that the worker had before, so these go out of the sum.
        return total + system.share_of_worker(meter.pid) - meter.base_private_bytes


class SuspendedError(Exception):
    """The machine or the job stood still, so the run's time says nothing about its solver."""


class SuspensionDetector:
    """It is ticked many times a second, so a long gap is time that the run did not get."""

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        """Forget the time lost so far, as the solver's clock has not yet started."""
        self._lost_seconds = 0.0
        self._last_tick = _idle_clock()

    def tick(self, is_stopped: bool = False) -> None:
        """`is_stopped` says that the worker stands still, though this process does not."""
        now = _idle_clock()
        if is_stopped or now - self._last_tick > _SUSPENSION_SECONDS:
            self._lost_seconds += now - self._last_tick
        self._last_tick = now

    def check(self, run_seconds: float) -> None:
        """Raise `SuspendedError` if the time lost so far matters to a run of that length."""
        if self._lost_seconds > _HARMLESS_SUSPENSION_SHARE * run_seconds:
            raise SuspendedError


def _idle_clock() -> float:
    """The time of day, which runs on during sleep, less what this process spent on its own work."""
    return time.time() - time.process_time()
