"""The dissertation's main algorithm: branch-and-cut with extended stars (chapter 5)."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from rflcs.budget import Budget
from rflcs.counting import shared_symbols
from rflcs.encoding import Pair, encode
from rflcs.errors import InputError
from rflcs.outcome import Outcome
from rflcs.polyhedral.driver import Backend, solve_formulation
from rflcs.polyhedral.formulations import star_separator
from rflcs.polyhedral.model import Cut, Formulation, Model, Separator, SeparatorFactory, symbol_rows
from rflcs.polyhedral.odd_cycles import OddCycleSearch, tightest_odd_cycle
from rflcs.polyhedral.primal import Heuristic
from rflcs.polyhedral.search import SearchOptions
from rflcs.polyhedral.separation import STAR_FINDERS, Routine
from rflcs.rules import Rules
from rflcs.runtime.jit import Floats
from rflcs.structure.matches import Matches, list_matches, select


def branch_and_cut(
    pair: Pair,
    budget: Budget,
    rules: Rules,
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
    """Find an RFLCS by branch-and-cut, with maximal extended stars as cuts.

    Guarantee: optimal.

    There is a binary variable for each match, and at first a row for each symbol. After each LP,
    the heuristics round its point, matches that cannot reach the incumbent's length are
    eliminated, and the most violated extended star is added.

    Time exponential at worst, space for the matches and the cuts.
    Source: section 3.3.1, chapter 5 and appendix A.

    Args:
        pair: The two sequences.
        budget: The limits of the solve, and its seed.
        rules: For a relative of the RFLCS, a symbol's row has its limit and its requirement.
            Extended stars hold only among the symbols of limit 1, so plain stars are cuts too.
            Only GLPK takes these, and there is no preprocessing.
        separation: The routine that finds the most violated extended star (5.2).
        heuristics: The primal heuristics to run on each LP point (5.3).
        elimination: Drop the matches whose match bound is below the incumbent's length (5.4).
        preprocessing: Shorten the sequences and fix simplicial matches first (5.5).
        odd_cycles: Add a violated odd cycle when no extended star is violated (A.1).
        odd_cycle_search: Seek that cycle among the fractional matches only, or among all.
        cut_pool: Take cuts that have long been slack out of the LP (A.2).
        backend: The MIP solver.

    Returns:
        The best solution, an upper bound and the stats of the search.

    Raises:
        InputError: A relative of the RFLCS was given to another back end.
        TooLargeError: The model or the tree would pass the memory limit.
        UnavailableError: The back end is missing, or its licence does not cover the model.

    >>> import rflcs
    >>> result = rflcs.solve("caadbd", "abacdad", "branch-and-cut")
    >>> result.length, result.status
    (3, 'optimal')
    """
    model = partial(_model, rules)
    cycle_search = odd_cycle_search if odd_cycles else None
    separator = partial(extended_star_separator, routine=separation, odd_cycles=cycle_search)
    if _is_plain_rflcs(pair, rules):
        formulation = Formulation(model, separator)
    elif backend == "glpk":
        formulation = Formulation(model, partial(_separator_of_relative, separator, rules), rules)
        preprocessing = False
    else:
        raise InputError("branch-and-cut takes at_most, required and fill only on GLPK")
    options = SearchOptions(preprocessing, heuristics, elimination, cut_pool)
    return solve_formulation(pair, budget, formulation, options, backend)


def _is_plain_rflcs(pair: Pair, rules: Rules) -> bool:
    """Say whether the rules allow each shared symbol exactly once, and ask for nothing else."""
    return rules.repetition_free and rules.limits.sum() >= shared_symbols(pair)


def _model(rules: Rules, matches: Matches, _budget: Budget) -> Model:
    """Maximise the number of matches, with rows for the symbols alone."""
    count = len(matches.rows)
    rows = symbol_rows(matches.symbols, rules)
    return Model(objective=np.ones(count), integer_columns=count, rows=rows)


def _separator_of_relative(
    new_extended_separator: SeparatorFactory, rules: Rules, matches: Matches, budget: Budget
) -> Separator:
    """Make a separator that returns the more violated of two cuts.

    They are the heaviest plain star, and the heaviest extended star among the symbols of limit 1.
    """
    separate_plain = star_separator(matches, budget)
    unrepeatable = np.flatnonzero(rules.limits[matches.symbols] == 1).astype(np.int32)
    if len(unrepeatable) == 0:
        return separate_plain
    separate_extended = new_extended_separator(select(matches, unrepeatable), budget)

    def separate(point: Floats) -> Cut:
        extended = separate_extended(point[unrepeatable]).renumbered(unrepeatable)
        plain = separate_plain(point)
        if plain.excess(point) > extended.excess(point):
            return plain
        return extended

    return separate


def extended_star_separator(
    matches: Matches, budget: Budget, *, routine: Routine, odd_cycles: OddCycleSearch | None
) -> Separator:
    """Make a separator of extended stars, which tries odd cycles only if no star is violated."""
    heaviest_star = STAR_FINDERS[routine](matches, budget)

    def separate(point: Floats) -> Cut:
        star = Cut(heaviest_star(point))
        if odd_cycles is None or star.is_violated_by(point):
            return star
        cycle = tightest_odd_cycle(matches, point, budget.stop, odd_cycles)
        return Cut(cycle, limit=len(cycle) // 2)

    return separate


def warm_up() -> None:
    """Compile the search for odd cycles, which small instances often do not reach."""
    budget = Budget()
    matches = list_matches(encode("a", "a"), budget)
    tightest_odd_cycle(matches, np.zeros(1), budget.stop)
