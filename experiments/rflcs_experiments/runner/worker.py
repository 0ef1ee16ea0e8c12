"""A warm process: it keeps kernels and the latest instance, and forks a child for each run."""

import ctypes
import gc
import sys
import threading
from contextlib import suppress
from functools import lru_cache
from multiprocessing.connection import Connection
from pathlib import Path

from rflcs.encoding import Pair
from rflcs_experiments.config.recipes import Recipe, digest
from rflcs_experiments.record.history import Line
from rflcs_experiments.record.provenance import code_version
from rflcs_experiments.runner.compiling import around_compilation, cache_lock
from rflcs_experiments.runner.lifeline import die_with
from rflcs_experiments.runner.methods.method import Method
from rflcs_experiments.runner.supervisor import Supervisor
from rflcs_experiments.runner.task import Task


def serve(channel: int, lifeline: int, scratch: Path) -> None:
    """Answer each request, a method to warm up or a task to run, until the channel closes."""
    die_with(lifeline)
    around_compilation(cache_lock)
    code_version()  # cached now, as the source may be edited during a long run
    with suppress(OSError):  # if memory runs out, the kernel should spare the record's writer
        Path("/proc/self/oom_score_adj").write_text("500")
    connection = Connection(channel)
    with suppress(EOFError):
        while True:
            request = connection.recv()
            if isinstance(request, Task):
                connection.send(_run(request, scratch, [channel, lifeline]))
            else:
                _warm_up(request)
                connection.send(None)


def _warm_up(method: Method) -> None:
    with suppress(Exception):  # the runs will meet the same error, and record it
        method.warm_up()
    for thread in threading.enumerate():
        if thread is not threading.current_thread():
            thread.join(1)  # a fork must find no lock held
    gc.freeze()  # a collection in a child would copy every page that holds an object
    # Freed pages would slow each fork, and a child could fill them without its memory growing.
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


def _run(task: Task, scratch: Path, private: list[int]) -> Line:
    try:
        pair, instance = _instance(task.recipe, task.key.seed, task.key.run)
    except MemoryError:
        return task.line("memory_limit", error="the instance does not fit in memory")
    return task.line(**Supervisor(task).run(pair, scratch, private), instance=instance)


@lru_cache(maxsize=1)
def _instance(recipe: Recipe, seed: int, run: int) -> tuple[Pair, str]:
    pair = recipe.make(seed, run)
    return pair, digest(pair)


if __name__ == "__main__":
    serve(int(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
