"""The worker: a process that lives on from run to run, with its kernels and its last instance.

It serves either one of the user's functions, or the library's solvers and the user's commands.
"""

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path

from rflcs.budget import MEGABYTE
from rflcs_experiments.record.runs import last_moment
from rflcs_experiments.runner import system
from rflcs_experiments.runner.compilation import cache_lock, wrap_compilation
from rflcs_experiments.runner.conclusion import conclude, without_instance
from rflcs_experiments.runner.journal import Journal
from rflcs_experiments.runner.keeper import end_descendants
from rflcs_experiments.runner.measurement import Meter
from rflcs_experiments.runner.reads import Observer, Started, seen_in
from rflcs_experiments.runner.replies import Fields, Reporter, failure_fields
from rflcs_experiments.runner.solvers import Case, RunContext
from rflcs_experiments.runner.task import Request, Response, Task
from rflcs_experiments.runner.user_code import FreshStart, UserCode
from rflcs_experiments.runner.warm_pages import PeakHistory, touch_and_free

# How long a solver may overstay before it is killed, which costs a new worker.
_GRACE_SECONDS = 1.4
_GRACE_PER_SYMBOL = 1e-7  # for encoding and verification

_THREAD_END_SECONDS = 0.05
_MOST_UNTRIMMED_BYTES = MEGABYTE
_MOST_LEAKED_BYTES = 200 * MEGABYTE


class Worker:
    """Answers one request after another.

    Args:
        scratch: Its folder, which holds the meter and the journal.
    """

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._meter = Meter.shared(scratch)
        self._meter.pid = os.getpid()
        self._journal = Journal(scratch)
        self._warm_kernels: set[str] = set()
        self._peaks = PeakHistory()
        self._case: Case | None = None
        self._instance_key: object = None
        self._function: _FunctionHost | None = None
        self._is_spent = False  # a run has left something behind that cannot be removed
        self._trimmed_bytes = 0
        wrap_compilation(cache_lock)
        wrap_compilation(lambda _kernel: self._meter.paused())

    def answer(self, request: Request) -> Response:
        step = {"warm up": self._warm_up, "generate": self._generate, "run": self._run}
        fields = step[request.step](request.task)
        _join_threads()
        if threading.active_count() > 1 or not _flush_output():
            self._is_spent = True
        return Response(fields, self._is_spent)

    def _warm_up(self, task: Task) -> Fields:
        method = task.method
        if method.kernels not in self._warm_kernels:
            self._warm_kernels.add(method.kernels)
            with suppress(Exception):  # the runs will meet the same error, and record it
                method.warm_up()
            _join_threads()
            _collect_garbage()
        return {}

    def _generate(self, task: Task) -> Fields:
        """Call the user's generator. The fields have its `case`, or else its failure."""

        def make() -> Fields:
            self._meter.start(task.time_limit)
            return {"case": task.make_case()}

        fields, _ = self._attempt(make, task, task.generator)
        return fields | {"seen": seen_in(self._journal.take(with_forks=True), task.home)}

    def _run(self, task: Task) -> Fields:
        self._warm_up(task)
        try:
            case = self._case_of(task)
        except Exception as error:
            return without_instance(failure_fields(error))
        touch_and_free(self._peaks.expected(task))
        code = task.method.code
        ending, measured = self._attempt(partial(self._solve, task, case), task, code)
        entries = self._journal.take(with_forks=code is not None)
        fields = conclude(task, case, ending, measured, entries)
        self._peaks.add(task, fields)
        return fields

    def _case_of(self, task: Task) -> Case:
        """The runs on one instance come one after the other, so the last one is kept."""
        if self._case and self._instance_key != task.instance_key:
            self._trimmed_bytes -= self._case.pair.x.nbytes + self._case.pair.y.nbytes
            self._case = None
        if self._case is None:
            self._case = task.make_case()
            self._instance_key = task.instance_key
        return self._case

    def _solve(self, task: Task, case: Case) -> Fields:
        symbols = len(case.pair.x) + len(case.pair.y)
        grace = _GRACE_SECONDS + _GRACE_PER_SYMBOL * symbols
        context = RunContext(
            time_limit=task.time_limit,
            memory_limit=task.memory_limit,
            seed=task.solver_seed,
            scratch=self._scratch,
            reporter=Reporter(self._journal.add),
            start_meter=partial(self._meter.start, last_moment(task.time_limit) + grace),
            stop_meter=self._meter.stop,
        )
        answer = task.method.solve(case, context)
        problem = task.method.problem_on(case)
        return answer.with_reversals(problem, case.planted).fields(task.witness_above)

    def _attempt(
        self, work: Callable[[], Fields], task: Task, code: UserCode | None
    ) -> tuple[Fields, Fields]:
        """Do the work, and clear up after it. Returns how it ended, and its measurements."""
        meter = self._meter
        if code and not self._function:
            observer = Observer(code, task.home, self._scratch, self._journal.add)
            self._function = _FunctionHost(observer)
        function = self._function
        began_ns = time.time_ns()
        meter.set_up(self._trim())
        try:
            with function.observer.watching() if function else nullcontext():
                ending = work()
        except BaseException as error:
            meter.stop()
            ending = failure_fields(error)
        if os.getpid() != meter.pid:  # a fork of the solver has returned from it too
            os._exit(0)
        meter.stop()

        left_processes = bool(function or task.method.external) and end_descendants()
        descendants_cpu = system.descendants_cpu() - meter.descendants_cpu
        if function:
            if left_processes or descendants_cpu > 0:  # Python has no event for some ways to start
                self._journal.add(Started(began_ns))
            self._is_spent = left_processes or not function.clear_up()
        elif left_processes:
            self._is_spent = system.has_descendants()
        held = self._trim()  # this worker may now be idle for long
        if function and function.has_leaked(held.private):
            self._is_spent = True
        return ending, meter.fields(descendants_cpu)

    def _trim(self) -> system.Memory:
        """Give back the memory that earlier runs have freed, and return what is held then."""
        held = system.memory_of(self._meter.pid)
        if held.private > self._trimmed_bytes + _MOST_UNTRIMMED_BYTES:
            _collect_garbage()
            system.return_free_memory()
            held = system.memory_of(self._meter.pid)
            self._trimmed_bytes = held.private
        self._trimmed_bytes = min(self._trimmed_bytes, held.private)
        return held


