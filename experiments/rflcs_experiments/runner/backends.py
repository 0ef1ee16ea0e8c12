"""Where tasks are done: in threads of this process, or through joblib on a Dask cluster.

Either way a thread only hands its task to a `Pool`, and watches over it.
"""

import logging
import sys
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from typing import Any, NamedTuple, Protocol
from uuid import uuid4

from joblib import Parallel, ParallelBackendBase, cpu_count, delayed

from rflcs import RflcsError, UnavailableError
from rflcs.budget import MEGABYTE, machine_memory
from rflcs_experiments.record.provenance import describe_machine
from rflcs_experiments.record.runs import Line
from rflcs_experiments.runner.pool import Pool
from rflcs_experiments.runner.task import Task


class Execute(Protocol):
    """Does the tasks, and calls `keep` with the line of each as soon as it is done.

    `compiling` is told how many solvers are still to be compiled, if that is a step of its own.
    """

    def __call__(
        self,
        tasks: list[Task],
        keep: Callable[[Line], None],
        compiling: Callable[[int], None] = ...,
    ) -> None: ...


_USABLE_MEMORY_SHARE = 0.8
_WORKER_MB = 300  # the interpreter, numba and the kernels
_LEAST_DEFAULT_MB = 1024
_LEAST_SHARE_MB = 64

_WAKE_SECONDS = 0.2

_RESUME_ADVICE = "run the same command to resume"
_CONNECT_SECONDS = 10
_QUEUED_TASKS = 1024  # enough for the workers that join a cluster later

_node_pools: dict[str, Pool] = {}  # on a Dask worker: one for each client that uses the cluster


class Capacity(NamedTuple):
    """How many runs a back end does at once, and each one's share of the memory in megabytes."""

    jobs: int
    memory_limit: float


