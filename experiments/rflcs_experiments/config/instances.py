"""The points that an `instances` key stands for: a generator's parameters, files and pairs."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, get_type_hints

from rflcs import generate
from rflcs.errors import unknown_name
from rflcs.options import checked
from rflcs_experiments.config.digests import identity_digest
from rflcs_experiments.config.document import (
    Keys,
    error_at,
    errors_at,
    mapping_at,
    plain,
)
from rflcs_experiments.config.given import FileTest, given_points
from rflcs_experiments.config.problems import problem_axes, split_problem, with_problems
from rflcs_experiments.config.schema import as_list, grid_kind
from rflcs_experiments.config.user_code import own_axis, storable, user_function
from rflcs_experiments.config.values import AxisValue, any_axis, size_axis
from rflcs_experiments.record.experiment import Point
from rflcs_experiments.record.frame import RESERVED
from rflcs_experiments.runner.solvers import PLAIN_PROBLEM
from rflcs_experiments.runner.task import SUPPLIED, Generated, OwnGenerated

MAX_POINTS = 100_000
_TOO_MANY = f"a grid may have at most {MAX_POINTS:,} points"

Reader: TypeAlias = Callable[[Any, int | None], list[AxisValue]]  # an axis as written, and n

_SIZES = ("n", "alphabet", "m", "reps")
_TAKEN = (RESERVED | set(Point.model_fields) | set(dir(Point)) | set(SUPPLIED)) - set(_SIZES)


class Grid(NamedTuple):
    """The number of a grid's points, and those points, which are made only as they are taken."""

    size: int  # files are not looked for yet, and count as none
    points: Iterator[Point]


def count_points(owner: Keys, folder: Path) -> Iterator[int]:
    """The size of each grid that `points_of` would expand, without making a point."""
    return (grid.size for _, grid in _grids(owner, folder, wants_file=None))


def _grids(owner: Keys, folder: Path, wants_file: FileTest | None) -> Iterator[tuple[Keys, Grid]]:
    for index in range(len(as_list(owner["instances"]))):
        keys = mapping_at(owner, "instances", index, example="`n:` and `alphabet:`, or `files:`")
        if grid_kind(keys) == "generator":
            grid = generated_grid(keys, folder)
        else:
            given, problem = split_problem(keys)
            grid = _with_problems(Grid(0, given_points(given, folder, wants_file)), problem)
        if grid.size > MAX_POINTS:
            raise error_at(_TOO_MANY, keys)
        yield keys, grid


def _with_problems(grid: Grid, keys: Keys) -> Grid:
    axes = problem_axes(keys)
    return Grid(grid.size * prod(map(len, axes.values())), with_problems(grid.points, axes, keys))


def points_of(owner: Keys, folder: Path, wants_file: FileTest | None) -> list[Point]:
    """Expand a grid, or a list of grids.

    Args:
        owner: The mapping whose key `instances` has them.
        folder: Where files are looked for, before the current folder.
        wants_file: Which files to read. With None, a grid of files or pairs is only checked for
            its keys, and has no points.

    Returns:
        The distinct points, in the order given.

    Raises:
        ConfigError: A key, a value or a file is bad, or there are too many points.
    """
    points: dict[str, Point] = {}
    for keys, grid in _grids(owner, folder, wants_file):
        for count, point in enumerate(grid.points):
            _add_point(points, point)
            if max(count + 1, len(points)) > MAX_POINTS:
                raise error_at(_TOO_MANY, keys)
    return list(points.values())


def joined_points(grids: Iterable[list[Point]]) -> list[Point]:
    """The distinct points of several `grids`. Once one gives m, those that leave it at n do too."""
    points: dict[str, Point] = {}
    for grid in grids:
        for point in grid:
            _add_point(points, point)
    if not any("m" in point.parameters for point in points.values()):
        return list(points.values())
    return [_with_m(point) if _leaves_m_out(point) else point for point in points.values()]


def _add_point(points: dict[str, Point], point: Point) -> None:
    known = points.get(point.identity)
    points[point.identity] = known.joined_with(point) if known else point


def _with_m(point: Point) -> Point:
    written = point.written | {"m": point.ways_written("m")}
    return point.model_copy(update={"m": point.n, "written": written})


def _leaves_m_out(point: Point) -> bool:
    built_in = not point.source and ":" not in point.generator
    return built_in and "m" in _parameters_of(point.generator) and "m" not in point.parameters


def generated_grid(grid: Keys, folder: Path) -> Grid:
    """Expand a grid that has a generator.

    Args:
        grid: The generator, and an axis for each of its parameters.
        folder: Where the file of a user's generator is looked for.

    Returns:
        A point for each combination of the parameters.

    Raises:
        ConfigError: The generator or a key is unknown, or a value is bad or missing.
    """
    generator = grid.get("generator", "uniform")
    if isinstance(generator, Keys) or callable(generator):
        return _own_points(grid, folder)
    name = str(generator).strip().lower()
    if name not in generate.GENERATORS:
        message = unknown_name("generator", generator, generate.GENERATORS)
        hint = " Your own is `generator: {python: FILE.py:FUNCTION}`" if ":" in name else ""
        raise error_at(message + hint, grid, "generator")
    grid, problem = split_problem(grid)
    return _with_problems(_built_in_points(name, grid), problem)


