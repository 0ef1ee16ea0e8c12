"""Where joblib runs the tasks: threads of this process, or a Dask cluster."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any, NamedTuple, TypeAlias

from joblib import Parallel, cpu_count, delayed

from rflcs.memory import MEGABYTE, machine_memory
from rflcs_experiments.record.history import Line
from rflcs_experiments.runner.pool import Pool
from rflcs_experiments.runner.task import Task

Execute: TypeAlias = Callable[[list[Task], Callable[[Line], None]], None]

_USABLE_SHARE = 0.8
_WORKER_MB = 300  # the interpreter, numba and the kernels
_LEAST_DEFAULT_MB = 1024


class Capacity(NamedTuple):
    jobs: int
    memory_limit: float  # megabytes a run, where its experiment sets none


def memory_share(total_bytes: float, jobs: int) -> int:
    """Megabytes that each of so many runs may use."""
    return max(64, int(_USABLE_SHARE * total_bytes / MEGABYTE / jobs) - _WORKER_MB)


def local_capacity(wanted_jobs: int | None, largest_limit: float | None) -> Capacity:
    """As many of the wanted jobs as fit the machine's memory at once."""
    usable = _USABLE_SHARE * machine_memory() / MEGABYTE
    fitting = int(usable // ((largest_limit or _LEAST_DEFAULT_MB) + _WORKER_MB))
    jobs = max(1, min(wanted_jobs or cpu_count(), fitting))
    return Capacity(jobs, memory_share(machine_memory(), jobs))


@contextmanager
def local_backend(jobs: int) -> Iterator[Execute]:
    def in_threads(calls: Any) -> None:
        Parallel(jobs, backend="threading", batch_size=1)(calls)

    def execute(tasks: list[Task], keep: Callable[[Line], None]) -> None:
        in_threads(delayed(pool.warm_up)(family) for family in _families(tasks))
        pool.replace_swollen_workers(_WORKER_MB * MEGABYTE)
        # The thread that has a result stores it, so none waits in a queue when Ctrl-C comes.
        in_threads(delayed(lambda task: keep(pool.run(task)))(task) for task in tasks)

    with closing(Pool()) as pool:
        yield execute


def _families(tasks: list[Task]) -> list[list[Task]]:
    """A task for each solver, grouped so that cores compile different kernels."""
    families = defaultdict(list)
    for task in {task.key.solver: task for task in tasks}.values():
        families[task.method.family].append(task)
    return sorted(families.values(), key=len, reverse=True)
