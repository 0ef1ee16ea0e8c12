"""The points of a generated grid: every combination of its generator's parameters."""

import inspect
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, get_type_hints

from rflcs import generate
from rflcs.errors import unknown_name
from rflcs.options import checked
from rflcs_experiments.config.axes import AxisValue, any_axis, size_axis
from rflcs_experiments.config.functions import identity_digest, user_function
from rflcs_experiments.config.located import Keys, blamed_on, mistake
from rflcs_experiments.config.own_solvers import public
from rflcs_experiments.config.recipes import SUPPLIED, Generated, OwnGenerated
from rflcs_experiments.record.columns import RESERVED
from rflcs_experiments.record.experiment import Point

Reader: TypeAlias = Callable[[Any, int | None], list[AxisValue]]  # an axis as written, and n

_SIZES = ("n", "alphabet", "m", "reps")
_TAKEN = (RESERVED | set(Point.model_fields) | set(dir(Point)) | set(SUPPLIED)) - set(_SIZES)


def generated_points(grid: Keys, folder: Path) -> Iterator[Point]:
    generator = grid.get("generator", "uniform")
    if isinstance(generator, Keys) or callable(generator):
        return _own_points(grid, folder)
    name = str(generator).strip().lower()
    if name not in generate.GENERATORS:
        message = unknown_name("generator", generator, generate.GENERATORS)
        hint = " Your own is `generator: {python: FILE.py:FUNCTION}`" if ":" in name else ""
        raise mistake(message + hint, grid, "generator")
    return _built_in_points(name, grid)


def parameters_of(generator: str) -> dict[str, Any]:
    """A built-in generator's parameters, with their defaults."""
    parameters = inspect.signature(generate.GENERATORS[generator]).parameters
    return {name: p.default for name, p in parameters.items() if name not in SUPPLIED}


def _built_in_points(generator: str, grid: Keys) -> Iterator[Point]:
    known = parameters_of(generator)
    for key in (key for key in grid if key != "generator" and key not in known):
        if others := [name for name in generate.GENERATORS if key in parameters_of(name)]:
            message = f"the generator {generator!r} takes {', '.join(known)}, not {key}"
            raise mistake(f"{message}: that is for {' and '.join(others)}", grid, key)
        raise mistake(unknown_name("key", key, ["generator", *known]), grid, key)
    for name in known:
        if name not in grid and known[name] is inspect.Parameter.empty:
            raise mistake(f"the key {name!r} is missing", grid)
    hints = get_type_hints(generate.GENERATORS[generator], include_extras=True)
    readers = {name: partial(_checked_values, name, hints[name]) for name in known if name in grid}
    for chosen in _combinations(grid, dict(readers), {}):
        given = {name: each.value for name, each in chosen.items()}
        values = {k: v for k, v in (known | given).items() if v is not None}
        # With m = n the instances are those of a grid without m, and so are the runs.
        named = {k: v for k, v in values.items() if k != "m" or v != values["n"]}
        if generator == "repeats":
            with blamed_on(grid, "reps"):
                values["n"] = generate.expected_length(**given)
        key = "/".join(map(str, (generator, *named.values())))
        recipe = Generated(generator, tuple(named.items()))
        yield Point(key=key, recipe=recipe, written=_shares(chosen), **values)


def _checked_values(name: str, annotation: Any, written: Any, n: int | None) -> list[AxisValue]:
    values = size_axis(written, n) if name in _SIZES else any_axis(written)
    return [each._replace(value=checked("a value", each.value, annotation)) for each in values]


def _shares(chosen: dict[str, AxisValue]) -> dict[str, list[int | str]]:
    """`Point.written`: the parameters that were given as a share of n."""
    return {
        name: list(dict.fromkeys(int(way) if way == value else way for way in written))
        for name, (value, written) in chosen.items()
        if isinstance(value, int | float) and any(isinstance(way, str) for way in written)
    }


def _own_points(grid: Keys, folder: Path) -> Iterator[Point]:
    """The axes may stand beside `python` or beside `generator`."""
    inner = grid["generator"]
    axes = inner.overridden_by(grid) if isinstance(inner, Keys) else grid.overridden_by(grid)
    named = axes.pop("python", None) if isinstance(inner, Keys) else inner
    del axes["generator"]
    if named is None:
        raise mistake(unknown_name("key", next(iter(inner), ""), ["python"]), grid, "generator")
    with blamed_on(grid, "generator", "python"):
        function = user_function(named, folder)
        name = function.code.function
        generator = f"python:{name}@{identity_digest([function.origin, name], function.files)}"
    for key in axes:
        if key in _TAKEN:
            raise mistake(f"a generator's parameter cannot be called {key!r}", axes, key)
    function.check_call(axes, axes, SUPPLIED, 0, f"{name} parameter")
    order = sorted(axes, key=lambda key: key != "n")  # the others may be shares of it
    readers: dict[str, Reader] = {k: size_axis if k in _SIZES[:2] else any_axis for k in order}
    for chosen in _combinations(axes, readers, {}):
        values = {name: each.value for name, each in chosen.items()}
        key = f"{generator}/{identity_digest(values)}"
        shown: dict[str, Any] = {
            name: "null" if v is None else public(v) for name, v in values.items()
        }
        recipe = OwnGenerated(key, function.code, values)
        yield Point(key=key, recipe=recipe, written=_shares(chosen), **shown)


def _combinations(
    grid: Keys, readers: dict[str, Reader], chosen: dict[str, AxisValue]
) -> Iterator[dict[str, AxisValue]]:
    if len(chosen) == len(readers):
        yield chosen
        return
    name = list(readers)[len(chosen)]
    with blamed_on(grid, name, prefix=f"{name}: "):
        values = readers[name](grid[name], chosen["n"].value if "n" in chosen else None)
    for value in values:
        yield from _combinations(grid, readers, chosen | {name: value})
