"""A joblib back end for a Dask client.

joblib's own does the work in the calling process while the cluster has a single thread, and waits
for ever for a task that the cluster has given up.
"""

from collections.abc import Callable
from typing import Any

from joblib import ParallelBackendBase


class DaskBackend(ParallelBackendBase):
    """Takes batches of one task. A task whose workers kept dying gives None."""

    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self._client = client

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(2, n_jobs)

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Any:
        future = self._client.submit(func, pure=False)
        future.add_done_callback(callback)
        return future

    apply_async = submit  # its name before joblib 1.5

    def retrieve_result_callback(self, out: Any) -> Any:
        from distributed import KilledWorker

        try:
            return out.result()
        except KilledWorker:
            return [None]
        finally:
            out.release()
