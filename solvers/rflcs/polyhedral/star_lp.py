"""The extended-star relaxation alone, to measure its integrality gap (section 3.4)."""

from functools import partial

import numpy as np

from rflcs.budget import Budget
from rflcs.counting import occ_max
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
    # Corollary 3.4.2 takes the size of a largest star if that is lower. It never is, since the
    # matches of one position form a star.
    corollary_bound = occ_max(pair)
    return outcome._replace(stats=outcome.stats | {"corollary_bound": corollary_bound})


def _model(matches: Matches, _budget: Budget) -> Model:
    """Start with a row for each symbol. No column is integer, so GLPK never branches."""
    objective = np.ones(len(matches.rows))
    return Model(objective, integer_columns=0, rows=(at_most_one_rows(matches.symbols),))
