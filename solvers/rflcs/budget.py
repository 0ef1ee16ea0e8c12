"""The limits of one solve, and the thread that lets them be enforced."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from rflcs import clock
from rflcs.arrays import Positions, StopFlag
from rflcs.background import Background
from rflcs.errors import TooLargeError
from rflcs.memory import describe_bytes, memory_budget
from rflcs.outcome import Outcome

Progress: TypeAlias = Callable[[int, int], None]
OnSolution: TypeAlias = Callable[[Positions], None]

_POLL_SECONDS = 0.05
_STEP_GRACE_SECONDS = 0.2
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
        on_solution: OnSolution | None = None,
    ) -> None:
        self.time_limit = math.inf if time_limit is None else time_limit
        self.seed = seed
        self.memory_bytes = memory_budget(memory_bytes)
        self.stop: StopFlag = np.zeros(1, np.uint8)
        self.interrupted = False
        self.write_steps: Callable[[bytes], None] | None = None  # into a certificate
        self._progress, self._on_solution = progress, on_solution
        self._longest_announced = 0
        self._started = clock.now()

    def elapsed(self) -> float:
        return clock.now() - self._started

    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed())

    def expired(self) -> bool:
        return bool(self.stop[0]) or self.elapsed() >= self.time_limit

    def report(self, length: int, upper_bound: int, matches: Positions | None = None) -> None:
        """Announce the best length and bound, and the solution if it is at hand.

        Nothing is announced after the stop, when the caller may have moved on.
        """
        if self.stop[0]:
            return
        if matches is not None:
            self.announce(matches)
        if self._progress is not None:
            self._progress(int(length), int(upper_bound))

    def announce(self, matches: Positions) -> None:
        """Hand the caller a copy of this solution, if it is longer than every earlier one."""
        if self._on_solution is not None and len(matches) > self._longest_announced:
            self._longest_announced = len(matches)
            self._on_solution(np.array(matches, np.int64))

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

        def timed() -> tuple[Outcome, float]:
            self._started = clock.now()
            return work(), self.elapsed()

        solver = Background(timed, "rflcs-solver")
        try:
            solver.start()
            self._watch(solver, None)
        except KeyboardInterrupt:
            self.stop[0], self.interrupted = 1, True
            if not solver.ends_within(_INTERRUPT_GRACE_SECONDS):
                raise
        finally:
            self.stop[0] = 1
        return solver.result()

    def leave_when_stopped(self, work: Callable[[], None]) -> bool:
        """Do a step that may not see the stop flag in time, and say whether it came to its end.

        A step that outlasts the budget is left on its thread, to end at its next look at the flag.
        What it shares with its caller must be valid at every moment.
        """
        step = Background(work, "rflcs-step")
        step.start()
        ended = self._watch(step, _STEP_GRACE_SECONDS)
        if ended:
            step.result()
        return ended

    def _watch(self, work: Background[Any], grace: float | None) -> bool:
        while not work.ends_within(max(0.001, min(_POLL_SECONDS, self.remaining()))):
            if self.expired():
                self.stop[0] = 1
                return work.ends_within(grace)
        return True
