"""Threads that work in lockstep, so that the result does not depend on their timing."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Answer = TypeVar("Answer")


class Crew:
    """The calling thread and `size` - 1 others."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._others = ThreadPoolExecutor(max(1, size - 1), "rflcs-crew")

    def run(self, tasks: Sequence[Callable[[], Answer]]) -> list[Answer]:
        """Do up to `size` tasks at once, and return their answers in order."""
        futures = [self._others.submit(task) for task in tasks[1:]]
        return [tasks[0](), *(future.result() for future in futures)]

    def close(self) -> None:
        self._others.shutdown()
