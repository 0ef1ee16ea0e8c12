"""The distinct-symbols formulation (3.3.2)."""

import numpy as np

from rflcs.arrays import Floats
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.outcome import Outcome
from rflcs.polyhedral.backends import Backend
from rflcs.polyhedral.driver import solve_formulation
from rflcs.polyhedral.model import Cut, Formulation, Model, Separator, one_of_each
from rflcs.polyhedral.search import Techniques
from rflcs.polyhedral.separation.thresholds import SpecialStarSeparation
from rflcs.structure.matches import Matches


def distinct_symbols(
    pair: Pair, budget: Budget, *, preprocessing: bool = True, backend: Backend = "glpk"
) -> Outcome:
    """An RFLCS, as a common subsequence with the most distinct symbols, less its repeats.

    Besides the binary variable of each match, each symbol has a continuous one, at most the sum
    of its matches'. Their sum is maximised, with special stars as cuts. Exponential time at
    worst; space for the r matches and the cuts. Tjandraatmadja (2010), 3.3.2 and 5.6.

    >>> import rflcs
    >>> rflcs.solve("abacb", "cbaab", "distinct-symbols").length
    2
    """
    formulation = Formulation(_model, _separator)
    return solve_formulation(pair, budget, formulation, Techniques(preprocessing), backend)


def _renumbered(matches: Matches) -> Matches:
    """Only the symbols that have a match get a column."""
    _, symbols = np.unique(matches.symbols, return_inverse=True)
    return matches._replace(symbols=symbols.astype(np.int32))


def _model(matches: Matches, _budget: Budget) -> Model:
    symbols = _renumbered(matches).symbols
    count = len(symbols)
    rows = one_of_each(np.concatenate([symbols, np.arange(symbols.max() + 1)]))
    links = rows._replace(coefficients=np.where(rows.columns < count, -1.0, 1.0), limit=0)
    return Model((np.arange(len(rows.columns)) >= count).astype(np.float64), count, (links,))


def _separator(matches: Matches, budget: Budget) -> Separator:
    heaviest_star, count = SpecialStarSeparation(_renumbered(matches), budget), len(matches.rows)

    def separate(point: Floats) -> Cut:
        singles, symbols = heaviest_star(point[:count], point[count:])
        return Cut(np.concatenate([singles, count + symbols]))

    return separate
