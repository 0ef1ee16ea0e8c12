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
from rflcs_experiments.config.schema import as_list
from rflcs_experiments.config.values import any_axis, whole_number
from rflcs_experiments.record.experiment import Point, as_text, with_settings
from rflcs_experiments.runner.solvers import PLAIN_PROBLEM
from rflcs_experiments.runner.task import Generated, Given

_NO_LIMIT = ("inf", ".inf", "infinity", "infinite", "∞")


def split_problem(grid: Keys, taken: Container[str] = ()) -> tuple[Keys, Keys]:
    """Part a grid's keys into those for the sequences and those for the problem.

    Args:
        grid: The keys.
        taken: The parameters of a user's generator, which keep their meaning.

    Returns:
        The keys that make the sequences, and those that state the problem.
    """
    sequence_keys = grid.copy()
    problem_keys = grid.copy()
    for key in grid:
        if key in PLAIN_PROBLEM and key not in taken:
            del sequence_keys[key]
        else:
            del problem_keys[key]
    return sequence_keys, problem_keys


def problem_axes(keys: Keys) -> dict[str, list[Any]]:
    """The values of each of the `keys` that state the problem. A bad one is a `ConfigError`."""
    axes = {}
    for name in PLAIN_PROBLEM:
        if name in keys:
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
    if not axes:
        yield from points
        return
    last_key = list(axes)[-1]
    for point in points:
        for values in product(*axes.values()):
            stated = dict(zip(axes, values, strict=True))
            with errors_at(keys, last_key):
                posed = _with_problem(point, stated)
            yield posed


def _values(name: str, written: Any) -> list[Any]:
    """The values on the axis of one key."""
    if name in ("at_most", "reversals"):
        limits = []
        for item in as_list(written):
            limits += _limits(item)
        return limits
    # A list of symbols is one value, so an axis is a list of lists.
    is_axis = isinstance(written, list) and any(isinstance(item, list) for item in written)
    values = written if is_axis else [written]
    return [_symbols(value) for value in values]


def _limits(item: Any) -> list[Any]:
    """The limits that one item gives: a number, a range, or a mapping with one for each symbol."""
    is_range = isinstance(item, dict) and "from" in item and "to" in item
    if isinstance(item, dict) and not is_range:
        by_symbol = {str(symbol): _limit(limit) for symbol, limit in item.items()}
        return [by_symbol]
    items = item.split(",") if isinstance(item, str) else item
    return [_limit(found.value) for found in any_axis(items)]


def _limit(value: Any) -> float:
    if str(value).strip().lower() in _NO_LIMIT:
        return math.inf
    return whole_number(value)


def _symbols(value: Any) -> Any:
    """A list of symbols, which may be written as a range of numbers. Other text stays text."""
    if isinstance(value, str):
        if re.match(r"\d+\.\.\d", value):
            return [found.value for found in any_axis(value)]
        return value
    symbols = as_list(value)
    for symbol in symbols:
        if isinstance(symbol, bool) or not isinstance(symbol, int | str):
            raise InputError(f"expected symbols, not {symbol!r}")
    return symbols


def _with_problem(point: Point, stated: Mapping[str, Any]) -> Point:
    """The point with these keys as parameters. It gets a new key only if its problem changes."""
    parameters: dict[str, Any] = {name: _shown(value) for name, value in stated.items()}
    keywords = {name: value for name, value in stated.items() if value != PLAIN_PROBLEM[name]}
    problem = problem_at(point.model_copy(update={"keywords": keywords}))
    if not keywords or problem == problem_at(point):
        return point.model_copy(update=parameters)
    # The key has JSON, since the symbol "1,2" must not be mixed up with the symbols 1 and 2.
    as_json = json.dumps(keywords, separators=(",", ":"))
    changes = {
        "key": f"{point.key}/{as_json}",
        "problem": "lcs" if problem == LCS else with_settings("rflcs", keywords),
        "keywords": keywords,
        "published": None,
    }
    return point.model_copy(update=parameters | changes)


def _shown(value: Any) -> int | str:
    """A value as a table shows it."""
    if isinstance(value, int | str):
        return value
    return as_text(value).replace("Infinity", "inf")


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
    # Only the type of the symbols matters here. That of a user's generator is not known yet.
    sample = [0] if isinstance(point.recipe, Generated) else []
    keywords = typed_problem(point.keywords, sample, sample)
    return problem_of(sample, sample, **keywords)
