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
from rflcs_experiments.runner.user_code import UserCode

MAX_POINTS = 100_000
_TOO_MANY = f"a grid may have at most {MAX_POINTS:,} points"

Reader: TypeAlias = Callable[[Any, int | None], list[AxisValue]]  # an axis as written, and n

_SIZES = ("n", "alphabet", "m", "reps")
# The names that a parameter of a user's generator cannot have.
_TAKEN = RESERVED.union(Point.model_fields, dir(Point), SUPPLIED).difference(_SIZES)


class Grid(NamedTuple):
    """The number of a grid's points, and those points, which are made only as they are taken."""

    size: int  # files are not looked for yet, and count as none
    points: Iterator[Point]


def count_points(owner: Keys, folder: Path) -> Iterator[int]:
    """The size of each grid that `points_of` would expand, without making a point."""
    return (grid.size for _, grid in _grids(owner, folder, wants_file=None))


def _grids(owner: Keys, folder: Path, wants_file: FileTest | None) -> Iterator[tuple[Keys, Grid]]:
    """Each grid under the key `instances`, with its keys."""
    for index in range(len(as_list(owner["instances"]))):
        keys = mapping_at(owner, "instances", index, example="`n:` and `alphabet:`, or `files:`")
        if grid_kind(keys) == "generator":
            grid = generated_grid(keys, folder)
        else:
            given, problem = split_problem(keys)
            points = given_points(given, folder, wants_file)
            grid = _with_problems(Grid(size=0, points=points), problem)
        if grid.size > MAX_POINTS:
            raise error_at(_TOO_MANY, keys)
        yield keys, grid


def _with_problems(grid: Grid, keys: Keys) -> Grid:
    """The grid with each point once for each problem that the `keys` state."""
    axes = problem_axes(keys)
    points = with_problems(grid.points, axes, keys)
    return Grid(grid.size * _combinations(axes), points)


def _combinations(axes: dict[str, list[Any]]) -> int:
    return prod(len(values) for values in axes.values())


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
        for count, point in enumerate(grid.points, 1):
            _add_point(points, point)
            if max(count, len(points)) > MAX_POINTS:
                raise error_at(_TOO_MANY, keys)
    return list(points.values())


def joined_points(grids: Iterable[list[Point]]) -> list[Point]:
    """The distinct points of several `grids`. If one states m, all that can have an m state it."""
    points: dict[str, Point] = {}
    for grid in grids:
        for point in grid:
            _add_point(points, point)
    if any("m" in point.parameters for point in points.values()):
        return [_with_m(point) for point in points.values()]
    return list(points.values())


def _add_point(points: dict[str, Point], point: Point) -> None:
    known = points.get(point.identity)
    points[point.identity] = known.joined_with(point) if known else point


def _with_m(point: Point) -> Point:
    """The point with m = n, if its generator has an m and its grid left that out."""
    is_built_in = not point.source and ":" not in point.generator
    if not is_built_in or "m" in point.parameters or "m" not in _parameters_of(point.generator):
        return point
    written = point.written | {"m": point.ways_written("m")}
    return point.model_copy(update={"m": point.n, "written": written})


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
        if ":" in name:
            message += " Your own is `generator: {python: FILE.py:FUNCTION}`"
        raise error_at(message, grid, "generator")
    parameters, problem = split_problem(grid)
    return _with_problems(_built_in_points(name, parameters), problem)


def _parameters_of(generator: str) -> dict[str, Any]:
    """A built-in generator's parameters, with their defaults."""
    parameters = inspect.signature(generate.GENERATORS[generator]).parameters
    return {name: each.default for name, each in parameters.items() if name not in SUPPLIED}


def _built_in_points(generator: str, grid: Keys) -> Grid:
    defaults = _parameters_of(generator)
    _check_parameters(generator, defaults, grid)
    annotations = get_type_hints(generate.GENERATORS[generator], include_extras=True)
    readers: dict[str, Reader] = {}
    for name in defaults:
        if name in grid:
            readers[name] = partial(_checked_values, name, annotations[name])
    return _product(grid, readers, partial(_built_in_point, generator, defaults, grid))


def _check_parameters(generator: str, defaults: dict[str, Any], grid: Keys) -> None:
    """Refuse a key that the generator does not take, and a grid without one that it needs."""
    for key in grid:
        if key == "generator" or key in defaults:
            continue
        takers = [name for name in generate.GENERATORS if key in _parameters_of(name)]
        if takers:
            message = f"the generator {generator!r} takes {', '.join(defaults)}, not {key}"
            raise error_at(f"{message}: that is for {' and '.join(takers)}", grid, key)
        known = ["generator", *defaults, *PLAIN_PROBLEM]
        raise error_at(unknown_name("key", key, known), grid, key)
    for name, default in defaults.items():
        if name not in grid and default is inspect.Parameter.empty:
            raise error_at(f"the key {name!r} is missing", grid)


