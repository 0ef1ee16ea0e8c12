"""What happens inside the process of one run."""

import math
import mmap
import resource
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from rflcs import InvalidSolutionError, RflcsError, UnavailableError
from rflcs.encoding import Pair
from rflcs.memory import MEGABYTE
from rflcs_experiments.runner.compiling import around_compilation
from rflcs_experiments.runner.methods.method import Answer, Setting
from rflcs_experiments.runner.task import Task

SET_UP_SECONDS = 600.0  # for imports and compilation, which the time limit leaves out
_GRACE_SECONDS, _GRACE_SHARE = 1.5, 0.02
_GRACE_PER_SYMBOL = 1e-7  # for encoding and verification
_MAX_STATS = 32
_RUSAGE_BYTES = 1 if sys.platform == "darwin" else 1024


class Gauges:
    """Numbers that a child writes and its supervisor reads, in memory that they share."""

    DEADLINE, STARTED, CPU_AT_START, BYTES_AT_START = range(4)

    def __init__(self) -> None:
        self.values = memoryview(mmap.mmap(-1, 32)).cast("d")
        self.values[self.DEADLINE] = time.monotonic() + SET_UP_SECONDS

    def start(self, allowed_seconds: float) -> None:
        self.values[self.BYTES_AT_START] = peak_bytes(resource.getrusage(resource.RUSAGE_SELF))
        self.values[self.CPU_AT_START] = _cpu_seconds()
        self.values[self.STARTED] = time.monotonic()
        self.values[self.DEADLINE] = time.monotonic() + allowed_seconds

    @contextmanager
    def paused(self, _kernel: Any) -> Iterator[None]:
        """Leave out a compilation that the warm-up did not reach."""
        before, wall, cpu = self.values.tolist(), time.monotonic(), _cpu_seconds()
        self.values[self.DEADLINE] = wall + SET_UP_SECONDS
        try:
            yield
        finally:
            pause = time.monotonic() - wall
            self.values[self.DEADLINE] = before[self.DEADLINE] + pause
            self.values[self.STARTED] = before[self.STARTED] and before[self.STARTED] + pause
            self.values[self.CPU_AT_START] = before[self.CPU_AT_START] + _cpu_seconds() - cpu


def peak_bytes(usage: resource.struct_rusage) -> int:
    return usage.ru_maxrss * _RUSAGE_BYTES


def attempt(task: Task, pair: Pair, scratch: Path, gauges: Gauges) -> dict[str, Any]:
    """Do the run, and return the fields of its line."""
    around_compilation(gauges.paused)
    setting = Setting(task.time_limit, task.memory_limit, task.solver_seed, scratch)
    grace = _GRACE_SECONDS + _GRACE_PER_SYMBOL * (len(pair.x) + len(pair.y))
    try:
        solve = task.method.prepare(pair, setting)
        gauges.start(task.time_limit * (1 + _GRACE_SHARE) + grace)
        fields = _fields(solve(), task.witness_above)
    except BaseException as error:
        return _failure(error)
    grown = peak_bytes(resource.getrusage(resource.RUSAGE_SELF))
    return fields | {
        "cpu": rounded(_cpu_seconds() - gauges.values[Gauges.CPU_AT_START]),
        "mb": (grown - gauges.values[Gauges.BYTES_AT_START]) / MEGABYTE,
    }


def rounded(value: float) -> float:
    return float(f"{value:.6g}")


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _fields(answer: Answer, witness_above: int | None) -> dict[str, Any]:
    stats = {
        str(name): int(value) if isinstance(value, Integral | np.bool_) else rounded(float(value))
        for name, value in list((answer.stats or {}).items())[:_MAX_STATS]
        if isinstance(value, Real | np.bool_) and math.isfinite(value)
    }
    is_witness = witness_above is not None and (answer.length or 0) > witness_above
    return {
        "status": answer.status,
        "length": answer.length,
        "bound": answer.upper_bound,
        "seconds": rounded(answer.seconds),
        "stats": stats or None,
        "matches": np.asarray(answer.matches).tolist() if is_witness else None,
    }


def _failure(error: BaseException) -> dict[str, Any]:
    if isinstance(error, MemoryError):
        return {"status": "memory_limit", "error": str(error) or "out of memory"}
    if isinstance(error, UnavailableError):
        return {"status": "unavailable", "error": str(error)}
    if isinstance(error, InvalidSolutionError):
        return {"status": "error", "error": f"invalid solution: {error}"}
    if isinstance(error, RflcsError):
        return {"status": "error", "error": str(error)}
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{Path(frame.filename).name}, line {frame.lineno}"
    return {"status": "error", "error": f"{type(error).__name__}: {str(error)[:200]} ({where})"}
