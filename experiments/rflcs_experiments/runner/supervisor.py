"""The supervisor of one worker: it sends a request, and holds the worker to its limits."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path

import psutil

from rflcs.budget import MEGABYTE
from rflcs_experiments.record.provenance import scrubbed
from rflcs_experiments.runner import journal, system
from rflcs_experiments.runner.conclusion import KILLED, conclude, over_memory
from rflcs_experiments.runner.keeper import kill_tree
from rflcs_experiments.runner.measurement import (
    SET_UP_SECONDS,
    MemorySampler,
    Meter,
    SuspensionDetector,
)
from rflcs_experiments.runner.reads import Started, seen_in
from rflcs_experiments.runner.replies import Fields
from rflcs_experiments.runner.task import Request, Response

_POLL_SECONDS = 0.02
_MOST_OUTPUT_BYTES = 2**20
_SHOWN_OUTPUT = 200
_KEPT_OUTPUT_BYTES = 2**13  # more than is shown, as a path must be whole to be recognised

_THREAD_VARIABLES = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS"),
    *("NUMBA_NUM_THREADS", "NUMEXPR_NUM_THREADS", "RAYON_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
)
# Dask sets these in its workers, and in a process that starts a local cluster. The first is slow.
_DASK_PREFIXES = ("MALLOC_TRIM_THRESHOLD_", "DASK_", "__DASK_")


class WorkerLostError(Exception):
    """A worker died, and its solver is not to blame."""


class Supervisor:
    """Starts a worker, through its keeper. One thread at a time may use it."""

    def __init__(self) -> None:
        self.is_alive = True
        self._scratch = Path(tempfile.mkdtemp(prefix="rflcs-"))
        self._meter = Meter.shared(self._scratch)
        self._output = _Output(self._scratch / "output")
        self._connection, its_connection = Pipe()
        with its_connection:
            self._keeper = system.start_python(
                "rflcs_experiments.runner.keeper",
                its_connection.fileno(),
                self._scratch,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._output.file,
                bufsize=0,
                env=_worker_environment(),
            )

    def ask(self, request: Request) -> Fields:
        """Have the worker do a step. Afterwards `is_alive` says whether it can do another.

        Returns:
            The fields of the run, or of the generator's call, however it ended.

        Raises:
            SuspendedError: The machine or the job stood still, so the run must be done again.
            WorkerLostError: The worker died before it came to the solver, or its keeper died.
        """
        method = request.task.method
        is_run = request.step == "run"
        self._meter.reset(external=is_run and method.external)
        self._output.clear()
        limit_bytes = request.task.memory_limit * MEGABYTE
        sampler = MemorySampler(self._meter, limit_bytes, method.is_own or not is_run)
        suspension = SuspensionDetector()

        began_ns = time.time_ns()
        outcome = self._watch(request, sampler, suspension)
        seconds = self._meter.seconds()
        if isinstance(outcome, Response):
            fields = outcome.fields
            self.is_alive = not outcome.is_spent
        else:
            noticed = [Started(began_ns)] if sampler.descendants else []
            fields = self._conclude_without_worker(request, outcome, noticed)
        if seconds:
            suspension.check(seconds)
        if fields.get("status") == "error":
            fields["error"] += self._output.remark()
        return fields

    def ask_to_end(self) -> None:
        """Have the keeper kill the worker. Any thread may call this."""
        with suppress(OSError, ValueError):
            assert self._keeper.stdin
            self._keeper.stdin.write(b"x")

    def close(self) -> None:
        """End the worker and all that it started, and remove its files."""
        self._end()
        self._connection.close()
        self._output.file.close()
        self._meter = Meter()  # Windows cannot remove a file that is mapped
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _watch(
        self, request: Request, sampler: MemorySampler, suspension: SuspensionDetector
    ) -> Response | Fields | None:
        """Wait for the response, or a cause to kill the worker. None says that it has died."""
        task = request.task
        with suppress(EOFError, ConnectionError):
            self._connection.send(request)
            suspension.restart()
            while not self._connection.poll(_POLL_SECONDS):
                if self._keeper.poll() is not None:
                    return None
                suspension.tick(self._is_stopped())
                if not self._meter.started:
                    suspension.restart()
                suspension.check(task.time_limit)
                self._output.trim()
                if sampler.is_over_memory():
                    return over_memory(task.memory_limit)
                if time.perf_counter() > self._meter.deadline:
                    return self._overdue(request)
            suspension.tick()
            with suppress(OSError):  # it died in the middle of its response
                return self._connection.recv()
        return None

    def _is_stopped(self) -> bool:
        with suppress(psutil.Error):
            pid = self._meter.pid
            return bool(pid) and psutil.Process(pid).status() == psutil.STATUS_STOPPED
        return False

    def _overdue(self, request: Request) -> Fields:
        if request.step == "run" and self._meter.started:
            return KILLED
        seconds = request.task.time_limit if self._meter.started else SET_UP_SECONDS
        return {"status": "error", "error": f"not ready after {seconds:g} s"}

    def _conclude_without_worker(
        self, request: Request, cause: Fields | None, noticed: list[Started]
    ) -> Fields:
        """End the worker, and give the fields of its step from what it has left.

        Args:
            request: The step.
            cause: Why the worker is killed, or None if it died by itself.
            noticed: Entries that its journal may lack.
        """
        meter = self._meter
        stopped = meter.stopped or time.perf_counter()
        verdict = self._end()
        meter.stopped = stopped
        meter.cpu = 0  # the keeper's count has it
        if verdict is None:
            raise WorkerLostError(f"the worker's keeper {describe_exit(self._keeper.returncode)}")
        code, total_cpu = verdict
        if not meter.base_bytes and cause is None:
            raise WorkerLostError(f"the worker {describe_exit(code)}{self._output.remark()}")
        ending = cause or {"status": "error", "error": f"its process {describe_exit(code)}"}
        if not meter.base_bytes:
            return ending

        task = request.task
        entries = journal.left_in(self._scratch) + noticed
        if request.step == "generate":
            return ending | {"seen": seen_in(entries, task.home)}
        measured = meter.fields(total_cpu - meter.own_cpu - meter.descendants_cpu)
        return conclude(task, task.make_case(), ending, measured, entries)

    def _end(self) -> tuple[int, float] | None:
        """The worker's exit code and the CPU seconds of all its processes, if the keeper tells."""
        self.is_alive = False
        assert self._keeper.stdin
        assert self._keeper.stdout
        if self._keeper.stdout.closed:
            return None
        self.ask_to_end()
        with self._keeper:
            told = self._keeper.stdout.readline().split()
        if told:
            return int(told[0]), float(told[1])
        if self._meter.pid:
            kill_tree(self._meter.pid)
        return None


