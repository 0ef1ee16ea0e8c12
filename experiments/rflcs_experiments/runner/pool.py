"""The worker processes of one machine: starting them, lending them to threads, and ending them."""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any
from uuid import uuid4

from rflcs_experiments.record.history import Line
from rflcs_experiments.runner.measurement import SET_UP_SECONDS
from rflcs_experiments.runner.processes import describe_exit, kill_group, resident_bytes
from rflcs_experiments.runner.solvers import Method
from rflcs_experiments.runner.task import Task

_JOB_SIGNAL_SECONDS = 1.0  # for a signal to the whole job to reach this process too
_SHUTDOWN_SECONDS = 2.0  # for a worker to end its run's processes

_THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"),
    *("NUMBA_NUM_THREADS", "NUMEXPR_NUM_THREADS", "RAYON_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
)
# Dask sets these in its workers, and in a process that starts a local cluster. The first is slow.
_DASK_PREFIXES = ("MALLOC_TRIM_THRESHOLD_", "DASK_", "__DASK_")


class PoolClosedError(Exception):
    """The run was abandoned on purpose, so it has no result."""


class _WorkerLostError(Exception):
    """A worker died or hung."""


class Pool:
    """Lends each calling thread a worker, and starts a new one when none is idle."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._workers: set[_Worker] = set()
        self._idle: list[_Worker] = []
        self._fatal_warm_ups: set[str] = set()  # the solvers whose warm-up killed a worker
        self._has_restarted = False
        self._closed = threading.Event()

    def run(self, task: Task) -> Line:
        """Do a run on a worker, and once more on another if that one dies.

        Args:
            task: The run.

        Returns:
            Its line for the record, even if it failed.

        Raises:
            PoolClosedError: The pool was closed before the run ended.
        """
        for _ in range(2):  # a solver's crash spares its worker, so the run is seldom to blame
            worker = self._take_warm_worker(task)
            try:
                line = worker.ask(task)
            except _WorkerLostError as error:
                self._discard(worker)
                cause = str(error)
            else:
                self._idle.append(worker)
                return line
        if self._closed.wait(_JOB_SIGNAL_SECONDS):
            raise PoolClosedError
        return task.line("error", error=cause)

    def warm_up(self, task: Task) -> None:
        """Compile a task's solver."""
        worker = self._take_warm_worker(task)
        self._idle.append(worker)

    def restart_large_workers(self, most_bytes: int) -> None:
        """Compiling can triple a worker's size, and so the cost of each fork. Loading does not.

        This is done only once, as the kernels may have no cache to be loaded from.
        """
        large = [worker for worker in self._idle if resident_bytes(worker.pid) > most_bytes]
        if large and not self._has_restarted:
            self._has_restarted = True
            for worker in large:
                self._idle.remove(worker)
                worker.kill()
                self._discard(worker)

    def close(self) -> None:
        """End the workers. A run that is under way raises `PoolClosedError` in its thread."""
        with self._lock:
            self._closed.set()
            workers, self._workers, self._idle = list(self._workers), set(), []
        for worker in workers:
            worker.ask_to_end()
        for worker in workers:
            worker.kill()

    def _take_warm_worker(self, task: Task) -> "_Worker":
        worker, solver = self._take_worker(), task.key.solver
        if solver in worker.warm_solvers or solver in self._fatal_warm_ups:
            return worker
        try:
            worker.ask(task.method, SET_UP_SECONDS)
        except _WorkerLostError:
            # Each run of this solver now loads its kernels itself, and can crash on its own.
            self._fatal_warm_ups.add(solver)
            self._discard(worker)
            return self._take_worker()
        worker.warm_solvers.add(solver)
        return worker

    def _take_worker(self) -> "_Worker":
        with self._lock:
            if self._closed.is_set():
                raise PoolClosedError
            worker = self._idle.pop() if self._idle else _Worker()
            self._workers.add(worker)
            return worker

    def _discard(self, worker: "_Worker") -> None:
        self._workers.discard(worker)
        if self._closed.is_set():
            raise PoolClosedError


class _Worker:
    """A handle on a process that runs `worker.serve`.

    It is no `multiprocessing.Process`, which cannot be given an environment, imports the user's
    script again, and may not be started from a Dask worker.
    """

    def __init__(self) -> None:
        self.warm_solvers: set[str] = set()
        self._scratch = os.path.join(tempfile.gettempdir(), f"rflcs-{uuid4().hex}")
        self._connection, its_connection = Pipe()
        its_parent_watch, self._parent_watch = os.pipe()
        descriptors = [its_connection.fileno(), its_parent_watch]
        module = "rflcs_experiments.runner.worker"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, *map(str, descriptors), self._scratch],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=descriptors,
            env=_worker_environment(),
            start_new_session=True,  # Ctrl-C is for the main process alone
        )
        self.pid = self._process.pid
        its_connection.close()
        os.close(its_parent_watch)

    def ask(self, request: Task | Method, timeout: float | None = None) -> Any:
        with suppress(EOFError, OSError):
            self._connection.send(request)
            if self._connection.poll(timeout):
                return self._connection.recv()
        self.kill()
        raise _WorkerLostError(f"the worker process {describe_exit(self._process.returncode)}")

    def ask_to_end(self) -> None:
        if self._process.poll() is None:
            with suppress(OSError):
                os.write(self._parent_watch, b"x")

    def kill(self) -> None:
        self.ask_to_end()
        try:
            self._process.wait(_SHUTDOWN_SECONDS)
        except subprocess.TimeoutExpired:
            kill_group(self.pid)
            self._process.wait()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def __del__(self) -> None:
        with suppress(AttributeError):
            os.close(self._parent_watch)


def _worker_environment() -> dict[str, str]:
    """The same on every back end, so that results and times are too."""
    kept = {key: value for key, value in os.environ.items() if not key.startswith(_DASK_PREFIXES)}
    # The hash seed sets the order of a set of strings, and Dask has a seed of its own.
    return kept | dict.fromkeys(_THREAD_VARIABLES, "1") | {"PYTHONHASHSEED": "0"}
