"""The worker process: it keeps compiled kernels and the last instance, and forks for each run."""

import ctypes
import fcntl
import gc
import json
import re
import signal
import sys
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import lru_cache, partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher

from rflcs.problem import problem_of
from rflcs_experiments.record.files import UNSTEADY
from rflcs_experiments.runner.measurement import SET_UP_SECONDS, Meter
from rflcs_experiments.runner.processes import adopt_orphans, die_with_parent
from rflcs_experiments.runner.reads import Reads
from rflcs_experiments.runner.replies import Fields, Reporter, failure_fields, merge_reports
from rflcs_experiments.runner.solvers import Case, Method, RunContext
from rflcs_experiments.runner.supervisor import Limits, WorkerPipes, supervise
from rflcs_experiments.runner.task import OwnGenerated, Recipe, Task
from rflcs_experiments.runner.warm_pages import on_warm_pages

# How long a solver may overstay its time limit before it is killed.
_GRACE_SECONDS, _GRACE_SHARE = 1.5, 0.02
_GRACE_PER_SYMBOL = 1e-7  # for encoding and verification

_GENERATOR_SECONDS, _GENERATOR_MB = 60.0, 1024.0  # or the run's limits, where those are higher

_NAMES_A_SIGNAL = re.compile(
    r"SIG(TERM|INT|HUP|QUIT|KILL)|KeyboardInterrupt|(signal (1|2|3|9|15)|status 1(29|3[017]|43))\b"
)
_WAIT_AFTER_SIGNAL, _WAIT_AFTER_FIRST_ERROR = 1.0, 0.2

_failed_solvers: set[str] = set()
_held_cache_locks: set[str] = set()


def serve(pipes: WorkerPipes, scratch: Path) -> None:
    """Answer each request, a `Method` to warm up or a `Task` to run, until the pool ends.

    Args:
        pipes: The descriptors that the pool has passed to this process.
        scratch: A folder that runs may make. The pool removes it.
    """
    die_with_parent(pipes.parent_watch)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # as for SIGTERM: no traceback, and no answer
    adopt_orphans()
    wrap_compilation(cache_lock)
    with suppress(OSError):  # if memory runs out, the system should spare the record's writer
        Path("/proc/self/oom_score_adj").write_text("500")
    connection = Connection(pipes.connection)
    with suppress(EOFError):
        while True:
            request = connection.recv()
            if isinstance(request, Task):
                fields = _run(request, pipes, scratch)
                if fields["status"] == "error":
                    _wait_for_job_signal(request.key.solver, fields["error"])
                connection.send(request.line(**fields))
            else:
                _warm_up(request)
                connection.send(None)


def _run(task: Task, pipes: WorkerPipes, scratch: Path) -> Fields:
    generator_limits = _generator_limits(task)
    made, generator_reads = _make_instance(
        task.recipe, task.key.seed, task.key.run, task.problem, generator_limits, task.folder, pipes
    )
    method = task.method
    reads = None if method.package is None else Reads(task.folder, method.package, scratch)
    limits = Limits(
        task.time_limit, task.memory_limit, SET_UP_SECONDS, method.starts_processes, method.external
    )

    def measure() -> Fields:
        case = made["case"]
        fields, trace = supervise(partial(_solve, task, case, scratch), limits, pipes, reads)
        fields = merge_reports(
            fields, trace, case.pair, method.problem_on(case), task.witness_above
        )
        return fields | {"instance": case.instance}

    if "error" in made:
        fields = {"status": made["status"], "error": f"making the instance: {made['error']}"}
    else:
        fields = on_warm_pages(task, measure)
    observed = [each for each in (generator_reads, reads) if each]
    files = {name: digest for each in observed for name, digest in each.files().items()}
    if generator_reads and UNSTEADY in generator_reads.files().values():
        _make_instance.cache_clear()
    assumed = any(each.assumed for each in observed)
    return fields | {"reads": files or None, "reads_assumed": assumed or None}


