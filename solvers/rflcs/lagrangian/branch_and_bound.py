"""`lagrangian`: the exact solver."""

import math
from functools import partial
from typing import Annotated, TypeAlias

from rflcs.budget import Budget
from rflcs.encoding import Pair, encode
from rflcs.generate import uniform
from rflcs.lagrangian.core import Core
from rflcs.lagrangian.crew import Crew
from rflcs.lagrangian.episodes import Episodes
from rflcs.lagrangian.frame import search
from rflcs.lagrangian.proof import Proof
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.standing import Standing
from rflcs.options import Between
from rflcs.outcome import Outcome
from rflcs.structure.counting import shared_symbols

Threads: TypeAlias = Annotated[int, Between(1, 256)]

# The tree's work for each unit of the heuristic's: more, the longer that has found nothing.
_FIRST_PROOF_SHARE, _LAST_PROOF_SHARE, _PROOF_SHARE_GROWTH = 2.0, 8.0, 1.3
_THREADS_PER_RESTART = 4


def lagrangian(
    pair: Pair, budget: Budget, *, threads: Threads = 1, heuristic: bool = True
) -> Outcome:
    """Exact, by branch-and-bound on the Lagrangian relaxation of "no symbol twice".

    Symbols get prices, the heaviest priced path through the matches is the bound, and a node
    branches on which side of a point the path passes. The two-way search supplies solutions
    unless `heuristic` is off. Exponential time at worst; a node takes time linear in its graph.
    The same seed and `threads` give the same result. docs/fast-solver.md has the proofs.

    >>> import rflcs
    >>> result = rflcs.solve("caadbd", "abacdad", "lagrangian")
    >>> result.length, result.status
    (3, 'optimal')
    """
    standing = Standing(budget, shared_symbols(pair))
    prove(Core(pair, standing.transcript), budget, standing, threads=threads, heuristic=heuristic)
    return standing.outcome()


def prove(
    core: Core,
    budget: Budget,
    standing: Standing,
    *,
    threads: int,
    heuristic: bool,
    make_room: bool = False,
) -> None:
    """Close the standing's gap, as far as time and memory allow."""
    standing.stats["nodes"] = 0
    strategy = partial(_alternate, heuristic=heuristic)
    search(
        core,
        budget,
        standing,
        strategy,
        threads=threads,
        heuristic=heuristic,
        make_room=make_room,
    )


def warm_up() -> None:
    """Compile the tree, the episodes and the fitting, which easy instances never reach."""
    instance = uniform(192, 32)
    for heuristic in (False, True):
        lagrangian(encode(instance.x, instance.y), Budget(), heuristic=heuristic)
    lagrangian(encode("abcd" * 40, "cdba" * 40), Budget())


def _alternate(root: Root, crew: Crew, episodes: Episodes, *, heuristic: bool) -> None:
    proof, standing = Proof(root, crew, rounding=heuristic), root.standing
    if not heuristic:
        proof.advance(math.inf)
    improved_at, restarts = 0, max(1, crew.size // _THREADS_PER_RESTART)
    while not standing.settled:
        before, stale = standing.length, min(episodes.count - improved_at, 64)
        share = min(_LAST_PROOF_SHARE, _FIRST_PROOF_SHARE * _PROOF_SHARE_GROWTH**stale)
        meanwhile = proof.advance(episodes.start(restarts) * (crew.size - restarts))
        if standing.length < standing.upper_bound:
            proof.advance(share * episodes.collect() - meanwhile)
        if standing.length > before:
            improved_at = episodes.count
