"""A colour and a marker for each label, the same in every figure of a report."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

# Okabe and Ito's palette without its yellow, a brown, then Paul Tol's muted one. Grey is left to
# the legend's keys. No twelve colours stay apart for every eye, so each has its own marker too.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"),
    *("#7F4F24", "#882255", "#999933", "#332288", "#AA4499", "#117733"),
)
_MARKERS = ("o", "s", "^", "D", "v", "P", "*", "X", "<", ">", "h", "p")

# Solvers that are often compared, in the order of the palette, so that each keeps its colour from
# one report to the next. A dash skips a colour.
_FAMILIES = (
    "lcs-rr rr-lcs greedy match-bound min-conflicts match-bound-simple lcs greedy-diagonal "
    "rr-lcs-1 lagrangian rr-lcs-derandomized auto",
    "hunt-szymanski lcs-dp kuo-cross hirschberg-contours hirschberg-linear nakatsu - match-jumps "
    "match-jumps-recursive apostolico-guerra-table apostolico-guerra-compact bit-parallel",
    "enumeration enumeration-bb clique-ostergard clique-konc-janezic subset-dp distinct-symbols "
    "- branch-and-cut crossing-ip - two-way-search",
)
_USUAL_PLACES = {
    name: place for family in _FAMILIES for place, name in enumerate(family.split()) if name != "-"
}


class Style(NamedTuple):
    colour: str
    marker: str


_RESERVED = {"published": Style("#000000", "h")}


def assign_styles(figures: Iterable[Sequence[str]]) -> dict[str, Style]:
    """Given the labels of each figure, styles that differ for any two labels in one figure.

    >>> styles = assign_styles([["lcs-rr", "mine"], ["mine", "hunt-szymanski", "lcs-rr"]])
    >>> len(set(styles.values()))
    3
    """
    neighbours: dict[str, set[str]] = {}
    for labels in figures:
        for label in labels:
            neighbours.setdefault(label, set()).update(labels)
    places: dict[str, int] = {}
    for label in sorted(neighbours, key=lambda label: label not in _USUAL_PLACES):
        taken = {places[other] for other in neighbours[label] if other in places}
        free = next(place for place in count() if place not in taken)
        usual = _USUAL_PLACES.get(label, free)
        places[label] = free if usual in taken else usual
    styles = {label: _style(place) for label, place in places.items()}
    return styles | {label: _RESERVED[label] for label in styles.keys() & _RESERVED}


def other_marker(marker: str, dash: int) -> str:
    """The marker of a curve that shares its colour with others, given the number of its dash."""
    return _MARKERS[(_MARKERS.index(marker) + 2 * dash) % len(_MARKERS)]


def _style(place: int) -> Style:
    turn, colour = divmod(place, len(_COLOURS))
    return Style(_COLOURS[colour], _MARKERS[(colour + 5 * turn) % len(_MARKERS)])
