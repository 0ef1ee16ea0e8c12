"""The other formulations of chapter 3, to which `branch_and_cut` is compared.

Each has a variable for each of the r matches. `stars` defines the kinds of star.
"""

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.outcome import Outcome
from rflcs.polyhedral.driver import Backend, solve_formulation
from rflcs.polyhedral.model import Cut, Formulation, Model, Rows, Separator, at_most_one_rows
from rflcs.polyhedral.search import SearchOptions
from rflcs.polyhedral.stars.thresholds import SpecialStarSeparation
from rflcs.problem import LCS
from rflcs.runtime.jit import Floats
from rflcs.structure.conflicts import count_crossings, list_crossings
from rflcs.structure.matches import Matches

# --- The crossing formulation (section 3.3.1) ---


_BYTES_PER_ROW = 1200  # with its share of the simplex's and the cut generators' arrays
_MAX_ROWS = 90_000_000  # GLPK aborts beyond 100 million


def crossing_ip(
    pair: Pair, budget: Budget, *, preprocessing: bool = True, backend: Backend = "glpk"
) -> Outcome:
    """Find an RFLCS from a row for each symbol and a row for each pair of crossing matches.

    Guarantee: optimal.

    The whole model goes to the MIP solver, with all of that solver's own cuts turned on.

    Time exponential at worst, space O(r^2).
    Source: section 3.3.1 and table C.7.

    Args:
        pair: The two sequences.
        budget: The limits of the solve.
        preprocessing: Shorten the sequences and fix simplicial matches first (5.5).
        backend: The MIP solver.

    Returns:
        The best solution, an upper bound and the stats of the search.

    Raises:
        TooLargeError: The model or the tree would pass the memory limit.
        UnavailableError: The back end is missing, or its licence does not cover the model.

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "crossing-ip").subsequence
    'bc'
    """
    formulation = Formulation(_crossing_model, separator=None)
    return solve_formulation(pair, budget, formulation, SearchOptions(preprocessing), backend)


def _crossing_model(matches: Matches, budget: Budget) -> Model:
    crossings = count_crossings(matches)
    purpose = f"the rows of {crossings:,} crossing pairs"
    budget.require_memory(crossings * _BYTES_PER_ROW, purpose, "branch-and-cut")
    if crossings > _MAX_ROWS:
        raise TooLargeError(f"{purpose} are too many; try the solver 'branch-and-cut'")
    pairs = list_crossings(matches, crossings, budget.stop)
    starts = np.arange(0, len(pairs) + 1, 2)
    pair_rows = Rows(starts, columns=pairs, coefficients=np.ones(len(pairs)), limit=1)
    symbol_rows = at_most_one_rows(matches.symbols)
    count = len(matches.rows)
    return Model(objective=np.ones(count), integer_columns=count, rows=(symbol_rows, pair_rows))


# --- The distinct-symbols formulation (section 3.3.2) ---


def distinct_symbols(
    pair: Pair, budget: Budget, *, preprocessing: bool = True, backend: Backend = "glpk"
) -> Outcome:
    """Find an RFLCS as a common subsequence with the most distinct symbols, less its repeats.

    Guarantee: optimal.

    Each symbol has a continuous variable, which is at most the sum of its matches' variables.
    The sum over all symbols is maximised, with special stars as cuts. The options and the errors
    are those of `crossing_ip`.

    Time exponential at worst, space for the matches and the cuts.
    Source: sections 3.3.2 and 5.6.

    >>> import rflcs
    >>> rflcs.solve("abacb", "cbaab", "distinct-symbols").length
    2
    """
    formulation = Formulation(_distinct_symbols_model, _special_star_separator)
    return solve_formulation(pair, budget, formulation, SearchOptions(preprocessing), backend)


def _renumbered(matches: Matches) -> Matches:
    """Number the symbols that have a match from 0, so that only those get a column."""
    _, symbols = np.unique(matches.symbols, return_inverse=True)
    return matches._replace(symbols=symbols.astype(np.int32))


def _distinct_symbols_model(matches: Matches, _budget: Budget) -> Model:
    """Make a column for each match, and after those a column for each symbol."""
    match_symbols = _renumbered(matches).symbols
    match_count = len(match_symbols)
    symbol_count = match_symbols.max() + 1
    objective = np.concatenate([np.zeros(match_count), np.ones(symbol_count)])

    # A symbol's row says that its own column, less those of its matches, is at most 0.
    symbol_of_column = np.concatenate([match_symbols, np.arange(symbol_count)])
    by_symbol = at_most_one_rows(symbol_of_column)
    signs = np.where(by_symbol.columns < match_count, -1.0, 1.0)
    rows = Rows(by_symbol.start, by_symbol.columns, coefficients=signs, limit=0)
    return Model(objective, integer_columns=match_count, rows=(rows,))


def _special_star_separator(matches: Matches, budget: Budget) -> Separator:
    heaviest_star = SpecialStarSeparation(_renumbered(matches), budget)
    match_count = len(matches.rows)

    def separate(point: Floats) -> Cut:
        match_values = point[:match_count]
        symbol_values = point[match_count:]
        star = heaviest_star(match_values, symbol_values)
        symbol_columns = match_count + star.symbols
        return Cut(np.concatenate([star.matches, symbol_columns]))

    return separate


# --- The linear program of the LCS (section 3.2) ---


def lcs_lp(pair: Pair, budget: Budget) -> Outcome:
    """Find an LCS as an optimal vertex of the polytope that the stars define.

    Guarantee: optimal.

    No variable is integer, and nothing is branched on. The most violated star is added until
    none is left, and by Theorem 3.2.3 the vertex is then integral.

    Time: no polynomial bound on the rounds is known. Space for the matches and the cuts.
    Source: section 3.2.

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "lcs-lp").subsequence
    'aaa'
    """
    _, rules = LCS.rules(pair.x, pair)
    formulation = Formulation(_lcs_model, star_separator, rules)
    return solve_formulation(pair, budget, formulation, SearchOptions(), "glpk")


def _lcs_model(matches: Matches, _budget: Budget) -> Model:
    """Start with a row for each position of x and of y, as the matches there form a star."""
    stars = (at_most_one_rows(matches.rows), at_most_one_rows(matches.columns))
    return Model(objective=1 + _tie_breaks(matches), integer_columns=0, rows=stars)


def _tie_breaks(matches: Matches) -> Floats:
    """Give matches near the diagonal a bonus, of at most 1/2 in all for any common subsequence.

    Without them the simplex wanders among the many optimal vertices, with a cut for each.
    """
    height = matches.rows.max() + 1
    width = matches.columns.max() + 1
    off_diagonal = matches.rows / height - matches.columns / width
    longest_possible = min(height, width)
    return (1 - off_diagonal**2) / (2 * longest_possible)


def star_separator(matches: Matches, budget: Budget) -> Separator:
    """Make a separator of plain stars, which hold whatever the symbols' limits are."""
    heaviest_star = SpecialStarSeparation(matches, budget)

    def separate(point: Floats) -> Cut:
        return Cut(heaviest_star(point).matches)

    return separate
