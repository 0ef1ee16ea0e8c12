"""The separation routines for extended stars by name, and how to call or time one alone."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rflcs.budget import Budget
from rflcs.encoding import Symbols, encode
from rflcs.errors import InputError
from rflcs.options import Between, checked
from rflcs.polyhedral.stars.table import TableSeparation
from rflcs.polyhedral.stars.thresholds import ThresholdSeparation
from rflcs.runtime import clock
from rflcs.runtime.jit import Floats, Ints, Positions
from rflcs.structure.matches import Matches, list_matches, positions

__all__ = ["Routine", "heaviest_extended_star", "time_separation"]

Routine: TypeAlias = Literal["thresholds", "dp", "dp-brute-force", "dp-incremental"]
# A finder takes a weight from 0 to 1 for each match, and returns the indices of a star's matches.
StarFinder: TypeAlias = Callable[[Floats], Ints]

STAR_FINDERS: dict[str, Callable[[Matches, Budget], StarFinder]] = {
    "thresholds": ThresholdSeparation,
    "dp": TableSeparation,
    "dp-brute-force": partial(TableSeparation, brute_force=True),
    "dp-incremental": partial(TableSeparation, incremental=True),
}

_BYTES_PER_MATCH = 120


def heaviest_extended_star(
    x: Symbols, y: Symbols, weights: ArrayLike, routine: Routine = "thresholds"
) -> Positions:
    """Find a maximal extended star of maximum weight: a set of matches that all conflict.

    Args:
        x: The first sequence.
        y: The second sequence.
        weights: A table in which `weights[i, j]` is the weight of the match (i, j). Entries that
            are not matches are ignored.
        routine: The separation routine.

    Returns:
        The star's matches, as rows (i, j).

    Raises:
        InputError: The routine is unknown, the table has the wrong shape, or a match's weight is
            negative or not finite.
        TooLargeError: The matches or the routine's table do not fit in memory.

    >>> heaviest_extended_star("aba", "ba", [[0, 0.5], [0.25, 0], [0, 0.5]]).tolist()
    [[0, 1], [2, 1]]
    """
    matches, find_star = _set_up(x, y, routine)
    try:
        table = np.asarray(weights, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"weights must be a table of numbers: {error}") from None
    if table.shape != (len(x), len(y)):
        raise InputError(f"weights must have the shape {len(x), len(y)}, not {table.shape}")
    match_weights = table[matches.rows, matches.columns]
    valid = np.isfinite(match_weights) & (match_weights >= 0)
    if not valid.all():
        raise InputError("the weight of a match must be finite and not negative")
    highest = match_weights.max(initial=0)
    if highest > 0:
        match_weights /= highest
    star = find_star(match_weights)
    return positions(matches, np.sort(star))


def time_separation(x: Symbols, y: Symbols, routine: Routine, *, seed: int = 0) -> float:
    """Time one separation on uniform random weights, as in table C.2.

    Args:
        x: The first sequence.
        y: The second sequence.
        routine: The separation routine.
        seed: Fixes the weights.

    Returns:
        The seconds, without compilation, listing the matches and allocating the routine's arrays.

    Raises:
        InputError: The routine is unknown, or the seed is out of range.
        TooLargeError: The matches or the routine's table do not fit in memory.
    """
    seed = checked("seed", seed, Annotated[int, Between(0, 2**64 - 1)])
    heaviest_extended_star("ab", "ba", np.ones((2, 2)), routine)  # This compiles the routine.
    matches, find_star = _set_up(x, y, routine)
    weights = np.random.default_rng(seed).random(len(matches.rows))
    started = clock.now()
    find_star(weights)
    return clock.now() - started


def _set_up(x: Symbols, y: Symbols, routine: Routine) -> tuple[Matches, StarFinder]:
    """List the matches, and prepare the routine for them."""
    routine = checked("separation", routine, Routine)
    budget = Budget()
    matches = list_matches(encode(x, y), budget, bytes_per_match=_BYTES_PER_MATCH)
    new_finder = STAR_FINDERS[routine]
    return matches, new_finder(matches, budget)
