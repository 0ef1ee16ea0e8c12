"""What a user's solver returns, checked and turned into an answer."""

from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from rflcs import InvalidSolutionError
from rflcs.arrays import Ints
from rflcs.encoding import Pair
from rflcs.errors import unknown_name
from rflcs.verify import verify

_REPLY_KEYS = ("subsequence", "matches", "upper_bound", "finished", "stats")


class Claims(NamedTuple):
    problem: str
    exact: bool


class Answer(NamedTuple):
    status: str
    seconds: float
    length: int | None = None
    upper_bound: int | None = None
    stats: dict[str, Any] | None = None
    matches: Any = None


def judged(reply: Any, pair: Pair, claims: Claims, seconds: float, time_limit: float) -> Answer:
    """`time_limit` is the one that the solver was told, or else infinite."""
    fields = reply_fields(reply)
    matches = verified(fields["solution"], pair, claims.problem)
    length, bound = len(matches), fields.get("upper_bound")
    finished = bool(fields.get("finished", seconds < time_limit))
    if bound is None and claims.exact and finished:
        bound = length
    check_bound(bound, length)
    status = "optimal" if length == bound else "feasible" if finished else "time_limit"
    bound = None if bound is None else int(bound)
    return Answer(status, seconds, length, bound, _statistics(fields.get("stats")), matches)


def evaluated(reply: Any) -> Any:
    """The reply with its iterators run to their end, which is part of the solver's work."""
    if isinstance(reply, Mapping):
        return {key: evaluated(value) for key, value in reply.items()}
    return list(reply) if isinstance(reply, Iterator) else reply


def reply_fields(reply: Any) -> dict[str, Any]:
    """The reply's own keys, and `solution` for whichever form of it was given."""
    if not isinstance(reply, Mapping):
        return {"solution": reply}
    for key in reply:
        if key not in _REPLY_KEYS:
            raise InvalidSolutionError(unknown_name("key of the reply", key, _REPLY_KEYS))
    return {**reply, "solution": reply.get("matches", reply.get("subsequence"))}


def verified(solution: Any, pair: Pair, problem: str) -> list[Any]:
    """The position pairs of a solution that is given as those, or as symbols."""
    items = items_of(solution)
    if not items or np.ndim(items[0]) == 0:
        items = list(zip(_embed(items, pair.x, "x"), _embed(items, pair.y, "y"), strict=True))
    verify(pair.x, pair.y, items, repetition_free=problem == "rflcs")
    return items


def items_of(solution: Any) -> list[Any]:
    if not isinstance(solution, Iterable) or isinstance(solution, str):
        raise InvalidSolutionError(
            f"expected a list of symbols or of position pairs, not {repr(solution)[:60]}"
        )
    return list(solution)


def check_bound(bound: Any, length: int) -> None:
    if bound is not None and not isinstance(bound, Integral):
        raise InvalidSolutionError(f"upper_bound is {bound!r}, not an integer")
    if bound is not None and int(bound) < length:
        raise InvalidSolutionError(f"upper_bound is {bound} for a solution of length {length}")


def _statistics(stats: Any) -> dict[str, Any]:
    try:
        return dict(stats or {})
    except (TypeError, ValueError):
        raise InvalidSolutionError(f"stats must map names to values: {repr(stats)[:60]}") from None


def _embed(symbols: list[Any], sequence: Ints, name: str) -> list[int]:
    codes, positions = sequence.tolist(), [-1]
    try:
        for symbol in symbols:
            positions.append(codes.index(symbol, positions[-1] + 1))
    except ValueError:
        raise InvalidSolutionError(
            f"it is no subsequence of {name}: its symbol {len(positions)} has no place"
        ) from None
    return positions[1:]
