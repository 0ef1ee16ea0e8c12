"""The cheap solutions and proofs that `auto` tries before the tree."""

from contextlib import suppress

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair, encode
from rflcs.errors import TooLargeError
from rflcs.heuristics.greedy import nearest_matches
from rflcs.lagrangian.presolve import Presolved, greedy_chain
from rflcs.lagrangian.relaxation import frequent_symbols
from rflcs.lagrangian.root import BYTES_PER_MATCH
from rflcs.lagrangian.set_search import SetSearch
from rflcs.lagrangian.state import SearchState
from rflcs.lcs import best as best_lcs
from rflcs.rules import Rules
from rflcs.runtime.jit import Ints, Longs, Positions

_SET_WORK_PER_MATCH = 20
_MOST_COUNTED_ASIDE = 100_000
_MOST_PROMPT_MATCHES = 5_000_000
_AMPLE_BYTES_PER_MATCH = 8 * BYTES_PER_MATCH
_MOST_LCS_CELLS = 4 * 10**12


def try_greedy(pair: Pair, rules: Rules, state: SearchState) -> None:
    """A greedy pass that reaches every limit is optimal, and it lists no match."""
    if state.finished:
        state.stats.setdefault("method", "greedy")
        return
    state.stats["method"] = "greedy"
    solution = rules.solution_in(pair, greedy_chain(pair, rules, state.budget))
    if len(solution) == 0 and state.length > 0:  # it misses a demand, which the incumbent meets
        chain = _greedy_chain_through(state.incumbent, pair, rules, state.budget)
        solution = rules.solution_in(pair, chain)
    state.add_incumbent(solution)


def _greedy_chain_through(fixed: Positions, pair: Pair, rules: Rules, budget: Budget) -> Positions:
    """These matches, and the greedy chain of each gap between them."""
    x, y, alphabet = rules.letters(pair)

    def by_gap(letters: Ints, fixed_positions: Positions) -> Longs:
        """Codes that are equal only within one gap, or at one fixed match."""
        edges = np.column_stack((fixed_positions, fixed_positions + 1)).ravel()
        return np.searchsorted(edges, np.arange(len(letters)), "right") * alphabet + letters

    apart = encode(by_gap(x, fixed[:, 0]), by_gap(y, fixed[:, 1]))
    limits = np.zeros(apart.alphabet, np.int32)
    limits[apart.x] = rules.letter_limits[x]
    return nearest_matches(apart, limits, budget)


def try_before_the_tree(presolved: Presolved, sets: SetSearch) -> None:
    """Search over sets for about as long as the tree's root would take, and then try an LCS."""
    state = presolved.state
    frequent = frequent_symbols(presolved)
    of_frequent = int(presolved.matches[frequent].sum())
    of_others = presolved.match_count - of_frequent
    counted = presolved.match_count
    # Where most symbols fit, as in text, the sets are many, and the frequent symbols are set aside.
    if 2 * presolved.typical_length > state.upper_bound:
        counted = of_others + min(of_frequent, _MOST_COUNTED_ASIDE)
    sets.advance(_SET_WORK_PER_MATCH * counted)
    prompt = min(_MOST_PROMPT_MATCHES, state.budget.memory_bytes // _AMPLE_BYTES_PER_MATCH)
    if of_others > prompt and not state.finished and not presolved.rules.reversals:
        _try_lcs(presolved)


def _try_lcs(presolved: Presolved) -> None:
    """For input on which the tree would be slow to give a first answer, or short of memory."""
    state = presolved.state
    letters = presolved.rules.letters(presolved.pair)
    if len(letters.x) * len(letters.y) > _MOST_LCS_CELLS:
        return
    with suppress(TooLargeError):
        outcome = best_lcs.lcs(letters, state.budget)
        state.stats["method"] = "lcs-rr"
        presolved.add_chain(outcome.matches)
        if outcome.finished and not state.log.wanted:
            state.tighten_bound(len(presolved.ends) + len(outcome.matches))
