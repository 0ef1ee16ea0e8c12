"""Notices that the machine, or the job, stood still during a run."""

import time

_LEAST_SECONDS = 0.5  # a busy machine can keep a process waiting, but not for so long
_HARMLESS_SHARE = 0.02
_CLOCK = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)  # it runs on during sleep


class SuspendedError(Exception):
    """The run's time says nothing about its solver."""


class Pulse:
    """Beats many times a second, so a long gap is time that the run did not get."""

    def __init__(self) -> None:
        self._lost = 0.0
        self._last = _idle_clock()

    def beat(self) -> None:
        before, self._last = self._last, _idle_clock()
        if self._last - before > _LEAST_SECONDS:
            self._lost += self._last - before

    def check(self, run_seconds: float) -> None:
        """Raise `SuspendedError` if the time lost so far matters to a run of that length."""
        if self._lost > _HARMLESS_SHARE * run_seconds:
            raise SuspendedError


def _idle_clock() -> float:
    return time.clock_gettime(_CLOCK) - time.process_time()
