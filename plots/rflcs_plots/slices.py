"""Cuts a grid into slices, each of which becomes a curve of a figure."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from rflcs_plots.grid import (
    SIZES,
    GridPoint,
    Setting,
    ordered,
    parameter,
    shared_parameters,
    varying,
)
from rflcs_plots.numerals import read_share, share_of_n


class Slice(NamedTuple):
    """The points of one curve.

    Attributes:
        held: The parameters that they share, as a config's `where` would give them.
        points: The points.
        joined: Whether a line joins them. Points that form no grid get markers alone.
    """

    held: dict[str, Setting]
    points: list[GridPoint]
    joined: bool = True


def slices(points: Sequence[GridPoint], x: str | None, curves: str = "solver") -> list[Slice]:
    """Cut the grid into slices along x, in each of which the other parameters are held.

    Args:
        points: The grid.
        x: The axis along the slices. A point that does not have it is a slice of its own.
        curves: What the figure's colours stand for. No slice mixes two of its values.

    Returns:
        Slices that cover the points, in the order of the values that they hold.
    """
    if x == "generator":
        return _split(list(points), _held(shared_parameters(points), x, curves), x, curves)
    if x == "fraction":
        points = [copy for point in points for copy in _at_each_fraction(point)]
    families: dict[tuple[Setting, tuple[str, ...]], list[GridPoint]] = {}
    for point in points:
        families.setdefault((point.values["generator"], point.parameters), []).append(point)
    parts = []
    for (_, parameters), family in families.items():
        moving = _moving(family, x, curves)
        names = ["generator", *_held(parameters, moving, curves)]
        parts += _split(family, names, moving, curves)
    return [part._replace(joined=part.joined and _is_line(part, x)) for part in parts]


def main_axis(points: Sequence[GridPoint], curves: str = "solver") -> str | None:
    """The parameter along which the fewest curves join all the points, if any varies."""
    names = [name for name in varying(points) if name not in ("generator", parameter(curves))]
    return min(reversed(names), key=lambda name: len(slices(points, name)), default=None)


def _at_each_fraction(point: GridPoint) -> list[GridPoint]:
    """At a small n, two shares can round to one size. That point belongs at both."""
    copies = [point]
    for share in point.fractions()[1:]:
        copies.append(replace(point, values=point.values | {"fraction": float(share)}))
    return copies


def _moving(family: list[GridPoint], x: str | None, curves: str) -> str | None:
    """The parameter that changes along x. That is another one if x is derived, as a file's n is."""
    if x is None or family[0].values.get(x) is None:
        return None
    if parameter(x) in family[0].parameters and parameter(x) != parameter(curves):
        return parameter(x)
    return main_axis(family, curves)


def _held(parameters: Sequence[str], moving: str | None, curves: str) -> list[str]:
    """The names that a slice holds. n comes last, as the others may be shares of it."""
    names = list(parameters)
    if parameter(curves) in SIZES:
        names.append(parameter(curves))
    if moving is None and curves == "fraction":
        names.append("n")
    held = [name for name in dict.fromkeys(names) if name != moving]
    return sorted(held, key=lambda name: name == "n")


def _split(
    points: list[GridPoint], names: list[str], moving: str | None, curves: str
) -> list[Slice]:
    """A slice for each combination of values of the named parameters."""
    if not names:
        return [Slice({}, points)]
    name, *rest = names
    groups = _group_by(points, name, moving, curves)
    alphabets_along_n = name == "alphabet" and moving == "n" and name != parameter(curves)
    if alphabets_along_n and _form_no_grid(points, len(groups)):
        return [part._replace(joined=False) for part in _split(points, rest, moving, curves)]
    parts = []
    for value, members in groups.items():
        for part in _split(members, rest, moving, curves):
            parts.append(part._replace(held={name: value} | part.held))
    return parts


def _group_by(
    points: list[GridPoint], name: str, moving: str | None, curves: str
) -> dict[Setting, list[GridPoint]]:
    """The points at each value of a parameter: numbers first, then shares of n, both ascending."""
    keys = _group_keys(points, name, curves)
    groups: dict[Setting, list[GridPoint]] = {}
    for point, own in keys.items():
        # Only curves along n can cross in a point. Elsewhere it would just be drawn twice.
        if moving != "n":
            own = own[:1]
        for key in own:
            groups.setdefault(key, []).append(point)
    # A `where` can leave nothing of a curve but the points in which it crosses another.
    for key, members in list(groups.items()):
        crossing = [other for other in keys[members[0]] if other != key and other in groups]
        if any(set(members) <= set(groups[other]) for other in crossing):
            del groups[key]
    shares = sorted(filter(read_share, groups), key=lambda key: read_share(key) or 0)
    order = ordered(shares + list(groups))
    return {key: groups[key] for key in order}


def _group_keys(
    points: list[GridPoint], name: str, curves: str
) -> dict[GridPoint, Sequence[Setting]]:
    """Each point's values of a parameter: as they were written, if it and n both vary."""
    numbers: dict[GridPoint, Sequence[Setting]] = {point: [point.stated(name)] for point in points}
    if name == "alphabet" and curves == "fraction":
        even = [point for point in points if point.stated("fraction") is not None]
        return numbers | {point: list(map(share_of_n, point.fractions())) for point in even}
    if name != curves and _varies(points, name) and _varies(points, "n"):
        return {point: point.written.get(name, numbers[point]) for point in points}
    return numbers


def _varies(points: list[GridPoint], axis: str) -> bool:
    return len({point.stated(axis) for point in points}) > 1


def _form_no_grid(points: list[GridPoint], alphabets: int) -> bool:
    """Whether a curve for each alphabet along n would mean nothing.

    Files form a grid only if each of their alphabet sizes occurs at each n. Generated points form
    one as the config wrote them, unless no two of them share an n or an alphabet.
    """
    sizes = {(point.values["n"], point.values["alphabet"]) for point in points}
    lengths = {n for n, _ in sizes}
    if points[0].values["generator"] == "files":
        return len(sizes) < len(lengths) * alphabets
    return len(sizes) == len(lengths) == alphabets > 1


def _is_line(part: Slice, x: str | None) -> bool:
    """A line has one point at each x. If x is derived, it must hold more than the generator."""
    one_at_each_x = len({point.values.get(x or "") for point in part.points}) == len(part.points)
    held = [name for name, value in part.held.items() if value is not None]
    return one_at_each_x and (x in part.points[0].parameters or len(held) > 1)
