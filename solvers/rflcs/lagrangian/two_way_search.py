"""`two-way-search`: the anytime heuristic."""

import math
from functools import partial
from typing import Annotated

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.lagrangian.branch_and_bound import Threads
from rflcs.lagrangian.core import Core
from rflcs.lagrangian.crew import Crew
from rflcs.lagrangian.episodes import Episodes
from rflcs.lagrangian.frame import search
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.standing import Standing
from rflcs.options import Between
from rflcs.outcome import Outcome
from rflcs.structure.counting import shared_symbols

_RESTARTS_WITHOUT_TIME_LIMIT = 12
_FINAL_TEMPERATURE = 0.02


def two_way_search(
    pair: Pair,
    budget: Budget,
    *,
    restarts: Annotated[int, Between(0)] | None = None,
    threads: Threads = 1,
) -> Outcome:
    """No guarantee, but it returns the Lagrangian bound of the root, and stops if it meets it.

    Every match keeps a chain to each end, and in alternating sweeps picks the neighbour whose
    chain adds most symbols to its own opposite one. It restarts until the time limit, or 12 times
    if there is none, or `restarts` times. A sweep takes O(e k / 64) time for e edges and k
    symbols. The idea is from the solver of Braun, Hanauer and Vötsch.

    >>> import rflcs
    >>> rflcs.solve("aaabc", "bcaaa", "two-way-search").subsequence
    'bc'
    """
    unlimited = math.inf if budget.time_limit < math.inf else _RESTARTS_WITHOUT_TIME_LIMIT
    strategy = partial(_restart, most=unlimited if restarts is None else restarts)
    standing = Standing(budget, shared_symbols(pair))
    search(
        Core(pair, standing.transcript), budget, standing, strategy, threads=threads, heuristic=True
    )
    return standing.outcome()


def _restart(root: Root, crew: Crew, episodes: Episodes, *, most: float) -> None:
    stats = root.standing.stats
    while (done := stats.get("restarts", 0)) < most and not root.standing.settled:
        count = int(min(crew.size, most - done))
        episodes.start(count)
        episodes.collect()
        stats["restarts"] = done + count
        root.reprice(_FINAL_TEMPERATURE)
