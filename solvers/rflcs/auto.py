"""`auto`: cheap proofs first, then the best exact method that fits."""

from contextlib import suppress

from rflcs.budget import Budget
from rflcs.encoding import Pair, encode
from rflcs.enumeration import subset_dp
from rflcs.errors import TooLargeError
from rflcs.heuristics.greedy import greedy
from rflcs.heuristics.selection import without_repeats
from rflcs.lagrangian import branch_and_bound
from rflcs.lagrangian.root import BYTES_PER_MATCH, original_positions
from rflcs.lagrangian.standing import Standing
from rflcs.lcs import best as best_lcs
from rflcs.outcome import Outcome
from rflcs.structure.counting import count_matches, shared_symbols
from rflcs.structure.preprocessing import preprocess

MAX_MATCHES = 25_000_000

# The time of `lagrangian` on an easy instance, in cells of the table of `subset-dp`.
_CELLS_PER_MATCH, _CELLS_TO_START = 50, 100_000
_MOST_LCS_CELLS = 4 * 10**12


def auto(pair: Pair, budget: Budget, *, threads: branch_and_bound.Threads = 1) -> Outcome:
    """Exact up to 25 million matches after preprocessing, and beyond where a cheap proof exists.

    A greedy pass that uses every shared symbol is optimal. Otherwise `subset-dp` takes small
    alphabets and `lagrangian` the rest. With too many matches, or too little memory for them, the
    answer is the better of the greedy pass and an LCS without its repeats, bounded by the LCS.
    The stat `method` says which it was.

    >>> import rflcs
    >>> rflcs.solve("abc" * 1000, "cab" * 1000).stats
    {'method': 'greedy'}
    """
    standing = Standing(budget, shared_symbols(pair))
    standing.stats["method"] = "greedy"
    standing.offer(greedy(pair, budget).matches)
    if not standing.settled:
        _prove(pair, budget, standing, threads)
    return standing.outcome()


def warm_up() -> None:
    """Compile every method, whichever small instances would choose."""
    pair = encode("ab", "ba")
    best_lcs.lcs(pair, Budget())
    for method in (subset_dp, branch_and_bound, best_lcs):
        method.warm_up()


def _prove(pair: Pair, budget: Budget, standing: Standing, threads: int) -> None:
    reduced = preprocess(pair)
    count = count_matches(reduced.pair)
    most = min(MAX_MATCHES, budget.memory_bytes // BYTES_PER_MATCH)
    cells = min(len(reduced.pair.x), len(reduced.pair.y)) << min(shared_symbols(pair), 64)
    quick_table = cells <= _CELLS_TO_START + _CELLS_PER_MATCH * count
    table_fits = subset_dp.subset_dp_bytes(reduced.pair) <= budget.memory_bytes
    if table_fits and (quick_table or count > most):
        standing.stats["method"] = "subset-dp"
        outcome = subset_dp.subset_dp(reduced.pair, budget)
        standing.offer(original_positions(reduced, outcome.matches))
        if outcome.finished:
            standing.rule_out(standing.length + 1)
    elif count <= most:
        standing.stats["method"] = "lagrangian"
        branch_and_bound.prove(pair, budget, standing, threads=threads, heuristic=True)
    else:
        _bound_by_lcs(pair, budget, standing)
        if standing.length < standing.upper_bound:
            standing.stats["unproved_because"] = f"{count:,} matches are over the limit of {most:,}"


def _bound_by_lcs(pair: Pair, budget: Budget, standing: Standing) -> None:
    if len(pair.x) * len(pair.y) > _MOST_LCS_CELLS:
        return
    with suppress(TooLargeError):
        outcome = best_lcs.lcs(pair, budget)
        solution = without_repeats(pair, outcome.matches)
        if len(solution) > standing.length:
            standing.stats["method"] = "lcs-rr"
        standing.offer(solution)
        if outcome.finished:
            standing.rule_out(len(outcome.matches) + 1)
