"""Recovers from pairs of n and a size how a config wrote the size: 96, or a share such as n/2."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

Pair: TypeAlias = tuple[int, int]

_FRACTIONS_TRIED = 64


class Rule(NamedTuple):
    size: int | str
    pairs: frozenset[Pair]


def fraction_of(pair: Pair) -> Fraction:
    """The simplest fraction of n that rounds, up or down, to the size.

    >>> fraction_of((100, 12)), fraction_of((1000, 25))
    (Fraction(1, 8), Fraction(1, 40))
    """
    n, size = pair
    exact = Fraction(size, n or 1)
    for denominator in (8, 16, 100):
        simple = exact.limit_denominator(denominator)
        if simple and abs(simple * n - size) < 1:
            return simple
    return exact


def share_of_n(fraction: Fraction) -> str:
    """
    >>> [share_of_n(Fraction(eighths, 8)) for eighths in (1, 6, 8)]
    ['n/8', '3n/4', 'n']
    """
    top, bottom = fraction.as_integer_ratio()
    return f"{top if top != 1 else ''}n{f'/{bottom}' if bottom != 1 else ''}"


def fewest_rules(pairs: Sequence[Pair]) -> list[Rule]:
    """Rules that cover the pairs, none with two pairs of one n.

    >>> [rule.size for rule in fewest_rules([(128, 64), (128, 96), (256, 96), (256, 128)])]
    [96, 'n/2']
    """
    sizes, shares = _sizes(pairs), _shares(pairs, _FRACTIONS_TRIED)
    return min(_cover(sizes, shares), _cover(shares, sizes), key=len)


def share_rules(pairs: Sequence[Pair]) -> list[Rule]:
    return _cover(_shares(pairs, len(pairs)), _sizes(pairs))


def _sizes(pairs: Sequence[Pair]) -> list[Rule]:
    members: dict[int, set[Pair]] = {}
    for pair in pairs:
        members.setdefault(pair[1], set()).add(pair)
    return [Rule(size, frozenset(members[size])) for size in sorted(members)]


def _shares(pairs: Sequence[Pair], most: int) -> list[Rule]:
    rules = []
    for fraction, _ in sorted(Counter(map(fraction_of, pairs)).most_common(most)):
        top, bottom = fraction.as_integer_ratio()
        misses = sorted((abs(top * n - bottom * size), n, size) for n, size in pairs)
        nearest = {n: size for miss, n, size in reversed(misses) if miss < bottom}
        rules.append(Rule(share_of_n(fraction), frozenset(nearest.items())))
    return rules


def _cover(preferred: list[Rule], others: list[Rule]) -> list[Rule]:
    """Drop each rule whose pairs all follow others, the short and the less preferred first."""
    candidates = preferred + others
    times_covered = Counter(pair for rule in candidates for pair in rule.pairs)
    dropped = set()
    for rule in sorted(others + preferred, key=lambda rule: len(rule.pairs)):
        if all(times_covered[pair] > 1 for pair in rule.pairs):
            times_covered.subtract(rule.pairs)
            dropped.add(rule)
    return [rule for rule in candidates if rule not in dropped]
