"""`auto`: cheap proofs first, then the best exact method that fits."""

from contextlib import suppress
from functools import partial

from rflcs.budget import Budget
from rflcs.encoding import Pair, encode
from rflcs.errors import TooLargeError
from rflcs.heuristics.greedy import nearest_matches
from rflcs.lagrangian import search
from rflcs.lagrangian.presolve import Presolved
from rflcs.lagrangian.root import BYTES_PER_MATCH
from rflcs.lagrangian.set_search import SetSearch
from rflcs.lagrangian.state import SearchState
from rflcs.lcs import best as best_lcs
from rflcs.outcome import Outcome
from rflcs.rules import Rules

_MOST_PROMPT_MATCHES = 5_000_000
_AMPLE_BYTES_PER_MATCH = 8 * BYTES_PER_MATCH
_MOST_LCS_CELLS = 4 * 10**12
_SET_WORK_PER_MATCH, _SET_SHARE_PER_GAP = 20, 4
_MOST_COUNTED_ASIDE = 100_000


def auto(pair: Pair, budget: Budget, rules: Rules, *, threads: search.Threads = 1) -> Outcome:
    """Exact, given time and memory; short of either, the best solution and bound within them.

    A greedy pass that reaches every symbol's limit is optimal. Otherwise `lagrangian` runs, and on
    a small alphabet a search over sets of symbols runs beside it. Where there are millions of
    matches to list, an LCS gives a first answer. If they do not fit, more symbols are set aside
    until they do. The stat `method` names the last method used.

    >>> import rflcs
    >>> rflcs.solve("abc" * 1000, "cab" * 1000).stats
    {'method': 'greedy'}
    """
    if rules.reversals or rules.strands:
        return search.lagrangian(pair, budget, rules, threads=threads)
    return search.run(partial(_best_method, threads), pair, budget, rules)


def warm_up() -> None:
    """Compile every method, whichever small instances would choose."""
    best_lcs.lcs(encode("ab", "ba"), Budget())
    search.warm_up()
    best_lcs.warm_up()


def _best_method(threads: int, pair: Pair, rules: Rules, state: SearchState) -> None:
    state.stats["method"] = "greedy"
    state.add_incumbent(rules.solution_in(pair, nearest_matches(pair, rules.limits, state.budget)))
    if state.finished:
        return
    presolved = Presolved(pair, rules, state.log)
    sets = SetSearch(presolved, state)
    # Where most symbols fit, as in text, the sets are many, and the frequent symbols are set aside.
    aside = presolved.frequent_symbols(state.length) & (2 * state.length > state.upper_bound)
    counted = min(presolved.matches[aside].sum(), _MOST_COUNTED_ASIDE)
    sets.advance(_SET_WORK_PER_MATCH * (presolved.matches[~aside].sum() + counted))
    if not state.finished:
        _start_from_lcs(presolved, state)
    if state.finished:
        return
    state.stats["method"] = "lagrangian"
    try:
        for work in search.search(presolved, state, search.Settings(threads, make_room=True)):
            # The weaker the bound, the more the search over sets is worth.
            sets.advance(_SET_SHARE_PER_GAP * work * (1 - state.length / max(1, state.upper_bound)))
    except TooLargeError:
        sets.advance(float("inf"))
        if not state.finished:
            raise


def _start_from_lcs(presolved: Presolved, state: SearchState) -> None:
    """Where the search would be slow to give a first answer, or may not hold all that it needs."""
    pair, matches, budget = presolved.pair, presolved.matches, state.budget
    prompt = min(_MOST_PROMPT_MATCHES, budget.memory_bytes // _AMPLE_BYTES_PER_MATCH)
    if (
        presolved.match_count <= prompt
        or matches[~presolved.frequent_symbols(state.length)].sum() <= prompt
        or len(pair.x) * len(pair.y) > _MOST_LCS_CELLS
    ):
        return
    with suppress(TooLargeError):
        outcome = best_lcs.lcs(pair, budget)
        state.stats["method"] = "lcs-rr"
        state.add_incumbent(presolved.solution(presolved.rules.solution_in(pair, outcome.matches)))
        if outcome.finished and not state.log.wanted:
            state.tighten_bound(presolved.ends + len(outcome.matches))
