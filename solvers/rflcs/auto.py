"""`auto`: cheap proofs first, then the best exact method that fits."""

from rflcs.budget import Budget
from rflcs.encoding import Pair, encode
from rflcs.lagrangian import search, set_search
from rflcs.lagrangian.state import Settings
from rflcs.lcs import best as best_lcs
from rflcs.outcome import Outcome
from rflcs.rules import Rules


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
    return search.run(pair, budget, rules, Settings(threads, auto=True))


def warm_up() -> None:
    """Compile every method, whichever small instances would choose."""
    best_lcs.lcs(encode("ab", "ba"), Budget())
    search.warm_up()
    set_search.warm_up()
    best_lcs.warm_up()
