"""The points that an `instances` key stands for."""

from collections.abc import Iterable
from pathlib import Path

from rflcs_experiments.config.files import file_points
from rflcs_experiments.config.generators import generated_points, parameters_of
from rflcs_experiments.config.located import Keys, mapping_at, mistake
from rflcs_experiments.config.schema import as_list
from rflcs_experiments.record.experiment import Point

MAX_POINTS = 100_000


def points_of(owner: Keys, folder: Path, *, read_files: bool) -> list[Point]:
    """The distinct points of `owner["instances"]`."""
    points: dict[str, Point] = {}
    for index in range(len(as_list(owner["instances"]))):
        grid = mapping_at(owner, "instances", index, example="`n:` and `alphabet:`, or `files:`")
        is_files = "generator" not in grid and any(key.startswith("file") for key in grid)
        found = (
            file_points(grid, folder, read_files) if is_files else generated_points(grid, folder)
        )
        for count, point in enumerate(found):
            add_point(points, point)
            if max(count + 1, len(points)) > MAX_POINTS:
                raise mistake(f"a grid may have at most {MAX_POINTS:,} points", grid)
    return list(points.values())


def add_point(points: dict[str, Point], point: Point) -> None:
    known = points.get(point.identity)
    points[point.identity] = known.joined_with(point) if known else point


def with_second_lengths(points: Iterable[Point]) -> list[Point]:
    """Once a point gives m, those that leave it at n say so too."""
    points = list(points)
    if not any("m" in point.parameters for point in points):
        return points
    return [_with_m(point) if _leaves_m_out(point) else point for point in points]


def _with_m(point: Point) -> Point:
    written = point.written | {"m": point.ways_written("m")}
    return point.model_copy(update={"m": point.n, "written": written})


def _leaves_m_out(point: Point) -> bool:
    built_in = not point.source and ":" not in point.generator
    return built_in and "m" in parameters_of(point.generator) and "m" not in point.parameters
