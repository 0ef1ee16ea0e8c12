"""What a solver gives, checked and turned into the fields of its run's line in the record.

A reply is what a solver returns at its end. A report is a solution or a bound that it gives as it
goes. The trace is the history of its reports. docs/own-solvers.md has the forms of both.
"""

import math
import traceback
from collections.abc import Callable, Iterable, Mapping, Sized
from numbers import Integral, Real
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, Self, TypeAlias

import numpy as np

from rflcs import InvalidSolutionError, RflcsError, UnavailableError
from rflcs.encoding import Pair
from rflcs.errors import unknown_name
from rflcs.problem import Problem, Segment
from rflcs.runtime import clock
from rflcs.runtime.jit import Ints
from rflcs_experiments.record.provenance import excerpt, scrubbed_result

Fields: TypeAlias = dict[str, Any]

MAX_TRACE_POINTS = 32
_SHORTEST_SECONDS = 1e-3  # earlier moments count as one when a trace is thinned
_MAX_TEXT_LENGTH = 1000
_LEAST_OVERLAP = 0.8  # of their union, at which a reversed segment has found a planted one
_REPLY_KEYS = ("subsequence", "matches", "upper_bound", "finished", "stats")


class Claims(NamedTuple):
    """What a config says of a user's solver. As JSON, it is part of the key of its stored runs."""

    problem: str
    exact: bool


class Answer(NamedTuple):
    """A solver's verified result."""

    status: str
    seconds: float
    length: int | None = None
    upper_bound: int | None = None
    stats: dict[str, Any] | None = None
    matches: Any = None

    def with_reversals(self, problem: Problem, planted: tuple[Segment, ...]) -> "Answer":
        """Add the stats `reversed`, the segments used, and `planted_found`, a share."""
        if self.matches is None or not (problem.reversals or planted):
            return self
        segments = problem.reversed_segments(np.asarray(self.matches))
        stats: dict[str, Any] = {"reversed": len(segments)}
        if planted:
            found = [one for one in planted if _is_among(one, segments)]
            stats["planted_found"] = len(found) / len(planted)
        return self._replace(stats=stats | (self.stats or {}))

    def fields(self, witness_above: int | None) -> Fields:
        """The matches are among the fields only if there are more than `witness_above`."""
        given = self.stats or {}
        stats = {scrubbed_result(str(name)): _statistic(value) for name, value in given.items()}
        return {
            "status": self.status,
            "length": self.length,
            "bound": self.upper_bound,
            "seconds": rounded(self.seconds),
            "stats": {name: value for name, value in stats.items() if value is not None} or None,
            "matches": _witness(self.matches, witness_above),
        }


def _is_among(planted: Segment, segments: Iterable[Segment]) -> bool:
    """Whether one of the segments is nearly the same as a planted one."""
    for segment in segments:
        first_start, last_start = sorted((planted[0], segment[0]))
        first_end, last_end = sorted((planted[1], segment[1]))
        if first_end - last_start >= _LEAST_OVERLAP * (last_end - first_start):
            return True
    return False


def check_reply(
    reply: Any, pair: Pair, problem: Problem, exact: bool, seconds: float, time_limit: float
) -> Answer:
    """Verify the reply of a user's solver, and give it a status.

    Args:
        reply: What the solver returned or printed.
        pair: The instance.
        problem: What it had to solve.
        exact: Whether the solver claims that a finished run is a proof.
        seconds: How long it took.
        time_limit: The one that the solver was told, or else infinite.

    Returns:
        The answer, with its solution as position pairs.

    Raises:
        InvalidSolutionError: The reply has the wrong form, or its solution or bound is false.
    """
    fields = _as_mapping(reply)
    bound = fields.get("upper_bound")
    finished = bool(fields.get("finished", seconds < time_limit))
    try:
        stats = dict(fields.get("stats") or {})
    except (TypeError, ValueError):
        shown = excerpt(repr(fields["stats"]))
        raise InvalidSolutionError(f"stats must map names to values: {shown}") from None
    if fields["solution"] is None and problem.has_demands:
        if finished and not exact:
            raise RflcsError("it found no solution")
        return Answer("infeasible" if finished else "time_limit", seconds, stats=stats)
    matches = _verified_matches(fields["solution"], pair, problem)
    length = len(matches)
    if bound is None and exact and finished:
        bound = length
    _check_bound(bound, length)
    status = "feasible" if finished else "time_limit"
    if length == bound:
        status = "optimal"
    return Answer(status, seconds, length, None if bound is None else int(bound), stats, matches)


