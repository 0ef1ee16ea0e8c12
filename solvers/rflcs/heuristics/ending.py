"""How a heuristic hands back the matches that it chose."""

from typing import Any

import numpy as np

from rflcs.budget import Budget
from rflcs.outcome import Outcome, feasible, stopped


def conclude(budget: Budget, chosen: Any, upper_bound: int | None = None) -> Outcome:
    """`chosen` holds compatible (i, j) pairs in any order; they are a solution even if stopped."""
    chain = np.sort(np.asarray(chosen, np.int32).reshape(-1, 2), axis=0)
    return (stopped if budget.stop[0] else feasible)(chain, upper_bound)
