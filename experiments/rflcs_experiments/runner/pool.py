"""The workers of one machine: which one a run goes to, and when a run is tried again."""

import random
import re
import threading
import time
from collections import defaultdict
from pathlib import Path
from typing import TypeAlias

from rflcs_experiments.record.files import file_digest
from rflcs_experiments.record.runs import Line
from rflcs_experiments.runner.conclusion import without_instance
from rflcs_experiments.runner.measurement import SuspendedError
from rflcs_experiments.runner.replies import Fields
from rflcs_experiments.runner.supervisor import Supervisor, WorkerLostError
from rflcs_experiments.runner.task import Made, Request, Task
from rflcs_experiments.runner.user_code import UserCode

# What a worker serves: a user's function with its config's folder, or None for all other solvers.
WorkerKind: TypeAlias = tuple[UserCode, Path] | None

# A user's generator has these limits, or the run's where those are higher.
GENERATOR_SECONDS = 60.0
GENERATOR_MB = 1024.0

_TRIES_IF_SUSPENDED = 5
_TRIES_IF_LOST = 2

_NAMES_A_SIGNAL = re.compile(
    r"SIG(TERM|INT|HUP|QUIT|KILL)|KeyboardInterrupt|(signal (1|2|3|9|15)|status 1(29|3[017]|43))\b"
)
_WAIT_AFTER_SIGNAL = 1.0
_WAIT_AFTER_FIRST_ERROR = 0.2


class PoolClosedError(Exception):
    """The run was abandoned on purpose, so it has no result."""


class Pool:
    """Lends each calling thread a worker, and starts a new one when none that fits is idle.

    Args:
        jobs: How many threads use it at once.
        most_idle: How many idle workers it keeps. By default, four for each job, and at least 16.
    """

    def __init__(self, jobs: int, most_idle: int | None = None) -> None:
        self._jobs = jobs
        self._most_idle = most_idle or max(16, 4 * jobs)
        self._lock = threading.Lock()
        self._busy: set[Supervisor] = set()
        self._idle: dict[WorkerKind, list[Supervisor]] = defaultdict(list)
        self._generated: dict[object, Fields] = {}  # the latest instances of users' generators
        self._failed_solvers: set[str] = set()
        self._closed = threading.Event()

    def run(self, task: Task) -> Line:
        """Do a run.

        Args:
            task: The run.

        Returns:
            Its line for the record, even if it failed. If a user's code took part, `seen` has what
            each function or command did with the user's files, by its key, and `took` has the
            seconds of it all. These two are not for the record.

        Raises:
            PoolClosedError: The pool was closed before the run ended.
        """
        began = time.perf_counter()
        if task.generator is None:
            fields = self._ask(Request("run", task), task.method.code)
        else:
            fields = self._run_on_generated(task)
        if fields["status"] == "error":
            self._wait_for_job_signal(task.key.solver, fields["error"])
        if "seen" in fields:
            fields["took"] = time.perf_counter() - began
        return task.line(**fields)

    def warm_up(self, task: Task) -> None:
        """Compile a task's solver."""
        self._ask(Request("warm up", task), None)

    def close(self) -> None:
        """End the workers. A run that is under way raises `PoolClosedError` in its thread."""
        with self._lock:
            self._closed.set()
            idle = [worker for workers in self._idle.values() for worker in workers]
            self._idle.clear()
            for worker in (*self._busy, *idle):
                worker.ask_to_end()
        for worker in idle:
            worker.close()

    def _run_on_generated(self, task: Task) -> Fields:
        made = self._generate(task)
        if "case" in made:
            given = task._replace(recipe=Made(made["case"]))
            fields = self._ask(Request("run", given), task.method.code)
        else:
            fields = without_instance(made)
        if "seen" in made:
            fields["seen"] = fields.get("seen", {}) | {task.key.generator: made["seen"]}
        return fields

    def _generate(self, task: Task) -> Fields:
        """A user's generator may crash or hang, so it is supervised like a solver."""
        limited = task._replace(
            time_limit=max(GENERATOR_SECONDS, task.time_limit),
            memory_limit=max(GENERATOR_MB, task.memory_limit),
        )
        key = (task.instance_key, task.folder, limited.time_limit, limited.memory_limit)
        made = self._generated.get(key)
        if made is None or not _is_up_to_date(made, task.home):
            made = self._ask(Request("generate", limited), task.generator)
            with self._lock:
                self._generated[key] = made
                if len(self._generated) > self._jobs:
                    del self._generated[next(iter(self._generated))]
        return made

    def _ask(self, request: Request, code: UserCode | None) -> Fields:
        """Try again, on another worker, after a mishap that is no fault of the solver's."""
        kind = None if code is None else (code, request.task.folder)
        suspensions = losses = 0
        while suspensions < _TRIES_IF_SUSPENDED:
            worker = self._take(kind)
            try:
                return worker.ask(request)
            except SuspendedError:
                suspensions += 1
                worker.is_alive = False
            except WorkerLostError as error:
                losses += 1
                if losses == _TRIES_IF_LOST:
                    return {"status": "error", "error": str(error)}
            except BaseException:
                worker.is_alive = False
                raise
            finally:
                self._give_back(worker, kind)
        return {"status": "error", "error": f"suspended in each of {suspensions} tries"}

    def _take(self, kind: WorkerKind) -> Supervisor:
        with self._lock:
            if self._closed.is_set():
                raise PoolClosedError
            idle = self._idle[kind]
            worker = idle.pop() if idle else Supervisor()
            self._busy.add(worker)
            return worker

    def _give_back(self, worker: Supervisor, kind: WorkerKind) -> None:
        with self._lock:
            self._busy.remove(worker)
            is_closed = self._closed.is_set()
            leaving: Supervisor | None = worker
            if worker.is_alive and not is_closed:
                self._idle[kind].append(worker)
                leaving = self._pop_surplus()
        if leaving:
            leaving.close()
        if is_closed:
            raise PoolClosedError

    def _pop_surplus(self) -> Supervisor | None:
        """An idle worker to end, if there are too many.

        It is chosen at random: runs go round the solvers, so the longest idle is needed next.
        """
        if sum(map(len, self._idle.values())) <= self._most_idle:
            return None
        occupied = [workers for workers in self._idle.values() if workers]
        return random.SystemRandom().choice(occupied).pop()

    def _wait_for_job_signal(self, solver: str, error: str) -> None:
        """A signal to the whole job may reach a solver first, and is no fault of the solver's.

        If that was the cause, the pool is closed during this wait, and the error is never stored.
        """
        seconds = 0.0
        if _NAMES_A_SIGNAL.search(error):
            seconds = _WAIT_AFTER_SIGNAL
        elif solver not in self._failed_solvers:  # it may have caught the signal, and then failed
            seconds = _WAIT_AFTER_FIRST_ERROR
        self._failed_solvers.add(solver)
        if self._closed.wait(seconds):
            raise PoolClosedError


def _is_up_to_date(made: Fields, folder: Path) -> bool:
    """Whether a generator would make the same again. What it lists or starts may have changed."""
    seen = made.get("seen")
    if seen is None or seen.listed or seen.started_process:
        return False
    return all(file_digest(folder / path) == digest for path, digest in seen.read.items())