def _as_mapping(reply: Any) -> dict[str, Any]:
    """The reply's own keys, and `solution` for whichever form of it was given."""
    if not isinstance(reply, Mapping):
        return {"solution": reply}
    for key in reply:
        if key not in _REPLY_KEYS:
            raise InvalidSolutionError(unknown_name("key of the reply", key, _REPLY_KEYS))
    return {**reply, "solution": reply.get("matches", reply.get("subsequence"))}


def _verified_matches(solution: Any, pair: Pair, problem: Problem) -> list[Any]:
    """The position pairs of a solution that is given as those, or as symbols."""
    items = _as_list(solution)
    if not items or np.ndim(items[0]) == 0:
        items = list(zip(_embed(items, pair.x, "x"), _embed(items, pair.y, "y"), strict=True))
    problem.verify(pair.x, pair.y, items)
    return items


def _as_list(solution: Any) -> list[Any]:
    if not isinstance(solution, Iterable) or isinstance(solution, str):
        raise InvalidSolutionError(
            f"expected a list of symbols or of position pairs, not {excerpt(repr(solution))}"
        )
    return list(solution)


def _embed(symbols: list[Any], sequence: Ints, name: str) -> list[int]:
    """The leftmost positions at which the sequence spells the symbols."""
    codes = sequence.tolist()
    positions = [-1]
    try:
        for symbol in symbols:
            positions.append(codes.index(symbol, positions[-1] + 1))
    except ValueError:
        raise InvalidSolutionError(
            f"it is no subsequence of {name}: its symbol {len(positions)} has no place"
        ) from None
    return positions[1:]


def _check_bound(bound: Any, length: int) -> None:
    if bound is not None and not isinstance(bound, Integral):
        raise InvalidSolutionError(f"upper_bound is {bound!r}, not an integer")
    if bound is not None and int(bound) < length:
        raise InvalidSolutionError(f"upper_bound is {bound} for a solution of length {length}")


class Report(NamedTuple):
    """An improvement of a run's length or bound, so many seconds after its start."""

    seconds: float
    length: int | None = None
    bound: int | None = None
    solution: Any = None  # an array of symbols or of position pairs


class Reporter:
    """In a worker: times the solver, and sends its improvements to the journal.

    They are verified only when the run is over, so that checking them costs the solver no time.
    """

    def __init__(self, send: Callable[[Report], None]) -> None:
        self.sending_seconds = 0.0
        self._send = send
        self._started = clock.now()
        self._length = 0
        self._bound: int | None = None
        self._solution: Any = None

    def start(self) -> None:
        self._started = clock.now()

    def seconds(self) -> float:
        return clock.now() - self._started

    @property
    def best_reply(self) -> dict[str, Any] | None:
        """The reply of a solver that gives nothing but reports."""
        return None if self._solution is None else {"subsequence": self._solution.tolist()}

    def __call__(self, solution: Any = None, upper_bound: int | None = None) -> None:
        """The `report` that a user's function gets.

        Args:
            solution: In any form that a reply may have. It is copied if it is the longest so far.
            upper_bound: A proved bound.

        Raises:
            InvalidSolutionError: An argument has the wrong form.
        """
        if isinstance(solution, Mapping):
            fields = _as_mapping(solution)
            if misplaced := sorted(fields.keys() & {"finished", "stats"}):
                raise InvalidSolutionError(f"{misplaced[0]} belongs in the reply, not in a report")
            solution, upper_bound = fields["solution"], fields.get("upper_bound", upper_bound)
        _check_bound(upper_bound, 0)
        if solution is not None and not isinstance(solution, Sized):
            solution = _as_list(solution)
        if solution is not None and (self._solution is None or len(solution) > self._length):
            self.on_solution(_as_array(solution))
            self.progress(len(solution), upper_bound)
        else:
            self.progress(0, upper_bound)

    def on_solution(self, solution: Any) -> None:
        """Hold a longer solution, for the call of `progress` that follows."""
        self._solution = solution

    def progress(self, length: int, bound: int | None) -> None:
        """Send a report, if the length or the bound is better than before."""
        is_longer = length > self._length
        is_tighter = bound is not None and (self._bound is None or bound < self._bound)
        if is_longer:
            self._length = length
        if is_tighter and bound is not None:
            self._bound = int(bound)
        if is_longer or is_tighter:
            solution = self._solution if is_longer else None
            seconds = self.seconds()
            self._send(Report(seconds, self._length or None, self._bound, solution))
            self.sending_seconds += self.seconds() - seconds

    def __reduce__(self) -> NoReturn:
        raise TypeError("report cannot be sent to another process: call it in the solver's own")


