"""Sorts the variants and points of a figure into curves, and names these."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from rflcs_plots.points import CELL, SIZES, Point, Variant, points_of, variants_of
from rflcs_plots.runs import solvers_of
from rflcs_plots.settings import Setting, setting_text
from rflcs_plots.slices import parameter, slices
from rflcs_plots.specs import FigureSpec
from rflcs_plots.summary import solvers_with

_DASHES = 3
_PLAIN = ("uniform", "files")  # generators that go without saying


class Strand(NamedTuple):
    """What one curve is made of. `facets` says in words what it holds fixed."""

    facets: dict[str, str]
    members: list[tuple[Variant, Point]]
    joined: bool


class Name(NamedTuple):
    label: str
    style_key: str
    dash: int


def strands_of(runs: pd.DataFrame, spec: FigureSpec, x: str | None) -> list[Strand]:
    """Only x varies along a strand, so no two points or variants are ever averaged together."""
    variants, reporting = variants_of(runs), solvers_with(runs, spec.y)
    families: dict[tuple[str, Setting], list[Variant]] = {}
    for label in dict.fromkeys([*solvers_of(runs, spec.solvers), *variants]):
        if label in reporting:
            variant = variants[label]
            name = variant.label_without([x or "", spec.curves])
            families.setdefault((name, variant.options.get(spec.curves)), []).append(variant)
    present = set(runs[["solver", CELL]].drop_duplicates().itertuples(index=False, name=None))
    parts, strands = slices(points_of(runs), x, spec.curves), []
    for (name, option), family in families.items():
        for part in parts:
            members = [(v, p) for v in family for p in part.points if (v.label, p.cell) in present]
            held = {spec.curves: option} | part.held
            facets = {key: _words(key, value) for key, value in held.items() if value is not None}
            if members:
                strands.append(Strand({"solver": name} | facets, members, part.joined))
    return strands


def _words(name: str, value: Setting) -> str:
    return str(value) if name == "generator" else f"{name} = {setting_text(value)}"


def names_of(strands: Sequence[Strand], curves: str) -> tuple[str, list[Name]]:
    """A title of what all strands share, and their names. `curves` gets the colours."""
    coloured = parameter(curves)
    used = dict.fromkeys(key for strand in strands for key in strand.facets)
    keys = [key for key in dict.fromkeys(["solver", "generator", *SIZES, *used]) if key in used]
    told = [key for key in keys if len({strand.facets.get(key) for strand in strands}) > 1]
    if coloured in keys and (coloured != "solver" or not told):
        told = [key for key in keys if key in (*told, coloured)]
    told = told or ["solver"]
    unsaid = ["generator"] if strands and strands[0].facets.get("generator") in _PLAIN else []
    shared = [strands[0].facets[key] for key in keys if key not in told + unsaid]

    def words(strand: Strand, but: str = "") -> str:
        return ", ".join(strand.facets[key] for key in told if key != but and key in strand.facets)

    own_colour = [coloured in told and coloured in strand.facets for strand in strands]
    rests = list(
        dict.fromkeys(words(s, coloured) for s, own in zip(strands, own_colour, strict=True) if own)
    )
    names = []
    for strand, own in zip(strands, own_colour, strict=True):
        label = words(strand) or strand.facets["solver"]
        if own and len(rests) <= _DASHES:
            names.append(Name(label, strand.facets[coloured], rests.index(words(strand, coloured))))
        else:
            names.append(Name(label, label, 0))
    return ", ".join(shared), names