def _parameters_of(generator: str) -> dict[str, Any]:
    """A built-in generator's parameters, with their defaults."""
    parameters = inspect.signature(generate.GENERATORS[generator]).parameters
    return {name: p.default for name, p in parameters.items() if name not in SUPPLIED}


def _built_in_points(generator: str, grid: Keys) -> Grid:
    known = _parameters_of(generator)
    for key in (key for key in grid if key != "generator" and key not in known):
        if others := [name for name in generate.GENERATORS if key in _parameters_of(name)]:
            message = f"the generator {generator!r} takes {', '.join(known)}, not {key}"
            raise error_at(f"{message}: that is for {' and '.join(others)}", grid, key)
        raise error_at(unknown_name("key", key, ["generator", *known, *PLAIN_PROBLEM]), grid, key)
    for name in known:
        if name not in grid and known[name] is inspect.Parameter.empty:
            raise error_at(f"the key {name!r} is missing", grid)
    hints = get_type_hints(generate.GENERATORS[generator], include_extras=True)
    readers = {name: partial(_checked_values, name, hints[name]) for name in known if name in grid}

    def point(chosen: dict[str, AxisValue]) -> Point:
        given = {name: each.value for name, each in chosen.items()}
        values = {k: v for k, v in (known | given).items() if v is not None}
        if "planted" not in given:
            values.pop("planted", None)
        # With these values the instances are those of a grid without the key, and so are the runs.
        neutral = {"m": values.get("n"), "planted": 0}
        named = {k: v for k, v in values.items() if v != neutral.get(k)}
        if generator == "repeats":
            with errors_at(grid, "reps"):
                values["n"] = generate.expected_length(**given)
        key = "/".join(map(str, (generator, *named.values())))
        recipe = Generated(generator, tuple(named.items()))
        return Point(key=key, recipe=recipe, written=_shares(chosen), **values)

    return _product(grid, dict(readers), point)


def _checked_values(name: str, annotation: Any, written: Any, n: int | None) -> list[AxisValue]:
    values = size_axis(written, n) if name in _SIZES else any_axis(plain(written))
    return [each._replace(value=checked("a value", each.value, annotation)) for each in values]


def _shares(chosen: dict[str, AxisValue]) -> dict[str, list[int | str]]:
    """`Point.written`: the parameters that were given as a share of n."""
    return {
        name: list(dict.fromkeys(int(way) if way == value else way for way in written))
        for name, (value, written) in chosen.items()
        if isinstance(value, int | float) and any(isinstance(way, str) for way in written)
    }


def _own_points(grid: Keys, folder: Path) -> Grid:
    """The axes may stand beside `python` or beside `generator`."""
    inner = grid["generator"]
    axes = inner.overridden_by(grid) if isinstance(inner, Keys) else grid.copy()
    named = axes.pop("python", None) if isinstance(inner, Keys) else inner
    del axes["generator"]
    if named is None:
        raise error_at(unknown_name("key", next(iter(inner), ""), ["python"]), grid, "generator")
    with errors_at(grid, "generator", "python"):
        function = user_function(named, folder)
        name = function.code.function
        generator = f"python:{name}@{identity_digest({function.origin: name})}"
    axes, problem = split_problem(axes, function.signature.names if function.signature else axes)
    for key in axes:
        if key in _TAKEN:
            raise error_at(f"a generator's parameter cannot be called {key!r}", axes, key)
    function.check_call(axes, axes, SUPPLIED, 0, f"{name} parameter")
    order = sorted(axes, key=lambda key: key != "n")  # the others may be shares of it
    readers: dict[str, Reader] = {k: size_axis if k in _SIZES[:2] else own_axis for k in order}

    def point(chosen: dict[str, AxisValue]) -> Point:
        values = {name: each.value for name, each in chosen.items()}
        key = f"{generator}/{identity_digest(values)}"
        shown: dict[str, Any] = {
            name: "null" if v is None else storable(v) for name, v in values.items()
        }
        recipe = OwnGenerated(key, function.code, values)
        return Point(
            key=key, recipe=recipe, written=_shares(chosen), made_from=function.code.paths, **shown
        )

    return _with_problems(_product(axes, readers, point), problem)


def _product(
    grid: Keys, readers: dict[str, Reader], point: Callable[[dict[str, AxisValue]], Point]
) -> Grid:
    """A point for each combination of the axes. If there is an n, it is the first of them."""

    def axis(name: str, n: int | None) -> list[AxisValue]:
        with errors_at(grid, name, prefix=f"{name}: "):
            return readers[name](grid[name], n)

    lengths = axis("n", None) if "n" in readers else [AxisValue(None, [])]
    others = [name for name in readers if name != "n"]
    fixed = {
        name: axis(name, lengths[0].value) for name in others if "n" not in str(grid[name]).lower()
    }

    def axes_at(n: AxisValue) -> dict[str, list[AxisValue]]:
        axes = {name: fixed.get(name) or axis(name, n.value) for name in others}
        return {"n": [n], **axes} if "n" in readers else axes

    size = 0
    for n in lengths:
        if (size := size + prod(map(len, axes_at(n).values()))) > MAX_POINTS:
            break
    chosen = (
        dict(zip(axes, values, strict=True))
        for axes in map(axes_at, lengths)
        for values in product(*axes.values())
    )
    return Grid(size, map(point, chosen))
