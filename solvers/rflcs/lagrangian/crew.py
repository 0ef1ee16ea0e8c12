"""Threads whose answers are collected in a fixed order, so that their timing changes nothing."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Answer = TypeVar("Answer")


class Crew:
    """A pool of threads or, for a size of 1, the calling thread itself."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(size, "rflcs-crew")

    def start(self, task: Callable[[], Answer]) -> Future[Answer]:
        if self.size > 1:
            return self._pool.submit(task)
        future: Future[Answer] = Future()
        future.set_result(task())
        return future

    def close(self) -> None:
        """Tasks under way are no longer needed, and end when the budget's stop flag is set."""
        self._pool.shutdown(wait=False, cancel_futures=True)
