"""The most memory that a run's processes have held together, with each page counted once."""

import os
import re
import time
from contextlib import suppress
from pathlib import Path

import psutil

from rflcs_experiments.runner.family import Family
from rflcs_experiments.runner.meter import Meter

_REST_FACTOR = 10  # a survey of several processes takes at most a tenth of a core


class Footprint:
    def __init__(self, family: Family, meter: Meter, limit_bytes: float, alone: bool) -> None:
        self.peak_bytes: float = 0
        self._family, self._meter, self._limit, self._alone = family, meter, limit_bytes, alone
        self._next_survey = 0.0
        self._alarm_bytes: float = 0

    def sample(self) -> None:
        self.peak_bytes = max(self.peak_bytes, self._growth_of_child())
        if self._alone:
            return
        if time.monotonic() < self._next_survey and self._plain_sum() < self._alarm_bytes:
            return
        before = time.process_time()
        self._family.survey()
        held = self._together() if self._family.offspring else 0
        if held > self.peak_bytes:  # a process that ends during a count has its share counted twice
            self.peak_bytes = max(self.peak_bytes, min(held, self._together()))
        self._alarm_bytes = self._plain_sum() + self._limit - held
        self._next_survey = time.monotonic() + _REST_FACTOR * (time.process_time() - before)

    def _growth_of_child(self) -> float:
        if self._meter.external:
            return 0
        return _resident(self._family.child) - (
            self._meter.bytes_at_start or _resident(os.getpid())
        )

    def _plain_sum(self) -> float:
        """Quick to read, but it counts a shared page for each process that has it."""
        return self._growth_of_child() + sum(_resident(p.pid) for p in self._family.offspring)

    def _together(self) -> float:
        worker = _shares(os.getpid())
        if "Pss_Anon" not in worker:  # macOS, or Linux before 5.3: only what no other process has
            return self._growth_of_child() + sum(map(_unshared, self._family.offspring))
        child = _shares(self._family.child)
        offspring = {process.pid: _shares(process.pid) for process in self._family.offspring}
        everyone, total = offspring | {self._family.child: child}, 0.0
        for process in self._family.offspring:
            with suppress(psutil.Error):
                # Between vfork and exec, a process shows its parent's memory as its own.
                if offspring[process.pid] != everyone.get(process.ppid()):
                    total += offspring[process.pid].get("Pss", 0)
        if self._meter.external:
            return total
        # Forks have shares of what the run inherited: add the other shares, and take it all off.
        total += worker["Pss_Anon"] + child.get("Pss_Anon", 0) + child.get("Pss_Shmem", 0)
        return total - worker["Anonymous"] - self._meter.set_up_bytes


def _shares(pid: int) -> dict[str, int]:
    """Bytes by kind. In the kinds named Pss, a page is divided among the processes that have it."""
    with suppress(OSError):
        text = Path(f"/proc/{pid}/smaps_rollup").read_text()
        return {kind: 1024 * int(size) for kind, size in re.findall(r"(\w+): +(\d+) kB", text)}
    return {}


def _resident(pid: int) -> int:
    with suppress(psutil.Error):
        return psutil.Process(pid).memory_info().rss
    return 0


def _unshared(process: psutil.Process) -> int:
    with suppress(psutil.Error):
        return process.memory_full_info().uss
    return _resident(process.pid)
