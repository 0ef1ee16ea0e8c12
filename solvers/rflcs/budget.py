"""The limits of one solve, and the thread that lets them be enforced."""

import math
import threading
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from rflcs import clock
from rflcs.arrays import StopFlag
from rflcs.errors import TooLargeError
from rflcs.memory import describe_bytes, machine_memory
from rflcs.outcome import Outcome

Progress: TypeAlias = Callable[[int, int], None]

_POLL_SECONDS = 0.1
_INTERRUPT_GRACE_SECONDS = 2.0


class Budget:
    """What a solver may spend, its seed, and where it announces its bounds.

    Python code asks `expired()`. A kernel takes `stop` and asks `should_stop(stop)`.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        *,
        seed: int = 0,
        memory_bytes: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.time_limit = math.inf if time_limit is None else time_limit
        self.seed = seed
        self.memory_bytes = machine_memory() // 2 if memory_bytes is None else memory_bytes
        self.stop: StopFlag = np.zeros(1, np.uint8)
        self.interrupted = False
        self._progress = progress
        self._started = clock.now()

    def elapsed(self) -> float:
        return clock.now() - self._started

    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed())

    def expired(self) -> bool:
        return bool(self.stop[0]) or self.elapsed() >= self.time_limit

    def report(self, length: int, upper_bound: int) -> None:
        if self._progress is not None:
            self._progress(int(length), int(upper_bound))

    def require_memory(self, needed_bytes: int, purpose: str, better_solver: str) -> None:
        """Refuse an allocation before it is made."""
        if needed_bytes > self.memory_bytes:
            raise TooLargeError(
                f"{purpose} would need {describe_bytes(int(needed_bytes))}, over the limit of "
                f"{describe_bytes(self.memory_bytes)}; try the solver {better_solver!r}"
            )

    def supervise(self, work: Callable[[], Outcome]) -> tuple[Outcome, float]:
        """Do the work on a thread of its own, and return its outcome and its seconds.

        Compiled code sees neither the clock nor Ctrl-C, so the calling thread watches both and
        sets the stop flag.
        """
        finished: list[tuple[Outcome, float] | BaseException] = []
        done = threading.Event()

        def run() -> None:
            try:
                self._started = clock.now()
                finished.append((work(), self.elapsed()))
            except BaseException as error:
                finished.append(error)
            finally:
                done.set()

        try:
            threading.Thread(target=run, name="rflcs-solver", daemon=True).start()
            while not done.wait(max(0.001, min(_POLL_SECONDS, self.remaining()))):
                if self.expired():
                    self.stop[0] = 1
                    done.wait()
        except KeyboardInterrupt:
            self.stop[0], self.interrupted = 1, True
            if not done.wait(_INTERRUPT_GRACE_SECONDS):
                raise
        finally:
            self.stop[0] = 1
        if isinstance(finished[0], BaseException):
            raise finished.pop()  # type: ignore[misc]
        return finished[0]
