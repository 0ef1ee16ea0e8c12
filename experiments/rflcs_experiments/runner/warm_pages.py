"""Gets the memory that a run will take ready before its clock starts.

A virtual machine may hand free pages back to its host within seconds. Fetching them again can take
ten times as long as filling a table in them, so a solver's time would depend on what ran before it.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from rflcs.budget import MEGABYTE
from rflcs_experiments.record.runs import FINISHED
from rflcs_experiments.runner.replies import Fields
from rflcs_experiments.runner.task import Task

_LEAST_MB = 16  # small pieces of memory stay with the machine

_last_peak_mb: dict[tuple[str, str], float] = {}  # by solver and point


def on_warm_pages(task: Task, measure: Callable[[], Fields]) -> Fields:
    """Measure a run once, after touching as much memory as its solver last took at its point."""
    cell = (task.key.solver, task.key.point)
    touch_and_free(min(_last_peak_mb.get(cell, 0), task.memory_limit))
    fields = measure()
    _last_peak_mb[cell] = fields["mb"] if fields["status"] in FINISHED else 0
    return fields


def touch_and_free(megabytes: float) -> None:
    """The pages freed last are the first that the system gives out again."""
    if megabytes < _LEAST_MB:
        return
    with suppress(MemoryError):
        np.ones(int(megabytes * MEGABYTE), np.uint8)
