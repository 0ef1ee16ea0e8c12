"""`compare`: two sequences, perhaps in both directions and over all rotations."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import numpy as np

from rflcs.budget import Progress
from rflcs.comparison.one_way import Circles, OneWay
from rflcs.encoding import Symbols, check_sequence, encode
from rflcs.errors import InputError
from rflcs.formats.record import Record
from rflcs.instance import Source
from rflcs.options import Between, checked
from rflcs.registry import get_solver
from rflcs.result import Interrupted, Result, Status

# These speak of one solve on the sequences as they are given.
_OF_ONE_SOLVE = ("certificate", "on_solution")


@dataclass(frozen=True, eq=False)
class Comparison:
    """The result for y as given and, if it was tried, for y reversed.

    Positions count along the sequences as given. So those in y fall in a reversed result, and
    they wrap round where one of the `circles`, those of x and those of y, was rotated.
    """

    forward: Result
    reversed: Result | None = None
    circles: Circles = ((), ())
    interrupted: bool = False
    # A reverse that Ctrl-C left untried may still be this long.
    untried_bound: int = 0

    @property
    def direction(self) -> Literal["forward", "reversed"]:
        """Which way won. A tie goes to the sequence as given."""
        won = self.reversed is not None and self.reversed.length > self.forward.length
        return "reversed" if won else "forward"

    @property
    def best(self) -> Result:
        """The longer result, with the bound, status and seconds of the two together."""
        tried = [result for result in (self.forward, self.reversed) if result is not None]
        winner = tried[self.direction == "reversed"]
        upper_bound = max(self.untried_bound, *(result.upper_bound for result in tried))
        stopped = self.interrupted or any(result.status == "time_limit" for result in tried)
        status: Status = "time_limit" if stopped else "feasible"
        return replace(
            winner,
            upper_bound=upper_bound,
            status="optimal" if winner.length == upper_bound else status,
            seconds=sum(result.seconds for result in tried),
        )

    @property
    def starts(self) -> tuple[list[int], list[int]]:
        """In x and in y, where the best solution enters each circle that it needs rotated."""
        starts: tuple[list[int], list[int]] = ([], [])
        for side, positions in enumerate(self.best.matches.T):
            step = -1 if side == 1 and self.direction == "reversed" else 1
            for circle in self.circles[side]:
                inside = positions[(circle.start <= positions) & (positions < circle.stop)]
                if (np.diff(inside) * step < 0).any():
                    starts[side].append(int(inside[0]))
        return starts


class ComparisonInterrupted(Interrupted):
    """Ctrl-C during `compare`. `comparison` holds what was reached until then."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison.best)
        self.comparison = comparison


def compare(
    x: Symbols | Record,
    y: Symbols | Record,
    solver: str = "auto",
    *,
    try_reverse: bool = False,
    circular: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Comparison:
    """Solve two sequences as genomes are compared.

    Args:
        x, y: Sequences, or records of `read_sequences`.
        solver: A name from `solvers()`.
        try_reverse: Also solve with y reversed. The forward solve then gets half of the time.
        circular: Find the optimum over all rotations of the chromosomes that the records mark as
            circular or, if neither marks any, of each sequence that is one piece.
        time_limit: Seconds for the whole comparison.
        progress, **settings: As for `solve`.

    Returns:
        The best solution, with its direction and rotation.

    Raises:
        RflcsError: As `solve` does.

    >>> compare("abcdef", "defabc").best.length
    3
    >>> comparison = compare("abcdef", "cbafed", try_reverse=True, circular=True)
    >>> comparison.best.subsequence, comparison.direction, comparison.starts
    ('abcdef', 'reversed', ([], [2]))
    """
    limit = checked("time_limit", time_limit, Annotated[float, Between(0)] | None)
    try_reverse = checked("try_reverse", try_reverse, bool)
    for name in _OF_ONE_SOLVE if try_reverse or circular else ():
        if settings.get(name) is not None:
            raise InputError(f"{name} covers one solve, and neither a reverse nor a rotation")
    check_sequence("x", symbols_of(x))
    check_sequence("y", symbols_of(y))
    circles = circles_of(x, y) if checked("circular", circular, bool) else ((), ())
    x, y = symbols_of(x), symbols_of(y)
    one_way = OneWay(get_solver(solver), progress, settings)
    first, interrupted = one_way(x, y, circles, limit / 2 if limit and try_reverse else limit)
    second = None
    if try_reverse and not interrupted:
        mirrored = [range(len(y) - c.stop, len(y) - c.start) for c in reversed(circles[1])]
        left = None if limit is None else max(0.0, limit - first.seconds)
        try:
            second, interrupted = one_way(x, y[::-1], (circles[0], mirrored), left)
            rows, columns = second.matches.T
            second = replace(second, matches=np.column_stack((rows, len(y) - 1 - columns)))
        except KeyboardInterrupt:
            interrupted = True
    untried = one_way.bound(encode(x, y)) if try_reverse and second is None else 0
    comparison = Comparison(first, second, circles, interrupted, untried)
    if interrupted:
        raise ComparisonInterrupted(comparison)
    return comparison


def symbols_of(sequence: Symbols | Record) -> Symbols:
    return sequence.symbols if isinstance(sequence, Record) else sequence


def circles_of(x: Symbols | Record, y: Symbols | Record) -> Circles:
    """The positions of what `circular` rotates."""
    pair = [s if isinstance(s, Record) else Record(s, Source(name="")) for s in (x, y)]
    circles = [[source.chromosomes[name] for name in source.circular] for _, source in pair]
    if not any(circles):
        circles = [[range(len(s))] if len(source.chromosomes) <= 1 else [] for s, source in pair]
    if not any(circles):
        raise InputError(
            f"neither {pair[0].source.name} nor {pair[1].source.name} marks a chromosome as "
            "circular; choose one of each with --chromosomes"
        )
    return circles[0], circles[1]
