"""Has the memory that a run will take at hand before its clock starts.

A virtual machine may hand free pages back to its host within seconds. Fetching them again can take
ten times as long as filling a table in them, so a solver's time would depend on what ran before it.
"""

import mmap
import resource
from collections.abc import Callable
from contextlib import suppress
from operator import itemgetter

from rflcs.memory import MEGABYTE
from rflcs_experiments.record.serving import FINISHED
from rflcs_experiments.runner.fields import Fields
from rflcs_experiments.runner.task import Task

_LEAST_MB = 16  # small pieces of memory stay with the machine
_SUSPECT_SHARE = 0.2  # of a run's time in the kernel, which is where a fetch is counted
_TRIES = 3  # the host may take the pages between the touch and the run

_last_peak_mb: dict[tuple[str, ...], float] = {}  # by solver and point


def on_warm_pages(task: Task, measure: Callable[[], Fields]) -> Fields:
    """Expects a run to take what it took last at its point, and repeats one that had to wait."""
    tries, cell = [], task.key[:2]
    for _ in range(_TRIES if task.method.repeatable else 1):
        touch_and_free(min(_last_peak_mb.get(cell, 0), task.memory_limit))
        before = _kernel_seconds()
        fields = measure()
        in_kernel = _kernel_seconds() - before
        tries.append((in_kernel, fields))
        peak = _last_peak_mb[cell] = fields["mb"] if fields["status"] in FINISHED else 0
        if not peak:  # a failure must not hide behind an earlier try
            return fields
        if peak < _LEAST_MB or in_kernel < _SUSPECT_SHARE * fields["seconds"]:
            break
    return min(tries, key=itemgetter(0))[1]


def _kernel_seconds() -> float:
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_stime


def touch_and_free(megabytes: float) -> None:
    """The pages freed last are the first that the system gives out again."""
    if megabytes < _LEAST_MB:
        return
    count = int(megabytes * MEGABYTE) // mmap.PAGESIZE
    with suppress(OSError), mmap.mmap(-1, count * mmap.PAGESIZE, mmap.MAP_PRIVATE) as pages:
        with suppress(AttributeError, OSError):  # only quicker, and only Linux has it
            pages.madvise(mmap.MADV_HUGEPAGE)
        pages[:: mmap.PAGESIZE] = bytes(count)
