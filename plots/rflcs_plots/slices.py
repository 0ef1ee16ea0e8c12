"""Recovers the lines of a grid from its points: along each, all parameters but one are held."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from rflcs_plots.points import SIZES, Point, parameters_of
from rflcs_plots.settings import Setting, ordered
from rflcs_plots.shares import Pair, Rule, fewest_rules, share_rules

MOST_CURVES = 12
MOST_CATEGORIES = 24  # names that fit along an axis

Groups: TypeAlias = list[tuple[Setting, list[Point]]]


class Slice(NamedTuple):
    """Points for one curve. `held` has what they share, written as in a config's `where`."""

    held: dict[str, Setting]
    points: list[Point]
    joined: bool = True  # false where they form no line, as a user's files may not


def slices(points: Sequence[Point], x: str | None, curves: str = "solver") -> list[Slice]:
    """As few slices as cover the points, with none that mixes two values of `curves`.

    A point that does not have x is a slice of its own.
    """
    if x == "generator":
        return _split(list(points), _held(shared_parameters(points), x, curves), x, curves)
    families: dict[tuple[Setting, tuple[str, ...]], list[Point]] = {}
    for point in points:
        families.setdefault((point.values["generator"], point.parameters), []).append(point)
    parts = []
    for (_, parameters), family in families.items():
        moving = _moving(family, x, curves)
        names = ["generator", *_held(parameters, moving, curves)]
        parts += [_checked(part, x) for part in _split(family, names, moving, curves)]
    return parts


def main_axis(points: Sequence[Point], curves: str = "solver") -> str | None:
    """The parameter along which the fewest curves join all the points, if any varies."""
    names = [name for name in varying(points) if name not in ("generator", parameter(curves))]
    return min(reversed(names), key=lambda name: len(slices(points, name)), default=None)


def varying(points: Sequence[Point]) -> list[str]:
    def values(name: str) -> set[Setting]:
        return {point.values[name] for point in points if name in ("generator", *point.parameters)}

    return [name for name in (*parameters_of(points), "generator") if len(values(name)) > 1]


def shared_parameters(points: Sequence[Point]) -> list[str]:
    return [name for name in parameters_of(points) if all(name in p.parameters for p in points)]


def parameter(axis: str) -> str:
    return "alphabet" if axis == "fraction" else axis


def _moving(family: list[Point], x: str | None, curves: str) -> str | None:
    """The parameter that moves along x. It is another one where x only follows from them."""
    if x is None or family[0].values.get(x) is None:
        return None
    if parameter(x) in family[0].parameters and parameter(x) != parameter(curves):
        return parameter(x)
    return main_axis(family, curves)


def _held(parameters: Sequence[str], moving: str | None, curves: str) -> list[str]:
    """n comes last, as the others may be shares of it."""
    names = dict.fromkeys([*parameters, *({parameter(curves)} & {*SIZES})])
    if moving is None and curves == "fraction":
        names["n"] = None
    return sorted((name for name in names if name != moving), key=lambda name: name == "n")


def _split(points: list[Point], names: list[str], moving: str | None, curves: str) -> list[Slice]:
    if not names:
        return [Slice({}, points)]
    name, *rest = names
    options = []
    for groups in _ways_to_hold(points, name, moving, curves):
        parts = [
            part._replace(held={name: value} | part.held)
            for value, members in groups
            for part in _split(members, rest, moving, curves)
        ]
        if moving == "n" and name != parameter(curves) and _scattered(points, name, groups):
            return [part._replace(joined=False) for part in _split(points, rest, moving, curves)]
        options.append((len(parts), len(groups), parts))
    return min(options, key=lambda option: option[:2])[2]


def _ways_to_hold(points: list[Point], name: str, moving: str | None, curves: str) -> list[Groups]:
    """At each of its values, or for a size also at shares of n."""
    members: dict[Setting, list[Point]] = {}
    for point in points:
        members.setdefault(point.stated(name), []).append(point)
    by_value = [(value, members[value]) for value in ordered(members)]
    by_pair: dict[Any, list[Point]] = {}
    for point in points:
        by_pair.setdefault((point.stated("n"), point.stated(name)), []).append(point)
    if name in ("n", curves) or not all(isinstance(v, int) for pair in by_pair for v in pair):
        return [by_value]

    def groups(rules: list[Rule]) -> Groups:
        return [
            (rule.size, [p for at in sorted(rule.pairs) for p in by_pair[at]]) for rule in rules
        ]

    pairs: list[Pair] = list(by_pair)
    if name == parameter(curves):
        return [groups(share_rules(pairs))]
    if any("n" not in point.parameters for point in points):
        return [by_value]
    return [groups(fewest_rules(pairs))] + ([] if moving == "n" else [by_value])


def _scattered(points: list[Point], name: str, groups: Groups) -> bool:
    """Few sizes share an n, and the groups are too short or too many to be more than chance."""
    pairs = {(point.values["n"], point.values[name]) for point in points}
    lines = len(groups) <= MOST_CURVES and len(pairs) >= 3 * len(groups)
    few_share = len(pairs) < 1.5 * len({n for n, _ in pairs})
    return name == "alphabet" and len(groups) > 1 and not lines and few_share


def _checked(part: Slice, x: str | None) -> Slice:
    """Groups of files form a line only by a size that they share, and with one at each x."""
    distinct = len({point.values.get(x or "") for point in part.points}) == len(part.points)
    shared = [name for name, value in part.held.items() if value is not None]
    on_a_line = x in part.points[0].parameters or len(shared) > 1
    return part._replace(joined=part.joined and distinct and on_a_line)
