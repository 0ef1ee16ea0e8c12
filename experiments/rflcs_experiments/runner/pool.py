"""The workers of this process, as joblib's tasks see them: here, or on a node of a cluster."""

import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import Pipe
from typing import Any
from uuid import uuid4

from rflcs_experiments.record.history import Line
from rflcs_experiments.runner.child import SET_UP_SECONDS
from rflcs_experiments.runner.lifeline import describe_exit, kill_group
from rflcs_experiments.runner.methods.method import Method
from rflcs_experiments.runner.task import Task

_ONE_THREAD = {
    f"{library}_THREADS": "1"
    for library in (
        *("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM"),
        *("NUMBA_NUM", "NUMEXPR_NUM", "RAYON_NUM", "VECLIB_MAXIMUM"),
    )
}


class WorkerLostError(Exception):
    """A worker died or hung."""


class PoolClosedError(Exception):
    """The run was abandoned on purpose, so it has no result."""


class Worker:
    def __init__(self) -> None:
        self.warm: set[str] = set()
        self._scratch = os.path.join(tempfile.gettempdir(), f"rflcs-{uuid4().hex}")
        self._connection, theirs = Pipe()
        lifeline, self._lifeline = os.pipe()
        descriptors = [theirs.fileno(), lifeline]
        module = "rflcs_experiments.runner.worker"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, *map(str, descriptors), self._scratch],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=descriptors,
            env={**os.environ, **_ONE_THREAD},
            start_new_session=True,  # Ctrl-C is for the main process alone
        )
        theirs.close()
        os.close(lifeline)

    def ask(self, request: Task | Method, timeout: float | None = None) -> Any:
        with suppress(EOFError, OSError):
            self._connection.send(request)
            if self._connection.poll(timeout):
                return self._connection.recv()
        self.kill()
        raise WorkerLostError(f"the worker process {describe_exit(self._process.returncode)}")

    def kill(self) -> None:
        if self._process.returncode is None:
            kill_group(self._process.pid)
        self._process.wait()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def __del__(self) -> None:
        with suppress(AttributeError):
            os.close(self._lifeline)


class Pool:
    """Lends each thread a worker, and starts one where none is idle."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._workers: set[Worker] = set()
        self._idle: list[Worker] = []
        self._fatal_warm_ups: set[str] = set()
        self._closed = False

    def run(self, task: Task) -> Line:
        for _ in range(2):  # a solver's crash spares its worker, so the run is seldom to blame
            try:
                with self._borrowed(warm_for=task) as worker:
                    return worker.ask(task)
            except WorkerLostError as error:
                cause = str(error)
        return task.line("error", error=cause)

    def warm_up(self, tasks: list[Task]) -> None:
        for task in tasks:
            with self._borrowed(warm_for=task):
                pass

    def close(self) -> None:
        with self._lock:
            self._closed = True
            workers, self._workers, self._idle = self._workers, set(), []
        for worker in list(workers):
            worker.kill()

    @contextmanager
    def _borrowed(self, warm_for: Task) -> Iterator[Worker]:
        worker = self._warmed(self._take(), warm_for)
        try:
            yield worker
        except WorkerLostError:
            self._discard(worker)
            raise
        self._idle.append(worker)

    def _take(self) -> Worker:
        with self._lock:
            if self._closed:
                raise PoolClosedError
            worker = self._idle.pop() if self._idle else Worker()
            self._workers.add(worker)
            return worker

    def _warmed(self, worker: Worker, task: Task) -> Worker:
        solver = task.key.solver
        if solver in worker.warm or solver in self._fatal_warm_ups:
            return worker
        try:
            worker.ask(task.method, SET_UP_SECONDS)
        except WorkerLostError:
            # Each run of this solver now loads its kernels itself, and can crash on its own.
            self._fatal_warm_ups.add(solver)
            self._discard(worker)
            return self._take()
        worker.warm.add(solver)
        return worker

    def _discard(self, worker: Worker) -> None:
        self._workers.discard(worker)
        if self._closed:
            raise PoolClosedError
