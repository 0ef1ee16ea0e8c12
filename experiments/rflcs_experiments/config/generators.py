"""The points of a generated grid: every combination of its generator's parameters."""

import inspect
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, get_type_hints

from rflcs import generate
from rflcs.errors import unknown_name
from rflcs.options import checked
from rflcs_experiments.config.axes import any_values, axis_values
from rflcs_experiments.config.functions import identity_digest, user_function
from rflcs_experiments.config.located import Keys, blamed_on, mistake
from rflcs_experiments.config.own_solvers import public
from rflcs_experiments.config.recipes import SUPPLIED, Generated, OwnGenerated
from rflcs_experiments.record.columns import RESERVED
from rflcs_experiments.record.experiment import Point

Reader: TypeAlias = Callable[[Any, int | None], list[Any]]  # an axis as written, and n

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
    for given in _combinations(grid, dict(readers), {}):
        values = {k: v for k, v in (known | given).items() if v is not None}
        # With m = n the instances are those of a grid without m, and so are the runs.
        named = {k: v for k, v in values.items() if k != "m" or v != values["n"]}
        if generator == "repeats":
            with blamed_on(grid, "reps"):
                values["n"] = generate.expected_length(**given)
        key = "/".join(map(str, (generator, *named.values())))
        yield Point(key=key, recipe=Generated(generator, tuple(named.items())), **values)


def _checked_values(name: str, annotation: Any, written: Any, n: int | None) -> list[Any]:
    values = axis_values(written, n) if name in _SIZES else any_values(written)
    return [checked("a value", value, annotation) for value in values]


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
    readers: dict[str, Reader] = {k: axis_values if k in _SIZES[:2] else any_values for k in order}
    for values in _combinations(axes, readers, {}):
        key = f"{generator}/{identity_digest(values)}"
        shown: dict[str, Any] = {
            name: "null" if v is None else public(v) for name, v in values.items()
        }
        yield Point(key=key, recipe=OwnGenerated(key, function.code, values), **shown)


def _combinations(
    grid: Keys, readers: dict[str, Reader], chosen: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    if len(chosen) == len(readers):
        yield chosen
        return
    name = list(readers)[len(chosen)]
    with blamed_on(grid, name, prefix=f"{name}: "):
        values = readers[name](grid[name], chosen.get("n"))
    for value in values:
        yield from _combinations(grid, readers, chosen | {name: value})
