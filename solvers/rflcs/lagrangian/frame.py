"""What both solvers do before they go their own ways, and how both end on time."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import closing
from threading import Thread
from typing import TypeAlias

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.lagrangian.crew import Crew
from rflcs.lagrangian.episodes import Episodes
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.standing import Standing
from rflcs.structure.counting import count_matches

Strategy: TypeAlias = Callable[[Root, Crew, Episodes], None]

_TEMPERATURES = (0.25, 0.1, 0.04)
_PROMPT_MATCHES = 10_000
_PATIENCE_SECONDS = 0.1


def search(
    pair: Pair,
    budget: Budget,
    standing: Standing,
    strategy: Strategy,
    *,
    threads: int,
    heuristic: bool,
) -> None:
    """Bound the root, then follow the strategy unless that settled the standing."""

    def work() -> None:
        with closing(Crew(threads)) as crew:
            root = Root(pair, budget, standing)
            root.build(heuristic=heuristic)
            episodes = Episodes(root, crew)
            for temperature in _TEMPERATURES:
                if heuristic and not standing.settled:
                    episodes.glance()
                root.reprice(temperature)
            standing.stats["root_bound"] = standing.upper_bound
            if not standing.settled:
                strategy(root, crew, episodes)

    if count_matches(pair) <= _PROMPT_MATCHES:
        work()
    else:
        _leave_when_stopped(work, budget)


def _leave_when_stopped(work: Callable[[], None], budget: Budget) -> None:
    """One pass over a huge graph outlasts any limit's grace, so it is left to end by itself."""
    future: Future[None] = Future()

    def run() -> None:
        try:
            work()
            future.set_result(None)
        except BaseException as error:
            future.set_exception(error)

    Thread(target=run, name="rflcs-search", daemon=True).start()
    while not budget.stop[0] and not future.done():
        wait([future], _PATIENCE_SECONDS)
    if wait([future], _PATIENCE_SECONDS).done:
        future.result()
