"""The star linear program of the LCS (3.2)."""

from rflcs.arrays import Floats
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.outcome import Outcome
from rflcs.polyhedral.driver import solve_formulation
from rflcs.polyhedral.model import Cut, Formulation, Model, Separator, one_of_each
from rflcs.polyhedral.search import Techniques
from rflcs.polyhedral.separation.thresholds import SpecialStarSeparation
from rflcs.structure.matches import Matches


def lcs_lp(pair: Pair, budget: Budget) -> Outcome:
    """An LCS, as an optimal vertex of the polytope that the stars define.

    No variable is integer and nothing is branched on: the most violated star is added until
    none is left, and by Theorem 3.2.3 the vertex is then integral. The number of rounds has no
    known polynomial bound; space for the r matches and the cuts. Tjandraatmadja (2010), 3.2.

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "lcs-lp").subsequence
    'aaa'
    """
    formulation = Formulation(_model, _separator, repetition_free=False)
    return solve_formulation(pair, budget, formulation, Techniques(), "glpk")


def _model(matches: Matches, _budget: Budget) -> Model:
    """The matches of one position are a star to start from."""
    stars = one_of_each(matches.rows), one_of_each(matches.columns)
    return Model(1 + _tie_breaks(matches), 0, stars)


def _tie_breaks(matches: Matches) -> Floats:
    """Bonuses near the diagonal, under 1/2 in all for any common subsequence.

    Without them the simplex wanders among the many optimal vertices, with a cut for each.
    """
    height, width = matches.rows.max() + 1, matches.columns.max() + 1
    return (1 - (matches.rows / height - matches.columns / width) ** 2) / (2 * min(height, width))


def _separator(matches: Matches, budget: Budget) -> Separator:
    heaviest_star = SpecialStarSeparation(matches, budget)
    return lambda point: Cut(heaviest_star(point)[0])
