"""What both solvers do before they go their own ways, and how both end on time."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import TypeAlias

from rflcs.budget import Budget
from rflcs.errors import TooLargeError
from rflcs.lagrangian.core import Core
from rflcs.lagrangian.crew import Crew
from rflcs.lagrangian.episodes import Episodes
from rflcs.lagrangian.relaxation import Relaxation
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.standing import Standing
from rflcs.lagrangian.tightening import tighten
from rflcs.outcome import no_matches

Strategy: TypeAlias = Callable[[Root, Crew, Episodes], None]

_TEMPERATURES = (0.25, 0.1, 0.04)
_PROMPT_MATCHES = 10_000


def search(
    core: Core,
    budget: Budget,
    standing: Standing,
    strategy: Strategy,
    *,
    threads: int,
    heuristic: bool,
    make_room: bool = False,
) -> None:
    """Bound the root of each relaxation, then follow the strategy unless that settled it."""

    def solve(crew: Crew, relaxation: Relaxation, *, to_the_end: bool) -> None:
        root = Root(relaxation.part.pair, budget, relaxation)
        relaxation.offer(no_matches())
        standing.transcript.relax(core.pair, relaxation.part)
        root.build(heuristic=heuristic)
        episodes = Episodes(root, crew)
        for temperature in _TEMPERATURES:
            if heuristic and not relaxation.settled:
                episodes.glance()
            root.reprice(temperature)
        standing.stats["root_bound"] = standing.upper_bound
        relaxation.ends_if_loose = not to_the_end
        if not relaxation.settled:
            strategy(root, crew, episodes)

    def work() -> None:
        try:
            with closing(Crew(threads)) as crew:
                tighten(core, budget, standing, partial(solve, crew), make_room=make_room)
        except TooLargeError as error:
            if standing.length == 0:
                raise
            standing.stats["unproved_because"] = str(error)

    if core.matches.sum() <= _PROMPT_MATCHES:
        work()
    else:
        # One pass over a huge graph outlasts any limit's grace.
        budget.leave_when_stopped(work)
