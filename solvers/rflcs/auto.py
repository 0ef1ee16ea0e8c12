"""`auto`: cheap proofs first, then the best exact method that fits."""

import copy
from contextlib import suppress

from rflcs.budget import Budget
from rflcs.encoding import Pair, encode
from rflcs.enumeration import subset_dp
from rflcs.errors import TooLargeError
from rflcs.heuristics.greedy import greedy
from rflcs.heuristics.selection import without_repeats
from rflcs.lagrangian import branch_and_bound
from rflcs.lagrangian.core import Core
from rflcs.lagrangian.root import BYTES_PER_MATCH
from rflcs.lagrangian.standing import Standing
from rflcs.lagrangian.tightening import frequent_symbols
from rflcs.lcs import best as best_lcs
from rflcs.outcome import Outcome, no_matches
from rflcs.structure.counting import shared_symbols

# The time of `lagrangian` on an easy instance, in cells of the table of `subset-dp`.
_CELLS_PER_MATCH, _CELLS_TO_START = 50, 100_000
_MOST_PROMPT_CELLS = 20_000_000
_MOST_PROMPT_MATCHES = 5_000_000
_AMPLE_BYTES_PER_MATCH = 8 * BYTES_PER_MATCH
_MOST_LCS_CELLS = 4 * 10**12


def auto(pair: Pair, budget: Budget, *, threads: branch_and_bound.Threads = 1) -> Outcome:
    """Exact, given time and memory; short of either, the best solution and bound within them.

    A greedy pass that uses every shared symbol is optimal. Otherwise `subset-dp` takes small
    alphabets and `lagrangian` the rest. Where that has millions of matches to list, an LCS gives a
    first answer. If they do not fit, more symbols are set aside until they do. The stat `method`
    names the last method used.

    >>> import rflcs
    >>> rflcs.solve("abc" * 1000, "cab" * 1000).stats
    {'method': 'greedy'}
    """
    standing = Standing(budget, shared_symbols(pair))
    standing.stats["method"] = "greedy"
    standing.offer(greedy(pair, budget).matches)
    if not standing.settled:
        core = Core(pair, standing.transcript)
        table_fits = subset_dp.subset_dp_bytes(core.pair) <= budget.memory_bytes
        if table_fits and not standing.transcript.wanted:
            _prove_within_table(core, budget, standing, threads)
        else:
            _start_from_lcs(core, budget, standing)
            _search(core, budget, standing, threads, make_room=True)
    return standing.outcome()


def warm_up() -> None:
    """Compile every method, whichever small instances would choose."""
    pair = encode("ab", "ba")
    best_lcs.lcs(pair, Budget())
    for method in (subset_dp, branch_and_bound, best_lcs):
        method.warm_up()


def _prove_within_table(core: Core, budget: Budget, standing: Standing, threads: int) -> None:
    """The search has a try, with room for as many matches as would cost the table's time."""
    pair = core.pair
    cells = min(len(pair.x), len(pair.y)) << shared_symbols(pair)
    if cells > min(_CELLS_TO_START + _CELLS_PER_MATCH * core.matches.sum(), _MOST_PROMPT_CELLS):
        trial = copy.copy(budget)
        trial.memory_bytes = min(budget.memory_bytes, cells // _CELLS_PER_MATCH * BYTES_PER_MATCH)
        _search(core, trial, standing, threads, make_room=False)
    if not standing.settled:
        standing.stats["method"] = "subset-dp"
        standing.offer(core.solution(no_matches()))
        standing.stats.pop("unproved_because", None)
        outcome = subset_dp.fill_table(
            pair, budget, lambda chain, _: standing.offer(core.solution(chain))
        )
        if outcome.finished:
            standing.rule_out(standing.length + 1)


def _search(
    core: Core, budget: Budget, standing: Standing, threads: int, *, make_room: bool
) -> None:
    if not standing.settled:
        standing.stats["method"] = "lagrangian"
        branch_and_bound.prove(
            core, budget, standing, threads=threads, heuristic=True, make_room=make_room
        )


def _start_from_lcs(core: Core, budget: Budget, standing: Standing) -> None:
    """Where the search would be slow to give a first answer, or may not hold all that it needs."""
    pair, matches = core.pair, core.matches
    listed = matches[~frequent_symbols(matches, standing.length)].sum()
    prompt = listed <= min(_MOST_PROMPT_MATCHES, budget.memory_bytes // _AMPLE_BYTES_PER_MATCH)
    if prompt or len(pair.x) * len(pair.y) > _MOST_LCS_CELLS:
        return
    with suppress(TooLargeError):
        outcome = best_lcs.lcs(pair, budget)
        standing.stats["method"] = "lcs-rr"
        standing.offer(core.solution(without_repeats(pair, outcome.matches)))
        if outcome.finished and not standing.transcript.wanted:
            standing.rule_out(core.ends + len(outcome.matches) + 1)
