"""Gets the memory that a run will take ready before its clock starts.

A virtual machine may hand free pages back to its host within seconds. Fetching them again can take
ten times as long as filling a table in them, so a solver's time would depend on what ran before it.
"""

import mmap
import resource
from collections.abc import Callable
from contextlib import suppress
from operator import itemgetter

from rflcs.budget import MEGABYTE
from rflcs_experiments.record.reuse import FINISHED
from rflcs_experiments.runner.replies import Fields
from rflcs_experiments.runner.task import Task

_LEAST_MB = 16  # small pieces of memory stay with the machine
_TRIES = 3  # the host may take the pages between the touch and the run
_SUSPECT_SHARE = 0.2  # of a run's time in the kernel, which is where a fetch is counted

_last_peak_mb: dict[tuple[str, str], float] = {}  # by solver and point


def _on_warm_pages(task: Task, measure: Callable[[], Fields]) -> Fields:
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
    count = int(megabytes * MEGABYTE) // mmap.PAGESIZE
    with suppress(OSError), mmap.mmap(-1, count * mmap.PAGESIZE, mmap.MAP_PRIVATE) as pages:
        with suppress(AttributeError, OSError):  # only quicker, and only Linux has it
            pages.madvise(mmap.MADV_HUGEPAGE)
        pages[:: mmap.PAGESIZE] = bytes(count)


def best_of_tries(task: Task, measure: Callable[[], Fields]) -> Fields:
    """Measure a run on warm pages, and again while it seems to have waited for its memory.

    Args:
        task: The run.
        measure: Does it once, and returns its fields.

    Returns:
        The fields of the try with the least time in the kernel, or of the first that failed.
    """
    tries = []
    for _ in range(_TRIES if task.method.repeatable else 1):
        before = _kernel_seconds()
        fields = _on_warm_pages(task, measure)
        in_kernel = _kernel_seconds() - before
        if fields["status"] not in FINISHED or not fields["mb"]:
            return fields  # a failure must not hide behind an earlier try
        tries.append((in_kernel, fields))
        if fields["mb"] < _LEAST_MB or in_kernel < _SUSPECT_SHARE * fields["seconds"]:
            break
    return min(tries, key=itemgetter(0))[1]


def _kernel_seconds() -> float:
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_stime
