"""What a user's solver returns, checked and turned into an answer."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from rflcs import InvalidSolutionError
from rflcs.arrays import Ints
from rflcs.encoding import Pair
from rflcs.errors import unknown_name
from rflcs.verify import verify
from rflcs_experiments.runner.methods.method import Answer

_REPLY_KEYS = ("subsequence", "matches", "upper_bound", "finished", "stats")


class Claims(NamedTuple):
    problem: str
    exact: bool


def judged(reply: Any, pair: Pair, claims: Claims, seconds: float, time_limit: float) -> Answer:
    fields = _fields(reply)
    matches = _matches(fields.get("matches", fields.get("subsequence")), pair)
    verify(pair.x, pair.y, matches, repetition_free=claims.problem == "rflcs")
    length, bound = len(matches), fields.get("upper_bound")
    finished = bool(fields.get("finished", seconds < time_limit))
    if bound is None and claims.exact and finished:
        bound = length
    if bound is not None and not (isinstance(bound, Integral) and int(bound) >= length):
        raise InvalidSolutionError(f"upper_bound is {bound!r} for a solution of length {length}")
    status = "optimal" if length == bound else "feasible" if finished else "time_limit"
    bound = None if bound is None else int(bound)
    return Answer(status, seconds, length, bound, dict(fields.get("stats") or {}), matches)


def _fields(reply: Any) -> Mapping[str, Any]:
    if not isinstance(reply, Mapping):
        return {"subsequence": reply}
    for key in reply:
        if key not in _REPLY_KEYS:
            raise InvalidSolutionError(unknown_name("key of the reply", key, _REPLY_KEYS))
    return reply


def _matches(solution: Any, pair: Pair) -> list[Any]:
    if not isinstance(solution, Iterable) or isinstance(solution, str):
        raise InvalidSolutionError(
            f"expected a list of symbols or of position pairs, not {repr(solution)[:60]}"
        )
    items = list(solution)
    if items and np.ndim(items[0]) > 0:
        return items
    return list(zip(_embed(items, pair.x, "x"), _embed(items, pair.y, "y"), strict=True))


def _embed(symbols: list[Any], sequence: Ints, name: str) -> list[int]:
    codes, positions = sequence.tolist(), [-1]
    try:
        for symbol in symbols:
            positions.append(codes.index(symbol, positions[-1] + 1))
    except ValueError:
        raise InvalidSolutionError(
            f"the reply is no subsequence of {name}: its symbol {len(positions)} has no place"
        ) from None
    return positions[1:]
