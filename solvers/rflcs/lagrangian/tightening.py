"""Which symbols to set aside: the frequent ones at first, then fewer as some fail to fit."""

from collections.abc import Callable

import numpy as np

from rflcs.arrays import Longs, Mask
from rflcs.budget import Budget
from rflcs.errors import TooLargeError
from rflcs.heuristics.greedy import greedy
from rflcs.lagrangian.core import Core
from rflcs.lagrangian.relaxation import Relaxation
from rflcs.lagrangian.root import BYTES_PER_MATCH
from rflcs.lagrangian.standing import Standing
from rflcs.memory import describe_bytes

# A symbol with r matches has about r / L of them in the gaps of a solution of length L.
# Each relaxation asks for more of them than the last, so that there are few.
_MATCHES_IN_GAPS, _GROWTH = 0.7, 1.4
_SKEWED_MATCHES_IN_GAPS, _FEW_MATCHES = 3, 4000


def frequent_symbols(matches: Longs, length: int, failures: int = 0) -> Mask:
    """Those likely to fit into a solution of this length, if the input is skewed at all."""
    swamping = matches[matches >= _SKEWED_MATCHES_IN_GAPS * length].sum()
    skewed = 2 * swamping > matches.sum() > _FEW_MATCHES
    return skewed & (matches > _MATCHES_IN_GAPS * _GROWTH**failures * length)


def tighten(
    core: Core,
    budget: Budget,
    standing: Standing,
    solve: Callable[..., None],
    *,
    make_room: bool,
) -> None:
    """Solve ever tighter relaxations, until the standing is settled or `solve` has had enough.

    If memory stands in the way it raises `TooLargeError`, but only after solving the tightest
    relaxation that fits. With `make_room`, rare symbols are set aside too until one does.
    """
    matches, most = core.matches, budget.memory_bytes // BYTES_PER_MATCH
    length = standing.length or len(greedy(core.pair, budget).matches)
    relaxation = Relaxation(core, frequent_symbols(matches, length), budget, standing)
    to_the_end, failures = False, 0
    while not standing.settled:
        try:
            solve(relaxation, to_the_end=to_the_end)
        except TooLargeError:
            if not make_room:
                raise
            most = min(most, relaxation.matches // 2)
            aside = ~_rarest(matches, ~relaxation.aside, most)
            relaxation, to_the_end = Relaxation(core, aside, budget, standing), False
            continue
        if not relaxation.loose or standing.settled:
            return
        if to_the_end:
            raise TooLargeError(
                f"the {matches[relaxation.aside].sum():,} matches that were set aside would need "
                f"more than the limit of {describe_bytes(budget.memory_bytes)}"
            )
        aside = relaxation.aside & frequent_symbols(matches, standing.length, failures)
        aside, failures = aside & ~relaxation.misfits, failures + 1
        tighter = Relaxation(core, aside, budget, standing)
        if tighter.matches > most:
            returned = _rarest(matches, relaxation.misfits, most - relaxation.matches)
            tighter = Relaxation(core, relaxation.aside & ~returned, budget, standing)
            to_the_end = not returned.any()
        relaxation = tighter


def _rarest(matches: Longs, among: Mask, room: int) -> Mask:
    """As many of these symbols as have room for their matches."""
    symbols = np.flatnonzero(among)[np.argsort(matches[among], kind="stable")]
    chosen = np.zeros_like(among)
    chosen[symbols[np.cumsum(matches[symbols]) <= room]] = True
    return chosen
