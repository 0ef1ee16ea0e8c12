"""The points that an `instances` key stands for."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rflcs.generate import MAX_ALPHABET, MAX_GENERATED_LENGTH
from rflcs_experiments.config.axes import axis_values
from rflcs_experiments.config.files import file_points
from rflcs_experiments.config.located import Keys, blamed_on, mapping_at, mistake, validated
from rflcs_experiments.config.recipes import Generated
from rflcs_experiments.config.schema import GridKeys, as_list
from rflcs_experiments.record.experiment import Point

MAX_POINTS = 100_000


def points_of(owner: Keys, folder: Path | None) -> list[Point]:
    """The distinct points of `owner["instances"]`. Without a folder, no file is read."""
    points: dict[str, Point] = {}
    for index in range(len(as_list(owner["instances"]))):
        grid = mapping_at(owner, "instances", index, example="`n:` and `alphabet:`, or `files:`")
        is_files = any(key.startswith("file") for key in grid)
        for count, point in enumerate(file_points(grid, folder) if is_files else _generated(grid)):
            points.setdefault(point.key, point)
            if max(count + 1, len(points)) > MAX_POINTS:
                raise mistake(f"a grid may have at most {MAX_POINTS:,} points", grid)
    return list(points.values())


def _generated(grid: Keys) -> Iterator[Point]:
    generator = validated(GridKeys, grid).generator
    needed, unused = ("n", "reps") if generator == "uniform" else ("reps", "n")
    if unused in grid:
        raise mistake(f"the generator {generator!r} takes {needed}, not {unused}", grid, unused)
    if needed not in grid:
        raise mistake(f"the key {needed!r} is missing", grid)
    return _uniform(grid) if generator == "uniform" else _repeats(grid)


def _uniform(grid: Keys) -> Iterator[Point]:
    for n in _axis(grid, "n", MAX_GENERATED_LENGTH):
        for alphabet in _axis(grid, "alphabet", MAX_ALPHABET, n):
            yield _point("uniform", (n, alphabet), n=n, alphabet=alphabet)


def _repeats(grid: Keys) -> Iterator[Point]:
    for alphabet in _axis(grid, "alphabet", MAX_GENERATED_LENGTH):
        for reps in _axis(grid, "reps", MAX_GENERATED_LENGTH // alphabet):
            mean_length = alphabet * (reps + 1) // 2
            yield _point("repeats", (alphabet, reps), n=mean_length, alphabet=alphabet, reps=reps)


def _point(generator: str, arguments: tuple[int, int], **axes: Any) -> Point:
    key = "/".join(map(str, (generator, *arguments)))
    return Point(key=key, recipe=Generated(generator, arguments, axes["alphabet"]), **axes)


def _axis(grid: Keys, name: str, most: int, n: int | None = None) -> list[int]:
    with blamed_on(grid, name, prefix=f"{name}: "):
        values = axis_values(grid[name], n)
    if max(values) > most:
        raise mistake(f"{name} may be at most {most:,}, not {max(values):,}", grid, name)
    return values
