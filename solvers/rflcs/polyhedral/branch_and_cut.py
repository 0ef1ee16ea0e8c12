"""The extended-star formulation (3.3.1) and the algorithm of chapter 5."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from rflcs.arrays import Floats
from rflcs.budget import Budget
from rflcs.encoding import Pair, encode
from rflcs.outcome import Outcome
from rflcs.polyhedral.backends import Backend
from rflcs.polyhedral.driver import solve_formulation
from rflcs.polyhedral.model import Cut, Formulation, Model, Separator, one_of_each
from rflcs.polyhedral.primal import Heuristic
from rflcs.polyhedral.search import Techniques
from rflcs.polyhedral.separation import STAR_FINDERS, Routine
from rflcs.polyhedral.separation.odd_cycles import OddCycleSearch, tightest_odd_cycle
from rflcs.structure.matches import Matches, list_matches


def branch_and_cut(
    pair: Pair,
    budget: Budget,
    *,
    separation: Routine = "thresholds",
    heuristics: Sequence[Heuristic] = ("lcs-rr", "greedy", "match-bound"),
    elimination: bool = True,
    preprocessing: bool = True,
    odd_cycles: bool = False,
    odd_cycle_search: OddCycleSearch = "fractional",
    cut_pool: bool = False,
    backend: Backend = "glpk",
) -> Outcome:
    """An RFLCS, by branch-and-cut over maximal extended stars.

    There is a binary variable for each match, and at first a row for each symbol. After each
    LP the heuristics round its point, matches that cannot reach the best length are eliminated,
    and the most violated star is added. Exponential time at worst; space for the r matches and
    the cuts. Tjandraatmadja (2010), chapter 5 and appendix A.

    >>> import rflcs
    >>> result = rflcs.solve("caadbd", "abacdad", "branch-and-cut")
    >>> result.length, result.status
    (3, 'optimal')
    """
    separator = partial(
        extended_star_separator,
        routine=separation,
        odd_cycles=odd_cycle_search if odd_cycles else None,
    )
    techniques = Techniques(preprocessing, heuristics, elimination, cut_pool)
    return solve_formulation(pair, budget, Formulation(_model, separator), techniques, backend)


def _model(matches: Matches, _budget: Budget) -> Model:
    count = len(matches.rows)
    return Model(np.ones(count), count, (one_of_each(matches.symbols),))


def extended_star_separator(
    matches: Matches, budget: Budget, *, routine: Routine, odd_cycles: OddCycleSearch | None
) -> Separator:
    """Odd cycles are sought only in a point that every extended star allows."""
    heaviest_star = STAR_FINDERS[routine](matches, budget)

    def separate(point: Floats) -> Cut:
        star = Cut(heaviest_star(point))
        if odd_cycles is None or star.is_violated_by(point):
            return star
        cycle = tightest_odd_cycle(matches, point, budget.stop, odd_cycles)
        return Cut(cycle, len(cycle) // 2)

    return separate


def warm_up() -> None:
    """Small instances are often solved before any odd cycle is sought."""
    budget = Budget()
    tightest_odd_cycle(list_matches(encode("a", "a"), budget), np.zeros(1), budget.stop)
