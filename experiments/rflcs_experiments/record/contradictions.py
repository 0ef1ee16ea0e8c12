"""The check that no solution is longer than a bound on its instance."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from rflcs import RflcsError


class ContradictionError(RflcsError):
    """Results, or the plans of records to be merged, contradict each other."""


class Claim(NamedTuple):
    """A solution's length or an upper bound, for one problem on one instance."""

    instance: str
    problem: str
    value: float
    origin: Any  # whatever the caller needs to say who made the claim


def exceeded_bounds(
    lengths: Iterable[Claim], bounds: Iterable[Claim]
) -> Iterator[tuple[Claim, Claim]]:
    """Find the lengths that are above a bound.

    A bound holds for its own problem, and one on the LCS bounds the RFLCS too. A proof that there
    is no solution is the bound -1. Among equal claims the first is reported.

    Args:
        lengths: The lengths of solutions.
        bounds: The upper bounds. A proved optimum belongs in both.

    Returns:
        For each instance and problem whose tightest bound is exceeded, the longest solution that
        exceeds it, and that bound.
    """
    found: dict[str, list[Claim]] = {}
    for length in lengths:
        found.setdefault(length.instance, []).append(length)
    tightest: dict[tuple[str, str], Claim] = {}
    for bound in sorted(bounds, key=lambda claim: claim.value):
        tightest.setdefault((bound.instance, bound.problem), bound)
    for bound in tightest.values():
        above = [
            length
            for length in found.get(bound.instance, ())
            if length.value > bound.value and _holds_for(bound, length)
        ]
        if above:
            yield max(above, key=lambda claim: claim.value), bound


def _holds_for(bound: Claim, length: Claim) -> bool:
    if bound.problem == "lcs" and length.problem == "rflcs":
        return True
    return bound.problem == length.problem