def _solve(task: Task, case: Case, scratch: Path, meter: Meter, reporter: Reporter) -> Fields:
    """The work of a run's child process."""
    wrap_compilation(lambda _kernel: meter.paused())  # for kernels that the warm-up did not reach
    grace = _GRACE_SECONDS + _GRACE_PER_SYMBOL * (len(case.pair.x) + len(case.pair.y))
    allowed_seconds = task.time_limit * (1 + _GRACE_SHARE) + grace
    context = RunContext(
        time_limit=task.time_limit,
        memory_limit=task.memory_limit,
        seed=task.solver_seed,
        scratch=scratch,
        reporter=reporter,
        start_meter=partial(meter.start, allowed_seconds),
        stop_meter=meter.stop,
    )
    answer = task.method.solve(case, context)
    problem = task.method.problem_on(case)
    return answer.with_reversals(problem, case.planted).fields(task.witness_above)


@lru_cache(maxsize=1)  # the runs on one instance come one after the other
def _make_instance(
    recipe: Recipe,
    seed: int,
    run: int,
    problem: str,
    limits: Limits | None,
    folder: Path,
    pipes: WorkerPipes,
) -> tuple[Fields, Reads | None]:
    """The `case`, or the fields of a failure. A user's generator makes it in an observed child."""

    def make(*_: object) -> Fields:
        case = recipe.make(seed, run, json.loads(problem))
        problem_of(case.pair.x, case.pair.y, **case.keywords)
        return {"case": case}

    if limits and isinstance(recipe, OwnGenerated):
        reads = Reads(folder, recipe.code.package)
        return supervise(make, limits, pipes, reads)[0], reads
    try:
        return make(), None
    except Exception as error:
        return failure_fields(error), None


def _generator_limits(task: Task) -> Limits | None:
    """A user's generator may crash or hang, so it is supervised like a solver."""
    if not isinstance(task.recipe, OwnGenerated):
        return None
    seconds = max(_GENERATOR_SECONDS, task.time_limit)
    return Limits(seconds, max(_GENERATOR_MB, task.memory_limit), set_up_seconds=seconds)


def _wait_for_job_signal(solver: str, error: str) -> None:
    """A signal to the whole job may reach a solver first, and is no fault of the solver's.

    If that was the cause, this worker is killed while it waits, and the error is never stored.
    """
    if _NAMES_A_SIGNAL.search(error):
        time.sleep(_WAIT_AFTER_SIGNAL)
    elif solver not in _failed_solvers:  # it may have caught the signal, and failed in its own way
        time.sleep(_WAIT_AFTER_FIRST_ERROR)
    _failed_solvers.add(solver)


def _warm_up(method: Method) -> None:
    """Compile a solver's kernels, and leave this process cheap to fork."""
    with suppress(Exception):  # the runs will meet the same error, and record it
        _ = method.version  # cached now, as the source may be edited during a long experiment
        method.warm_up()
    for thread in threading.enumerate():
        if thread is not threading.current_thread():
            thread.join(1)  # a fork must find no lock held
    gc.freeze()  # a collection in a child would copy every page that holds an object
    # Freed pages would slow each fork, and a child could fill them without its memory growing.
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


def wrap_compilation(context: Callable[[Any], AbstractContextManager[Any]]) -> None:
    """From now on, this process loads, compiles and saves each kernel in `context(kernel)`.

    numba's own events would not do: those that name the kernel leave out its cache.
    """
    compile_kernel = Dispatcher.compile

    def compile_within(kernel: Any, signature: Any) -> Any:
        with global_compiler_lock, context(kernel):
            return compile_kernel(kernel, signature)

    Dispatcher.compile = compile_within  # type: ignore[method-assign, assignment]


@contextmanager
def cache_lock(kernel: Any) -> Iterator[None]:
    """Keep two processes from filling one kernel's cache at once, which can crash numba.

    Each kernel has its own lock, so different ones still compile side by side. A kernel takes its
    lock before those of the kernels that it calls, so the locks cannot form a cycle.
    """
    cache_folder = kernel.stats.cache_path
    name = f"{cache_folder} {kernel.py_func.__module__} {kernel.py_func.__qualname__}"
    with ExitStack() as held:
        if cache_folder is not None and name not in _held_cache_locks:
            _held_cache_locks.add(name)
            held.callback(_held_cache_locks.remove, name)
            with suppress(OSError):
                path = Path(cache_folder) / f"{zlib.crc32(name.encode()):08x}.lock"
                fcntl.flock(held.enter_context(path.open("a")), fcntl.LOCK_EX)
        yield


if __name__ == "__main__":
    serve(WorkerPipes(int(sys.argv[1]), int(sys.argv[2])), Path(sys.argv[3]))