def local_capacity(wanted_jobs: int | None, largest_limit: float | None) -> Capacity:
    """Fit the jobs into this machine's memory.

    Args:
        wanted_jobs: The runs to do at once, or None for one a core.
        largest_limit: The highest memory limit that an experiment sets, in megabytes, if any.

    Returns:
        As many of the wanted jobs as fit, and at least one.
    """
    usable = _USABLE_MEMORY_SHARE * machine_memory() / MEGABYTE
    needed_by_a_job = (largest_limit or _LEAST_DEFAULT_MB) + _WORKER_MB
    fitting = int(usable // needed_by_a_job)
    jobs = max(1, min(wanted_jobs or cpu_count(), fitting))
    return Capacity(jobs, _memory_share(machine_memory(), jobs))


def _memory_share(total_bytes: float, jobs: int) -> int:
    """The megabytes that each of so many jobs may give to its run."""
    usable = _USABLE_MEMORY_SHARE * total_bytes / MEGABYTE
    return max(_LEAST_SHARE_MB, int(usable / jobs) - _WORKER_MB)


@contextmanager
def local_backend(jobs: int) -> Iterator[Execute]:
    """Run tasks on this machine. Leaving the context ends the workers and any run under way.

    Args:
        jobs: The runs to do at once.

    Yields:
        The function that does a list of tasks. It may be called many times.
    """

    # The pool is closed first, which ends the runs that the threads wait for.
    with ThreadPoolExecutor(jobs, "rflcs-job") as threads, closing(Pool(jobs)) as pool:
        yield _LocalBackend(jobs, threads, pool).execute


class _LocalBackend:
    def __init__(self, jobs: int, threads: ThreadPoolExecutor, pool: Pool) -> None:
        self._jobs = jobs
        self._threads = threads
        self._pool = pool
        self._compiled: set[str] = set()

    def execute(
        self,
        tasks: list[Task],
        keep: Callable[[Line], None],
        compiling: Callable[[int], None] | None = None,
    ) -> None:
        self._compile(tasks, compiling or _ignore)
        # The thread that has a result stores it, so none waits in a queue when Ctrl-C comes.
        self._in_threads(lambda task: keep(self._pool.run(task)), tasks)

    def _compile(self, tasks: list[Task], compiling: Callable[[int], None]) -> None:
        queue = CompileQueue(task for task in tasks if task.method.kernels not in self._compiled)

        def compile_next(_: Task) -> None:
            with queue.next_task() as task:
                self._pool.warm_up(task)
            self._compiled.add(task.method.kernels)
            compiling(queue.unfinished)

        if queue.unfinished:
            compiling(queue.unfinished)
            self._in_threads(compile_next, queue.waiting)
            compiling(0)

    def _in_threads(self, function: Callable[[Task], None], tasks: list[Task]) -> None:
        """joblib's threads would add 10 ms to each call, as it polls for their results."""
        left = deque(tasks)

        def work_off() -> None:
            while True:
                try:
                    task = left.popleft()
                except IndexError:
                    return
                function(task)

        running = {self._threads.submit(work_off) for _ in range(min(self._jobs, len(tasks)))}
        try:
            while running:  # on Windows, Ctrl-C cannot end a wait that has no limit
                ended, running = wait(running, _WAKE_SECONDS, FIRST_EXCEPTION)
                for future in ended:
                    future.result()
        finally:
            left.clear()


def _ignore(_: int) -> None:
    pass


class CompileQueue:
    """The solvers that are still to be compiled, as one task for each.

    The solvers of a family share kernels, so two threads on one family would wait for each other.
    """

    def __init__(self, tasks: Iterable[Task]) -> None:
        distinct = {task.method.kernels: task for task in tasks}
        self.waiting = [task for task in distinct.values() if task.method.family]
        self.unfinished = len(self.waiting)
        self._lock = threading.Lock()
        self._busy: Counter[str | None] = Counter()
        self._begun: Counter[str | None] = Counter()

    @contextmanager
    def next_task(self) -> Iterator[Task]:
        """Take a task whose solver's family no other thread is compiling.

        A family's first solver takes longest, so a family that none has begun comes first.
        """
        with self._lock:
            families = [task.method.family for task in self.waiting]
            family = min(families, key=lambda name: (self._busy[name], self._begun[name]))
            task = self.waiting.pop(families.index(family))
            self._busy[family] += 1
            self._begun[family] += 1
        yield task
        with self._lock:
            self._busy[family] -= 1
            self.unfinished -= 1


class ClusterError(RflcsError):
    """The cluster cannot be reached, or failed as a whole."""


@contextmanager
def connect(address: str) -> Iterator["Cluster"]:
    """Run tasks on a Dask cluster. Leaving the context ends any run under way there.

    Args:
        address: The scheduler's, such as tcp://127.0.0.1:8786.

    Yields:
        The cluster, once it has a worker.

    Raises:
        UnavailableError: Dask is not installed.
        ClusterError: No scheduler answers, or a worker lacks this package.
    """
    try:
        from distributed import Client
    except ImportError:
        raise UnavailableError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it logs tracebacks
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ClusterError(f"no Dask scheduler answers at {address}: {error}") from None
    with client, closing(Cluster(client)) as cluster:
        yield cluster


class Cluster:
    """A Dask cluster, with its `capacity` and a description of each kind of its `machines`."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._token = uuid4().hex  # names this command's pool on each node
        if not client.nthreads():
            print("rflcs: waiting for the cluster's first worker", file=sys.stderr)
            client.wait_for_workers(1)
        try:
            nodes = list(client.run(_describe_node).values())
        except ImportError as error:
            raise ClusterError(f"rflcs must be installed on every worker: {error}") from None
        distinct = {str(machine): machine for machine, _ in nodes}
        self.machines = list(distinct.values())
        jobs = sum(client.nthreads().values())
        self.capacity = Capacity(jobs, min(share for _, share in nodes))

    def execute(
        self,
        tasks: list[Task],
        keep: Callable[[Line], None],
        compiling: Callable[[int], None] = _ignore,
    ) -> None:
        """Do the tasks on the cluster.

        Args:
            tasks: The runs to do.
            keep: Called in this process with each run's line, in the order that they end.
            compiling: Not called, as each node compiles a solver when it first needs it.

        Raises:
            ClusterError: The scheduler is lost, or some runs kept losing their workers.
        """
        parallel = Parallel(
            self.capacity.jobs,
            backend=_DaskBackend(self._client),
            return_as="generator_unordered",
            batch_size=1,
            pre_dispatch=max(_QUEUED_TASKS, 2 * self.capacity.jobs),
        )
        missing = len(tasks)
        try:
            lines = parallel(delayed(_run_on_node)(self._token, task) for task in tasks)
            for line in filter(None, lines):
                keep(line)
                missing -= 1
        except (CancelledError, OSError):
            raise ClusterError(f"the scheduler is lost; {_RESUME_ADVICE}") from None
        if missing:
            raise ClusterError(f"{missing:,} run(s) kept losing their workers; {_RESUME_ADVICE}")

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(OSError):
                self._client.run(_close_node_pool, self._token, on_error="ignore")


def _run_on_node(token: str, task: Task) -> Line:
    return _node_pool(token).run(task)


def _close_node_pool(token: str) -> None:
    _node_pool(token).close()


def _node_pool(token: str) -> Pool:
    return _node_pools.get(token) or _node_pools.setdefault(token, Pool(cpu_count()))


def _describe_node(dask_worker: Any) -> tuple[dict[str, Any], int]:
    memory = dask_worker.memory_manager.memory_limit or machine_memory()
    return describe_machine(), _memory_share(memory, dask_worker.state.nthreads)


class _DaskBackend(ParallelBackendBase):
    """A joblib back end for batches of one task. A task whose workers kept dying gives None.

    joblib's own Dask back end does the work in the calling process if the cluster has a single
    thread, and waits for ever for a task that the cluster has given up.
    """

    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self._client = client

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(2, n_jobs)  # with one job, joblib would bypass the back end

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Any:
        future = self._client.submit(func, pure=False)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        from distributed import KilledWorker

        try:
            return out.result()
        except KilledWorker:
            return [None]
        finally:
            out.release()