class _FunctionHost:
    """What a worker needs for the one function of the user's that it serves."""

    def __init__(self, observer: Observer) -> None:
        self.observer = observer
        self._fresh_start = FreshStart(self.observer.is_own)
        self._bytes_after_first_run = 0

    def clear_up(self) -> bool:
        """Remove what a run has left, and return whether the process can serve another."""
        _flush_output()
        if self.observer.changed_process:
            return False
        try:
            self._fresh_start.restore()
        except OSError:  # the current folder is gone, say
            return False
        _collect_garbage()
        return True

    def has_leaked(self, held_bytes: int) -> bool:
        """Whether the process has grown much since its first run, which loaded the libraries."""
        self._bytes_after_first_run = self._bytes_after_first_run or held_bytes
        return held_bytes > self._bytes_after_first_run + _MOST_LEAKED_BYTES


def _collect_garbage() -> None:
    """What survives is frozen, or each collection would go through all of numba's objects."""
    gc.collect()
    gc.freeze()


def _join_threads() -> None:
    """Give the threads that have done their work a moment to end."""
    others = [thread for thread in threading.enumerate() if thread is not threading.main_thread()]
    deadline = time.monotonic() + _THREAD_END_SECONDS
    for thread in others:
        with suppress(AssertionError, RuntimeError):  # Python cannot wait for a library's thread
            thread.join(max(0, deadline - time.monotonic()))


def _flush_output() -> bool:
    """Returns whether the streams still work. A solver may have closed them."""
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except (OSError, ValueError, AttributeError):
        return False
    return True


def serve(handle: int, scratch: Path) -> None:
    """Answer requests until the supervisor closes the connection that has this handle."""
    connection = system.inherited_connection(handle)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    system.adopt_descendants()
    system.prepare_worker()
    worker = Worker(scratch)
    with suppress(EOFError):
        while True:
            connection.send(worker.answer(connection.recv()))


if __name__ == "__main__":
    serve(int(sys.argv[1]), Path(sys.argv[2]))
