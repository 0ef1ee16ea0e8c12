"""Gets the memory that a run will take ready before its clock starts.

A virtual machine may hand free pages back to its host within seconds. Fetching them again can take
ten times as long as filling a table in them, so a solver's time would depend on what ran before it.
"""

from contextlib import suppress

import numpy as np

from rflcs.budget import MEGABYTE
from rflcs_experiments.record.runs import FINISHED
from rflcs_experiments.runner.replies import Fields
from rflcs_experiments.runner.task import Task

_LEAST_MB = 16  # small pieces of memory stay with the machine


class PeakHistory:
    """The memory that each solver last took at each point."""

    def __init__(self) -> None:
        self._megabytes: dict[tuple[str, str], float] = {}

    def expected(self, task: Task) -> float:
        last = self._megabytes.get((task.key.solver, task.key.point), 0)
        return min(last, task.memory_limit)

    def add(self, task: Task, fields: Fields) -> None:
        """A run that did not finish says little about the next."""
        megabytes = fields["mb"] if fields["status"] in FINISHED else 0
        self._megabytes[task.key.solver, task.key.point] = megabytes


def touch_and_free(megabytes: float) -> None:
    """The pages freed last are the first that the system gives out again."""
    if megabytes < _LEAST_MB:
        return
    with suppress(MemoryError):
        np.ones(int(megabytes * MEGABYTE), np.uint8)
