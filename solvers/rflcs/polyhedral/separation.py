"""The separation routines for extended stars by name, and how to call or time one alone."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rflcs import clock
from rflcs.budget import Budget
from rflcs.encoding import Symbols, encode
from rflcs.errors import InputError
from rflcs.jit import Floats, Ints, Positions
from rflcs.options import Between, checked
from rflcs.polyhedral.stars import TableSeparation, ThresholdSeparation
from rflcs.structure.matches import Matches, list_matches, positions

__all__ = ["Routine", "heaviest_extended_star", "time_separation"]

Routine: TypeAlias = Literal["thresholds", "dp", "dp-brute-force", "dp-incremental"]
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
    matches, find = _set_up(x, y, routine)
    try:
        table = np.asarray(weights, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"weights must be a table of numbers: {error}") from None
    if table.shape != (len(x), len(y)):
        raise InputError(f"weights must have the shape {len(x), len(y)}, not {table.shape}")
    listed = table[matches.rows, matches.columns]
    if not np.all(np.isfinite(listed) & (listed >= 0)):
        raise InputError("the weight of a match must be finite and not negative")
    return positions(matches, np.sort(find(listed / (listed.max(initial=0) or 1))))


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
    rng = np.random.default_rng(checked("seed", seed, Annotated[int, Between(0, 2**64 - 1)]))
    heaviest_extended_star("ab", "ba", np.ones((2, 2)), routine)
    matches, find = _set_up(x, y, routine)
    weights = rng.random(len(matches.rows))
    started = clock.now()
    find(weights)
    return clock.now() - started


def _set_up(x: Symbols, y: Symbols, routine: Routine) -> tuple[Matches, StarFinder]:
    finder, budget = STAR_FINDERS[checked("separation", routine, Routine)], Budget()
    matches = list_matches(encode(x, y), budget, bytes_per_match=_BYTES_PER_MATCH)
    return matches, finder(matches, budget)
