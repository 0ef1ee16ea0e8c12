"""The same tasks on a Dask cluster, through joblib. Only results come back."""

import logging
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager, suppress
from typing import Any
from uuid import uuid4

from joblib import Parallel, delayed

from rflcs import RflcsError, UnavailableError
from rflcs.memory import machine_memory
from rflcs_experiments.record.history import Line
from rflcs_experiments.record.provenance import describe_machine
from rflcs_experiments.runner.backends import Capacity, memory_share
from rflcs_experiments.runner.dask_backend import DaskBackend
from rflcs_experiments.runner.pool import Pool
from rflcs_experiments.runner.task import Task

_ADVICE = "run the same command to resume"
_CONNECT_SECONDS = 10
_QUEUED_TASKS = 1024  # enough for the workers that join a cluster later

_node_pools: dict[str, Pool] = {}  # on a worker: one for each invocation that uses the cluster


class ClusterError(RflcsError):
    """The cluster cannot be reached, or failed as a whole."""


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client, self._token = client, uuid4().hex
        if not client.nthreads():
            print("rflcs: waiting for the cluster's first worker", file=sys.stderr)
            client.wait_for_workers(1)
        try:
            nodes = list(client.run(_describe_node).values())
        except ImportError as error:
            raise ClusterError(f"rflcs must be installed on every worker: {error}") from None
        self.machines = list({str(machine): machine for machine, _ in nodes}.values())
        jobs = sum(client.nthreads().values())
        self.capacity = Capacity(jobs, min(share for _, share in nodes))

    def execute(self, tasks: list[Task], keep: Callable[[Line], None]) -> None:
        parallel = Parallel(
            self.capacity.jobs,
            backend=DaskBackend(self._client),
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
            raise ClusterError(f"the scheduler is lost; {_ADVICE}") from None
        if missing:
            raise ClusterError(f"{missing:,} run(s) kept losing their workers; {_ADVICE}")

    def close(self) -> None:
        """End this invocation's processes on the workers, with any run still under way."""
        if self._client.status == "running":
            with suppress(OSError):
                self._client.run(_close_pool, self._token, on_error="ignore")


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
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


def _run_on_node(token: str, task: Task) -> Line:
    return _node_pools.setdefault(token, Pool()).run(task)


def _close_pool(token: str) -> None:
    _node_pools.setdefault(token, Pool()).close()


def _describe_node(dask_worker: Any) -> tuple[dict[str, Any], int]:
    memory = dask_worker.memory_manager.memory_limit or machine_memory()
    return describe_machine(), memory_share(memory, dask_worker.state.nthreads)
