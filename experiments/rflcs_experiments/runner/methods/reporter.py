"""A solver's stopwatch, and the way out for what it finds as it goes."""

from collections.abc import Callable, Mapping, Sized
from typing import Any, NamedTuple, NoReturn

import numpy as np

from rflcs import InvalidSolutionError, clock
from rflcs_experiments.runner.methods.replies import check_bound, items_of, reply_fields


class Report(NamedTuple):
    seconds: float
    length: int | None = None
    bound: int | None = None
    solution: Any = None  # an array of symbols or of position pairs


class Reporter:
    """Sends on a copy of each improvement. The supervisor verifies it when the run is over."""

    def __init__(self, send: Callable[[Report], None]) -> None:
        self._send, self._started = send, clock.now()
        self._length = 0
        self._bound: int | None = None
        self._solution: Any = None

    def start(self) -> None:
        self._started = clock.now()

    def seconds(self) -> float:
        return clock.now() - self._started

    @property
    def best_reply(self) -> dict[str, Any] | None:
        """For a solver that says no more than its reports."""
        return None if self._solution is None else {"subsequence": self._solution.tolist()}

    def __call__(self, solution: Any = None, upper_bound: int | None = None) -> None:
        """A user's `report`. The solution has any form that a reply may have."""
        if isinstance(solution, Mapping):
            fields = reply_fields(solution)
            if misplaced := sorted(fields.keys() & {"finished", "stats"}):
                raise InvalidSolutionError(f"{misplaced[0]} belongs in the reply, not in a report")
            solution, upper_bound = fields["solution"], fields.get("upper_bound", upper_bound)
        check_bound(upper_bound, 0)
        if solution is not None and not isinstance(solution, Sized):
            solution = items_of(solution)
        if solution is not None and (self._solution is None or len(solution) > self._length):
            self.keep(_copied(solution))
            self.progress(len(solution), upper_bound)
        else:
            self.progress(0, upper_bound)

    def keep(self, solution: Any) -> None:
        """Hold a longer solution, for the `progress` that follows it."""
        self._solution = solution

    def progress(self, length: int, bound: int | None) -> None:
        is_longer = length > self._length
        is_tighter = bound is not None and (self._bound is None or bound < self._bound)
        if is_longer:
            self._length = length
        if is_tighter and bound is not None:
            self._bound = int(bound)
        if is_longer or is_tighter:
            solution = self._solution if is_longer else None
            self._send(Report(self.seconds(), self._length or None, self._bound, solution))

    def __reduce__(self) -> NoReturn:
        raise TypeError("report cannot be sent to another process: call it in the solver's own")


def _copied(solution: Any) -> Any:
    try:
        array = np.array(solution if isinstance(solution, np.ndarray) else items_of(solution))
        if array.dtype.kind in "iuf":
            return array
    except ValueError:
        pass
    raise InvalidSolutionError(f"reported neither symbols nor pairs: {repr(solution)[:60]}")