class _Output:
    """The file that takes all that a worker and its solvers print. Only the end matters."""

    def __init__(self, path: Path) -> None:
        self.file = path.open("ab", buffering=0)
        self._path = path
        self._end_of_removed = b""

    def clear(self) -> None:
        self._end_of_removed = b""
        if self._size():
            self.file.truncate(0)
            self.file.seek(0)

    def trim(self) -> None:
        if self._size() > _MOST_OUTPUT_BYTES:
            end = self._end()
            self.clear()
            self._end_of_removed = end

    def remark(self) -> str:
        """What to add to the message of an error."""
        text = self._end().replace(b"\0", b"").decode(errors="replace")
        if not text.strip():
            return ""
        return f"; its last output: {scrubbed(text)[-_SHOWN_OUTPUT:]}"

    def _size(self) -> int:
        return os.fstat(self.file.fileno()).st_size

    def _end(self) -> bytes:
        with self._path.open("rb") as file:
            file.seek(max(0, self._size() - _KEPT_OUTPUT_BYTES))
            return (self._end_of_removed + file.read(_KEPT_OUTPUT_BYTES))[-_KEPT_OUTPUT_BYTES:]


def describe_exit(code: int) -> str:
    """How a process ended, from an exit code as `subprocess` gives it.

    >>> describe_exit(-15), describe_exit(3)
    ('was killed by SIGTERM', 'exited with status 3')
    """
    if code >= 0:
        return f"exited with status {code}"
    names = {member.value: member.name for member in signal.Signals}
    return f"was killed by {names.get(-code, f'signal {-code}')}"


def _worker_environment() -> dict[str, str]:
    """The same on every back end, so that results and times are too."""
    kept = {key: value for key, value in os.environ.items() if not key.startswith(_DASK_PREFIXES)}
    # The hash seed sets the order of a set of strings, and Dask has a seed of its own.
    return kept | dict.fromkeys(_THREAD_VARIABLES, "1") | {"PYTHONHASHSEED": "0"}