def _as_array(solution: Any) -> Any:
    """A copy, since the solver may go on changing its own."""
    try:
        array = np.array(solution if isinstance(solution, np.ndarray) else _as_list(solution))
        if array.dtype.kind in "iuf":
            return array
    except ValueError:
        pass
    raise InvalidSolutionError(f"reported neither symbols nor pairs: {excerpt(repr(solution))}")


class Trace:
    """A run's reports, thinned to at most `MAX_TRACE_POINTS`.

    Each point holds the best of all reports until then, so any point can be left out.
    """

    def __init__(self) -> None:
        self.points: list[Report] = []

    @classmethod
    def of(cls, entries: Iterable[Any], until: float = math.inf) -> Self:
        """The trace of the reports among a journal's entries, up to so many seconds."""
        reports = [entry for entry in entries if isinstance(entry, Report)]
        trace = cls()
        for report in sorted(reports, key=attrgetter("seconds")):
            if report.seconds <= until:
                trace.add(report)
        return trace

    @property
    def best(self) -> Report:
        return self.points[-1] if self.points else Report(0.0)

    def add(self, report: Report) -> None:
        best = self.best
        point = Report(
            max(best.seconds, report.seconds),
            max(_known(best.length, report.length), default=None),
            min(_known(best.bound, report.bound), default=None),
            max(_known(best.solution, report.solution), key=len, default=None),
        )
        if (point.length, point.bound) != (best.length, best.bound):
            self.points.append(point)
        elif point.solution is not best.solution:
            self.points[-1] = best._replace(solution=point.solution)
        if len(self.points) > MAX_TRACE_POINTS:
            self._thin()

    def verify(self, pair: Pair, problem: Problem) -> None:
        """Turn each solution into matches. From an invalid one on, the points are thrown away."""
        for at, point in enumerate(self.points):
            if point.solution is None:
                continue
            try:
                matches = _verified_matches(point.solution.tolist(), pair, problem)
            except InvalidSolutionError as error:
                del self.points[at:]
                raise InvalidSolutionError(f"reported at {point.seconds:.3g} s: {error}") from None
            self.points[at] = point._replace(solution=matches)

    def stored(self, seconds: float, length: int | None) -> list[list[Any]] | None:
        """The points as the record keeps them, for a run of these seconds and this length."""
        by_moment = {}
        for point in self.points:
            moment = rounded(point.seconds, 4)
            if moment < seconds:
                counted_length = min(point.length or 0, length or 0)
                by_moment[moment] = [moment, counted_length or None, point.bound]
        return list(by_moment.values()) or None

    def _thin(self) -> None:
        """Drop the point whose neighbours span the smallest box, with time on a log scale.

        The first and the last point stay, and so does the first that has the best length.
        """
        lengths = [point.length for point in self.points]
        length_changes = _changes(lengths)
        bound_changes = _changes([point.bound for point in self.points])
        moments = [math.log(_SHORTEST_SECONDS + point.seconds) for point in self.points]
        boxes = {}
        for at in range(1, len(self.points) - 1):
            height = length_changes[at - 1] + bound_changes[at - 1]
            boxes[at] = height * (moments[at + 1] - moments[at - 1])
        boxes.pop(lengths.index(self.best.length), None)
        del self.points[min(boxes, key=boxes.__getitem__)]


