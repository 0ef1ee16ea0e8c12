"""When a run's length and bound improved, from its reports, in a bounded number of points."""

import math
from collections.abc import Callable
from typing import Any

from rflcs import InvalidSolutionError
from rflcs_experiments.runner.meter import rounded
from rflcs_experiments.runner.methods.reporter import Report

MAX_POINTS = 32
_SHORTEST_SECONDS = 1e-3  # earlier moments count as one when points are thinned


class Trace:
    """Each point holds the best of all reports until then, so any point can be left out."""

    def __init__(self) -> None:
        self._points: list[Report] = []

    @property
    def best(self) -> Report:
        return self._points[-1] if self._points else Report(0.0)

    def add(self, report: Report) -> None:
        best = self.best
        point = Report(
            max(best.seconds, report.seconds),
            max(_known(best.length, report.length), default=None),
            min(_known(best.bound, report.bound), default=None),
            max(_known(best.solution, report.solution), key=len, default=None),
        )
        if (point.length, point.bound) != (best.length, best.bound):
            self._points.append(point)
        elif point.solution is not best.solution:
            self._points[-1] = best._replace(solution=point.solution)
        if len(self._points) > MAX_POINTS:
            self._drop_the_least_telling()

    def verify(self, matches_of: Callable[[Any], Any]) -> None:
        """Turn each solution into matches. From an invalid one on, the points are thrown away."""
        for at, point in enumerate(self._points):
            if point.solution is None:
                continue
            try:
                self._points[at] = point._replace(solution=matches_of(point.solution.tolist()))
            except InvalidSolutionError as error:
                del self._points[at:]
                raise InvalidSolutionError(f"reported at {point.seconds:.3g} s: {error}") from None

    def stored(self, seconds: float, length: int | None) -> list[list[Any]] | None:
        """The points before the end of a run that took so long, and has that length to show."""
        points = {
            rounded(point.seconds, 4): (min(point.length or 0, length or 0) or None, point.bound)
            for point in self._points
        }
        return [[moment, *values] for moment, values in points.items() if moment < seconds] or None

    def _drop_the_least_telling(self) -> None:
        """That whose neighbours span the smallest box, on a logarithmic axis of time."""
        lengths = _changes([point.length for point in self._points])
        bounds = _changes([point.bound for point in self._points])
        moments = [math.log(_SHORTEST_SECONDS + point.seconds) for point in self._points]
        boxes = [
            (length + bound) * (after - before)
            for length, bound, before, after in zip(
                lengths, bounds, moments, moments[2:], strict=False
            )
        ]
        del self._points[1 + boxes.index(min(boxes))]


def _known(*values: Any) -> list[Any]:
    return [value for value in values if value is not None]


def _changes(values: list[int | None]) -> list[float]:
    """Across each inner value, as a share of the whole. Becoming known counts as a whole."""
    known = _known(*values)
    whole = max(1, abs(known[-1] - known[0])) if known else 1
    neighbours = zip(values, values[2:], strict=False)
    return [a != b if a is None or b is None else abs(b - a) / whole for a, b in neighbours]
