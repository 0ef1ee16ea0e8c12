"""The crossing formulation (3.3.1, first form)."""

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.outcome import Outcome
from rflcs.polyhedral.backends import Backend
from rflcs.polyhedral.conflicts import count_crossings, list_crossings
from rflcs.polyhedral.driver import solve_formulation
from rflcs.polyhedral.model import Formulation, Model, Rows, one_of_each
from rflcs.polyhedral.search import Techniques
from rflcs.structure.matches import Matches

_BYTES_PER_ROW = 1200  # with its share of the simplex's and the cut generators' arrays
_MOST_ROWS = 90_000_000  # GLPK aborts beyond 100 million


def crossing_ip(
    pair: Pair, budget: Budget, *, preprocessing: bool = True, backend: Backend = "glpk"
) -> Outcome:
    """An RFLCS, from a row for each symbol and for each pair of crossing matches.

    The whole model goes to the MIP solver, with all of the solver's own cuts turned on.
    Exponential time at worst, and O(r^2) space for r matches. Tjandraatmadja (2010), C.7.

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "crossing-ip").subsequence
    'bc'
    """
    formulation = Formulation(_model, separator=None)
    return solve_formulation(pair, budget, formulation, Techniques(preprocessing), backend)


def _model(matches: Matches, budget: Budget) -> Model:
    crossings = count_crossings(matches)
    purpose = f"the rows of {crossings:,} crossing pairs"
    budget.require_memory(crossings * _BYTES_PER_ROW, purpose, "branch-and-cut")
    if crossings > _MOST_ROWS:
        raise TooLargeError(f"{purpose} are too many; try the solver 'branch-and-cut'")
    pairs = list_crossings(matches, crossings, budget.stop)
    pair_rows = Rows(np.arange(0, len(pairs) + 1, 2), pairs, np.ones(len(pairs)), 1)
    count = len(matches.rows)
    return Model(np.ones(count), count, (one_of_each(matches.symbols), pair_rows))
