"""What a solver hands back, before it is verified and put in the caller's terms."""

from typing import Any, NamedTuple

import numpy as np

from rflcs.runtime.jit import Positions


class Outcome(NamedTuple):
    """A solution in the codes of the `Pair`. It is `finished` unless the budget ran out."""

    matches: Positions
    upper_bound: int | None  # None where the solver proves nothing
    finished: bool
    stats: dict[str, Any]


def no_matches() -> Positions:
    return np.empty((0, 2), np.int32)


def optimal(matches: Positions, **stats: Any) -> Outcome:
    """The solver has proved that nothing is longer."""
    return Outcome(matches, len(matches), True, stats)


def feasible(matches: Positions, upper_bound: int | None = None, **stats: Any) -> Outcome:
    """A heuristic ran to its end."""
    return Outcome(matches, upper_bound, True, stats)


def stopped(matches: Positions, upper_bound: int | None = None, **stats: Any) -> Outcome:
    """The budget ran out: the best solution so far, which may be empty."""
    return Outcome(matches, upper_bound, False, stats)
