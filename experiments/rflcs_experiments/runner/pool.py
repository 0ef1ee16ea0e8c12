"""The workers of this process, as joblib's tasks see them: here, or on a node of a cluster."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rflcs_experiments.record.history import Line
from rflcs_experiments.runner.meter import SET_UP_SECONDS
from rflcs_experiments.runner.task import Task
from rflcs_experiments.runner.worker_handle import Worker, WorkerLostError

_END_OF_JOB_SECONDS = 1.0


class PoolClosedError(Exception):
    """The run was abandoned on purpose, so it has no result."""


class Pool:
    """Lends each thread a worker, and starts one where none is idle."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._workers: set[Worker] = set()
        self._idle: list[Worker] = []
        self._fatal_warm_ups: set[str] = set()
        self._has_replaced = False
        self._closed = threading.Event()

    def run(self, task: Task) -> Line:
        for _ in range(2):  # a solver's crash spares its worker, so the run is seldom to blame
            try:
                with self._borrowed(warm_for=task) as worker:
                    return worker.ask(task)
            except WorkerLostError as error:
                cause = str(error)
        if self._closed.wait(_END_OF_JOB_SECONDS):  # a signal to the job may reach workers first
            raise PoolClosedError
        return task.line("error", error=cause)

    def warm_up(self, tasks: list[Task]) -> None:
        for task in tasks:
            with self._borrowed(warm_for=task):
                pass

    def replace_swollen_workers(self, most_bytes: int) -> None:
        """Compiling can triple a worker's size, and so the cost of each fork. Loading does not.

        Only once, as the kernels may have no cache to be loaded from.
        """
        swollen = [worker for worker in self._idle if worker.resident_bytes() > most_bytes]
        if swollen and not self._has_replaced:
            self._has_replaced = True
            for worker in swollen:
                self._idle.remove(worker)
                worker.kill()
                self._discard(worker)

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            workers, self._workers, self._idle = list(self._workers), set(), []
        for worker in workers:
            worker.dismiss()
        for worker in workers:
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
            if self._closed.is_set():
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
        if self._closed.is_set():
            raise PoolClosedError
