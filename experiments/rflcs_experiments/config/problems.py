"""The keys of a grid that say which problem to solve: `at_most`, `required` and the others."""

import json
import math
import re
from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import product
from typing import Any

from rflcs import InputError
from rflcs.problem import LCS, RFLCS, Problem, problem_of, typed_problem
from rflcs_experiments.config.document import Keys, errors_at, plain
from rflcs_experiments.config.values import any_axis, whole_number
from rflcs_experiments.record.experiment import Point, as_text, with_settings
from rflcs_experiments.runner.solvers import PLAIN_PROBLEM
from rflcs_experiments.runner.task import Generated, Given

_NO_LIMIT = ("inf", ".inf", "infinity", "infinite", "∞")


def split_problem(grid: Keys, taken: Container[str] = ()) -> tuple[Keys, Keys]:
    """Part a grid's keys.

    Args:
        grid: The keys.
        taken: The parameters of a user's generator, which keep their meaning.

    Returns:
        The keys that make the sequences, and those that state the problem.
    """
    rest, problem = grid.copy(), grid.copy()
    for key in grid:
        del (rest if key in PLAIN_PROBLEM and key not in taken else problem)[key]
    return rest, problem


def problem_axes(keys: Keys) -> dict[str, list[Any]]:
    """The values of each of the `keys` that state the problem. A bad one is a `ConfigError`."""
    axes = {}
    for name in (name for name in PLAIN_PROBLEM if name in keys):
        with errors_at(keys, name, prefix=f"{name}: "):
            axes[name] = _values(name, plain(keys[name]))
    return axes


def with_problems(
    points: Iterable[Point], axes: dict[str, list[Any]], keys: Keys
) -> Iterator[Point]:
    """Give each point each problem of the `axes`, which are the `problem_axes` of the `keys`.

    A point whose problem is the plain RFLCS keeps its key, and so its stored runs. Published values
    are for the problem of their file, so no other problem has them.

    Raises:
        ConfigError: Two keys do not combine.
    """
    for point in points:
        for values in product(*axes.values()):
            with errors_at(keys, *list(axes)[-1:]):
                posed = _posed(point, dict(zip(axes, values, strict=True)))
            yield posed


def _values(name: str, written: Any) -> list[Any]:
    if name in ("at_most", "reversals"):
        items = written if isinstance(written, list) else [written]
        return [value for item in items for value in _limits(item)]
    # A list of symbols is one value, so an axis is a list of lists.
    several = isinstance(written, list) and any(isinstance(item, list) for item in written)
    return [_symbols(value) for value in (written if several else [written])]


def _limits(item: Any) -> list[Any]:
    if isinstance(item, dict) and not item.keys() >= {"from", "to"}:
        return [{str(symbol): _limit(limit) for symbol, limit in item.items()}]
    items = item.split(",") if isinstance(item, str) else item
    return [_limit(found.value) for found in any_axis(items)]


def _limit(value: Any) -> float:
    return math.inf if str(value).strip().lower() in _NO_LIMIT else whole_number(value)


def _symbols(value: Any) -> Any:
    if isinstance(value, str) and re.match(r"\d+\.\.\d", value):
        return [found.value for found in any_axis(value)]
    symbols = value if isinstance(value, list) else [value]
    for symbol in symbols:
        if isinstance(symbol, bool) or not isinstance(symbol, int | str):
            raise InputError(f"expected symbols, not {symbol!r}")
    return value if isinstance(value, str) else symbols


def _posed(point: Point, stated: Mapping[str, Any]) -> Point:
    if not stated:
        return point
    keywords = {name: value for name, value in stated.items() if value != PLAIN_PROBLEM[name]}
    update: dict[str, Any] = {name: _shown(value) for name, value in stated.items()}
    posed = point.model_copy(update={"keywords": keywords})
    problem = problem_at(posed)
    if keywords and problem != problem_at(point):
        # JSON, and not the name, since the symbols 1 and "1,2" must not be mixed up with 1 and 2.
        update["key"] = f"{point.key}/{json.dumps(keywords, separators=(',', ':'))}"
        update["problem"] = "lcs" if problem == LCS else with_settings("rflcs", keywords)
        update |= {"keywords": keywords, "published": None}
    return point.model_copy(update=update)


def _shown(value: Any) -> int | str:
    if isinstance(value, int | str):
        return value
    return "inf" if value == math.inf else as_text(value).replace("Infinity", "inf")


def problem_at(point: Point) -> Problem:
    """The problem of a point, as far as it is known before its sequences are made.

    Raises:
        InputError: Its keywords are wrong, or do not combine.
    """
    if not (point.keywords or point.problem):
        return RFLCS
    if isinstance(point.recipe, Given):
        case = point.recipe.make(0, 0, point.keywords)
        return problem_of(case.pair.x, case.pair.y, **case.keywords)
    like = [0] if isinstance(point.recipe, Generated) else []
    return problem_of(like, like, **typed_problem(point.keywords, like, like))
