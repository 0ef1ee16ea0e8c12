"""The extended-star relaxation alone, to measure its integrality gap (section 3.4)."""

from functools import partial

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.outcome import Outcome
from rflcs.polyhedral.branch_and_cut import extended_star_separator
from rflcs.polyhedral.driver import solve_formulation
from rflcs.polyhedral.model import Formulation, Model, at_most_one_rows
from rflcs.polyhedral.search import SearchOptions
from rflcs.structure.matches import Matches

_OPTIONS = SearchOptions(heuristics=("lcs-rr", "greedy", "match-bound"), relaxation_only=True)


def star_lp(pair: Pair, budget: Budget) -> Outcome:
    """Solve the linear relaxation of branch-and-cut's formulation, and round its point.

    Guarantee: none for the solution. The relaxation's value is an upper bound.

    The most violated extended star is added until none is left, or until a rounding is as long as
    the LP's value, and so is an optimal point itself. There is no preprocessing and no elimination,
    since both can lower the value. If the relaxation is solved in time, the stat `lp_bound` is its
    value, unrounded. The stat `corollary_bound` is the most that this can be, as a multiple of the
    optimum.

    Time: no polynomial bound on the rounds is known. Space for the matches and the cuts.
    Source: sections 3.3.1 and 3.4.

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "star-lp").stats["lp_bound"]
    2.0
    """
    separator = partial(extended_star_separator, routine="thresholds", odd_cycles=None)
    outcome = solve_formulation(pair, budget, Formulation(_model, separator), _OPTIONS, "glpk")
    return outcome._replace(stats=outcome.stats | {"corollary_bound": _corollary_bound(pair)})


def _corollary_bound(pair: Pair) -> int:
    """Return Corollary 3.4.2's bound on the gap: the most times that both sequences have a symbol.

    The corollary takes the size of a largest star if that is lower. It never is, since the matches
    of one position form a star.
    """
    in_x = np.bincount(pair.x, minlength=pair.alphabet)
    in_y = np.bincount(pair.y, minlength=pair.alphabet)
    return int(np.minimum(in_x, in_y).max(initial=0))


def _model(matches: Matches, _budget: Budget) -> Model:
    """Start with a row for each symbol. No column is integer, so GLPK never branches."""
    objective = np.ones(len(matches.rows))
    return Model(objective, integer_columns=0, rows=(at_most_one_rows(matches.symbols),))
