"""Recovers the lines of a grid from its points: a fixed n, a fixed alphabet, a fixed fraction."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from rflcs_plots.specs import Axis

Point: TypeAlias = tuple[int, int]

MOST_CURVES = 12
_FRACTIONS_TRIED = 64


class Slice(NamedTuple):
    """Points that one curve can join. `size` is written as in a config."""

    fixed: str  # "n", "alphabet", or empty where the points have nothing in common
    size: str
    points: frozenset[Point]

    @property
    def label(self) -> str:
        return f"{self.fixed} = {self.size}" if self.fixed else ""


def slices(points: Sequence[Point], x: Axis, fixed: str = "any") -> list[Slice]:
    """As few slices as cover the points, none with two points at the same x.

    Along n, points that form no grid, as a user's files may not, are one slice with nothing fixed.

    >>> grid = [(128, 64), (128, 96), (256, 96), (256, 128)]
    >>> [part.label for part in slices(grid, "n")]
    ['alphabet = 96', 'alphabet = n/2']
    >>> [part.label for part in slices(grid, "alphabet")]
    ['n = 128', 'n = 256']
    """
    if fixed == "alphabet":
        return _fixed_size(points, "alphabet")
    if fixed == "fraction":
        return _cover(_fixed_fraction(points, len(points)), _fixed_size(points, "alphabet"))
    if x != "n":
        return _fixed_size(points, "n")
    by_size, by_fraction = _fixed_size(points, "alphabet"), _fixed_fraction(points)
    best = min(_cover(by_size, by_fraction), _cover(by_fraction, by_size), key=len)
    return [Slice("", "", frozenset(points))] if _scattered(points, best) else best


def fraction_of(point: Point) -> Fraction:
    """The simplest fraction of n that rounds, up or down, to the alphabet size.

    >>> fraction_of((100, 12)), fraction_of((1000, 25))
    (Fraction(1, 8), Fraction(1, 40))
    """
    n, alphabet = point
    exact = Fraction(alphabet, n or 1)
    for denominator in (8, 16, 100):
        simple = exact.limit_denominator(denominator)
        if simple and abs(simple * n - alphabet) < 1:
            return simple
    return exact


def share_of_n(fraction: Fraction) -> str:
    """
    >>> [share_of_n(Fraction(eighths, 8)) for eighths in (1, 6, 8)]
    ['n/8', '3n/4', 'n']
    """
    top, bottom = fraction.as_integer_ratio()
    return f"{top if top != 1 else ''}n{f'/{bottom}' if bottom != 1 else ''}"


def _scattered(points: Sequence[Point], parts: list[Slice]) -> bool:
    """Few points share an n, and the slices are too short or too many to be more than chance."""
    lines = len(parts) <= MOST_CURVES and len(points) >= 3 * len(parts)
    return len(parts) > 1 and not lines and len(points) < 1.5 * len({n for n, _ in points})


def _fixed_size(points: Sequence[Point], axis: str) -> list[Slice]:
    members: dict[int, set[Point]] = {}
    for point in points:
        members.setdefault(point[axis == "alphabet"], set()).add(point)
    return [Slice(axis, str(size), frozenset(members[size])) for size in sorted(members)]


def _fixed_fraction(points: Sequence[Point], most: int = _FRACTIONS_TRIED) -> list[Slice]:
    parts = []
    for fraction, _ in sorted(Counter(map(fraction_of, points)).most_common(most)):
        top, bottom = fraction.as_integer_ratio()
        misses = sorted((abs(top * n - bottom * size), n, size) for n, size in points)
        nearest = {n: size for miss, n, size in reversed(misses) if miss < bottom}
        parts.append(Slice("alphabet", share_of_n(fraction), frozenset(nearest.items())))
    return parts


def _cover(preferred: list[Slice], others: list[Slice]) -> list[Slice]:
    """Drop each slice whose points all lie on others, the short and the less preferred first."""
    candidates = preferred + others
    times_covered = Counter(point for part in candidates for point in part.points)
    dropped = set()
    for part in sorted(others + preferred, key=lambda part: len(part.points)):
        if all(times_covered[point] > 1 for point in part.points):
            times_covered.subtract(part.points)
            dropped.add(part)
    return [part for part in candidates if part not in dropped]


def main_axis(points: Sequence[Point]) -> Axis:
    """The axis along which the fewest curves join all the points."""
    return "n" if len(slices(points, "n")) < len(slices(points, "alphabet")) else "alphabet"