def _checked_values(name: str, annotation: Any, written: Any, n: int | None) -> list[AxisValue]:
    """The values of a built-in generator's parameter, each checked against its annotation."""
    values = size_axis(written, n) if name in _SIZES else any_axis(plain(written))
    return [each._replace(value=checked("a value", each.value, annotation)) for each in values]


def _built_in_point(
    generator: str, defaults: dict[str, Any], grid: Keys, chosen: dict[str, AxisValue]
) -> Point:
    given = {name: each.value for name, each in chosen.items()}
    values = {name: value for name, value in (defaults | given).items() if value is not None}
    if "planted" not in given:
        values.pop("planted", None)
    # With these values the instances are those of a grid without the key, and so are the runs.
    neutral = {"m": values.get("n"), "planted": 0}
    identifying = {name: value for name, value in values.items() if value != neutral.get(name)}
    key = "/".join([generator, *map(str, identifying.values())])
    recipe = Generated(generator, tuple(identifying.items()))
    if generator in generate.IMPLIED_LENGTHS:
        *_, last_parameter = given
        with errors_at(grid, last_parameter):
            values["n"] = generate.IMPLIED_LENGTHS[generator](**given)
    return Point(key=key, recipe=recipe, written=_shares(chosen), **values)


def _shares(chosen: dict[str, AxisValue]) -> dict[str, list[int | str]]:
    """`Point.written`: each parameter that was given as a formula of n, with all its spellings."""
    shares = {}
    for name, (value, written) in chosen.items():
        has_formula = any(isinstance(way, str) for way in written)
        if has_formula and isinstance(value, int | float):
            ways = [int(way) if way == value else way for way in written]
            shares[name] = list(dict.fromkeys(ways))
    return shares


def _own_points(grid: Keys, folder: Path) -> Grid:
    """The grid of a user's generator."""
    named, keys = _function_and_axes(grid)
    with errors_at(grid, "generator", "python"):
        function = user_function(named, folder)
        name = function.code.function
        generator = f"python:{name}@{identity_digest({function.origin: name})}"
    parameters = function.signature.names if function.signature else keys
    axes, problem = split_problem(keys, taken=parameters)
    for key in axes:
        if key in _TAKEN:
            raise error_at(f"a generator's parameter cannot be called {key!r}", axes, key)
    function.check_call(axes, axes, SUPPLIED, 0, f"{name} parameter")
    readers: dict[str, Reader] = {}
    for key in axes:
        readers[key] = size_axis if key in ("n", "alphabet") else own_axis
    points = _product(axes, readers, partial(_own_point, generator, function.code))
    return _with_problems(points, problem)


def _function_and_axes(grid: Keys) -> tuple[Any, Keys]:
    """Part a grid into a user's generator and its axes, which may also stand beside `python`."""
    generator = grid["generator"]
    if isinstance(generator, Keys):
        axes = generator.overridden_by(grid)
        function = axes.pop("python", None)
        if function is None:
            first_key = next(iter(generator), "")
            raise error_at(unknown_name("key", first_key, ["python"]), grid, "generator")
    else:
        axes = grid.copy()
        function = generator
    del axes["generator"]
    return function, axes


def _own_point(generator: str, code: UserCode, chosen: dict[str, AxisValue]) -> Point:
    values = {name: each.value for name, each in chosen.items()}
    key = f"{generator}/{identity_digest(values)}"
    shown: dict[str, Any] = {}
    for name, value in values.items():
        shown[name] = "null" if value is None else storable(value)
    recipe = OwnGenerated(key, code, values)
    return Point(key=key, recipe=recipe, written=_shares(chosen), made_from=code.paths, **shown)


def _product(
    grid: Keys, readers: dict[str, Reader], make_point: Callable[[dict[str, AxisValue]], Point]
) -> Grid:
    """A point for each combination of the axes. n comes first, since the others may depend on it.

    Args:
        grid: The axes as they are written.
        readers: The function that reads each axis.
        make_point: Makes the point of one value from each axis.
    """

    def read_axis(name: str, n: int | None) -> list[AxisValue]:
        with errors_at(grid, name, prefix=f"{name}: "):
            return readers[name](grid[name], n)

    has_n = "n" in readers
    lengths = read_axis("n", None) if has_n else [AxisValue(None, [])]
    others = [name for name in readers if name != "n"]
    # An axis without the letter n is the same at every n, so it is read only once.
    constant = [name for name in others if "n" not in str(grid[name]).lower()]
    constant_axes = {name: read_axis(name, lengths[0].value) for name in constant}

    def axes_at(n: AxisValue) -> dict[str, list[AxisValue]]:
        axes = {"n": [n]} if has_n else {}
        for name in others:
            axes[name] = constant_axes.get(name) or read_axis(name, n.value)
        return axes

    def points() -> Iterator[Point]:
        for n in lengths:
            axes = axes_at(n)
            for values in product(*axes.values()):
                yield make_point(dict(zip(axes, values, strict=True)))

    size = 0
    for n in lengths:
        size += _combinations(axes_at(n))
        if size > MAX_POINTS:
            break
    return Grid(size, points())