def _known(*values: Any) -> list[Any]:
    """Those that are not None."""
    return [value for value in values if value is not None]


def _changes(values: list[int | None]) -> list[float]:
    """The change across each inner value, as a share of the whole. Becoming known counts as 1."""
    known = _known(*values)
    whole = max(1, abs(known[-1] - known[0])) if known else 1
    changes: list[float] = []
    for before, after in zip(values, values[2:], strict=False):
        if before is None or after is None:
            changes.append(0 if before == after else 1)
        else:
            changes.append(abs(after - before) / whole)
    return changes


def merge_reports(
    fields: Fields, trace: Trace, pair: Pair, problem: Problem, witness_above: int | None
) -> Fields:
    """Add the trace to a run's fields, with the best solution and bound that it ever gave.

    Args:
        fields: The run's, however it ended.
        trace: Its reports, which are verified here.
        pair: The instance.
        problem: What the reported solutions must solve.
        witness_above: A solution longer than this is stored too. None stores no solution.

    Returns:
        New fields. Their status is `error` if a report is false.
    """
    try:
        trace.verify(pair, problem)
    except InvalidSolutionError as error:
        fields = _invalidated(fields, error)
    fields = dict(fields)
    best = trace.best
    if fields["status"] == "infeasible":
        if best.solution is None:
            return fields
        contradiction = InvalidSolutionError("it reported one, and then that none exists")
        return _invalidated(fields, contradiction)
    if best.solution is not None and len(best.solution) > (fields.get("length") or 0):
        fields |= {"length": len(best.solution), "matches": _witness(best.solution, witness_above)}
    if best.bound is not None and (fields.get("bound") is None or best.bound < fields["bound"]):
        fields["bound"] = best.bound
    try:
        _check_bound(fields.get("bound"), fields.get("length") or 0)
    except InvalidSolutionError as error:
        return _invalidated(fields, error)
    if "error" not in fields and best.bound is not None and fields.get("length") == fields["bound"]:
        fields["status"] = "optimal"
    return fields | {"trace": trace.stored(fields.get("seconds", 0), fields.get("length"))}


def failure_fields(error: BaseException) -> Fields:
    """The status and the cause of a run that raised this error."""
    if isinstance(error, MemoryError):
        return {"status": "memory_limit", "error": str(error) or "out of memory"}
    if isinstance(error, UnavailableError):
        return {"status": "unavailable", "error": str(error)}
    if isinstance(error, InvalidSolutionError):
        return {"status": "error", "error": f"invalid solution: {error}"}
    if isinstance(error, RflcsError):
        return {"status": "error", "error": str(error)}
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{Path(frame.filename).name}, line {frame.lineno}"
    cause = f"{type(error).__name__}: {excerpt(str(error), 200)}"
    return {"status": "error", "error": f"{cause} ({where})"}


def _invalidated(fields: Fields, error: InvalidSolutionError) -> Fields:
    """A run that gave something false keeps only its measurements."""
    measured = {name: fields.get(name) for name in ("seconds", "cpu", "mb")}
    return measured | failure_fields(error)


def _witness(matches: Any, above: int | None) -> list[list[int]] | None:
    """The matches to store, if there are more than the best known length."""
    if matches is None or above is None or len(matches) <= above:
        return None
    return np.asarray(matches).tolist()


def _statistic(value: Any) -> int | float | str | None:
    """A finite number, None for a missing one, or else text.

    >>> [_statistic(v) for v in (True, np.array(1 / 3), math.nan, -math.inf, "dual", [1, 2])]
    [1, 0.333333, None, '-inf', 'dual', '[1, 2]']
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and not math.isinf(value):
        return None if math.isnan(value) else rounded(float(value))
    if value is None:
        return None
    text = scrubbed_result(str(value))
    return text if len(text) <= _MAX_TEXT_LENGTH else f"{text[:_MAX_TEXT_LENGTH]}..."


def rounded(value: float, digits: int = 6) -> float:
    """To so many significant digits, which keeps the record short."""
    return float(f"{value:.{digits}g}")
