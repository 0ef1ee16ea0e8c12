"""`auto`: cheap proofs first, then the best exact method that fits."""

import copy
from contextlib import suppress

from rflcs.budget import Budget
from rflcs.encoding import Pair, encode
from rflcs.enumeration import subset_dp
from rflcs.errors import TooLargeError
from rflcs.heuristics.greedy import greedy
from rflcs.heuristics.selection import without_repeats
from rflcs.lagrangian import search
from rflcs.lagrangian.presolve import Presolved, frequent_symbols
from rflcs.lagrangian.root import BYTES_PER_MATCH
from rflcs.lagrangian.state import SearchState
from rflcs.lcs import best as best_lcs
from rflcs.outcome import Outcome, no_matches
from rflcs.structure.counting import shared_symbols

# The time of `lagrangian` on an easy instance, in cells of the table of `subset-dp`.
_CELLS_PER_MATCH, _CELLS_TO_START = 50, 100_000
_MOST_PROMPT_CELLS = 20_000_000
_MOST_PROMPT_MATCHES = 5_000_000
_AMPLE_BYTES_PER_MATCH = 8 * BYTES_PER_MATCH
_MOST_LCS_CELLS = 4 * 10**12


def auto(pair: Pair, budget: Budget, *, threads: search.Threads = 1) -> Outcome:
    """Exact, given time and memory; short of either, the best solution and bound within them.

    A greedy pass that uses every shared symbol is optimal. Otherwise `subset-dp` takes small
    alphabets and `lagrangian` the rest. Where that has millions of matches to list, an LCS gives a
    first answer. If they do not fit, more symbols are set aside until they do. The stat `method`
    names the last method used.

    >>> import rflcs
    >>> rflcs.solve("abc" * 1000, "cab" * 1000).stats
    {'method': 'greedy'}
    """
    state = SearchState(budget, shared_symbols(pair))
    state.stats["method"] = "greedy"
    state.add_incumbent(greedy(pair, budget).matches)
    if not state.finished:
        presolved = Presolved(pair, state.log)
        table_fits = subset_dp.subset_dp_bytes(presolved.pair) <= budget.memory_bytes
        if table_fits and not state.log.wanted:
            _prove_within_table(presolved, budget, state, threads)
        else:
            _start_from_lcs(presolved, budget, state)
            _search(presolved, budget, state, threads, make_room=True)
    return state.outcome()


def warm_up() -> None:
    """Compile every method, whichever small instances would choose."""
    pair = encode("ab", "ba")
    best_lcs.lcs(pair, Budget())
    for method in (subset_dp, search, best_lcs):
        method.warm_up()


def _prove_within_table(
    presolved: Presolved, budget: Budget, state: SearchState, threads: int
) -> None:
    """The search has a try, with room for as many matches as would cost the table's time."""
    pair = presolved.pair
    cells = min(len(pair.x), len(pair.y)) << shared_symbols(pair)
    if cells > min(
        _CELLS_TO_START + _CELLS_PER_MATCH * presolved.matches.sum(), _MOST_PROMPT_CELLS
    ):
        trial = copy.copy(budget)
        trial.memory_bytes = min(budget.memory_bytes, cells // _CELLS_PER_MATCH * BYTES_PER_MATCH)
        _search(presolved, trial, state, threads, make_room=False)
    if not state.finished:
        state.stats["method"] = "subset-dp"
        state.add_incumbent(presolved.solution(no_matches()))
        state.stats.pop("unproved_because", None)
        outcome = subset_dp.fill_table(
            pair, budget, lambda chain, _: state.add_incumbent(presolved.solution(chain))
        )
        if outcome.finished:
            state.tighten_bound(state.length)


def _search(
    presolved: Presolved, budget: Budget, state: SearchState, threads: int, *, make_room: bool
) -> None:
    if not state.finished:
        state.stats["method"] = "lagrangian"
        search.search(presolved, budget, state, search.Settings(threads, make_room=make_room))


def _start_from_lcs(presolved: Presolved, budget: Budget, state: SearchState) -> None:
    """Where the search would be slow to give a first answer, or may not hold all that it needs."""
    pair, matches = presolved.pair, presolved.matches
    listed = matches[~frequent_symbols(matches, state.length)].sum()
    prompt = listed <= min(_MOST_PROMPT_MATCHES, budget.memory_bytes // _AMPLE_BYTES_PER_MATCH)
    if prompt or len(pair.x) * len(pair.y) > _MOST_LCS_CELLS:
        return
    with suppress(TooLargeError):
        outcome = best_lcs.lcs(pair, budget)
        state.stats["method"] = "lcs-rr"
        state.add_incumbent(presolved.solution(without_repeats(pair, outcome.matches)))
        if outcome.finished and not state.log.wanted:
            state.tighten_bound(presolved.ends + len(outcome.matches))
