"""The figures and tables of an experiment that declares none."""

import math
import re
from typing import Any, TypeAlias

import pandas as pd

from rflcs_plots.best_known import published_runs
from rflcs_plots.grid import (
    MOST_CATEGORIES,
    POINT_ID,
    GridPoint,
    Slice,
    options_of,
    points_of,
    setting_text,
    slices,
    variants_of,
    varying,
)
from rflcs_plots.specs import FigureSpec, TableSpec, is_number
from rflcs_plots.summary import summarize

SpecKeys: TypeAlias = dict[str, Any]  # of a FigureSpec. Without `y`, they are called a view

_METRICS = {"length": "length", "seconds": "time"}
_MOST_CURVES = 12
_MOST_SLICES = 3
_MOST_HEATMAP_ROWS = 24
_LOG_FROM_RATIO = 30
_OPTION_LOG_FROM_RATIO = 12  # options are mostly swept by factors


def default_figures(runs: pd.DataFrame) -> list[FigureSpec]:
    """Choose the figures of an experiment.

    Args:
        runs: Its prepared runs.

    Returns:
        Length and time along each axis that varies, and whichever other kinds fit the runs.
    """
    points, solvers = points_of(runs), runs["solver"].nunique()
    metrics = [metric for metric in _METRICS if runs[metric].notna().any()] or ["seconds"]
    log_time = _is_wide(summarize(runs, "seconds")["value"].tolist())
    views = _parameter_views(points, solvers) + _option_views(runs, points)
    figures: list[SpecKeys] = [
        view
        | {"name": f"{_METRICS[y]}-{view['name']}", "y": y, "log_y": y != "length" and log_time}
        for view in views or [{"name": "by-n", "x": "n"}]
        for y in metrics
    ]
    if "length" in metrics:
        figures += _heatmap(points, solvers)
    if traced := set(runs[POINT_ID][runs["trace"].notna()]):
        parts = [part for part in slices(points, None) if part.points[0].id in traced]
        view = {"name": "anytime", "kind": "anytime"}
        figures += (
            [view] if len(points) == 1 else _at_a_few_slices(view, parts, slices(points, None))
        )
    # Time to a proof is for exact solvers, and heuristics are compared by length.
    exact = runs["solver"][runs["exact"]].nunique()
    if exact and (solvers > 1 or not published_runs(runs, "seconds").empty):
        figures.append({"name": "cactus", "kind": "cactus", "log_y": True})
    if exact > 1:
        figures.append({"name": "profile", "kind": "profile", "log_x": True})
    if solvers > max(1, exact) and "length" in metrics:
        figures.append({"name": "length-profile", "kind": "profile", "y": "length"})
    return [
        FigureSpec.model_validate(keys | {"name": _file_name(keys["name"])}) for keys in figures
    ]


def default_means(runs: pd.DataFrame) -> TableSpec:
    """Choose the table of means of an experiment.

    Args:
        runs: Its prepared runs.

    Returns:
        A table with any varied options in its rows, as a sweep has too many for columns.
    """
    options = options_of(runs)
    rows = [*varying(points_of(runs)), *options] if options else []
    return TableSpec(name="means", title="Mean length and time", rows=tuple(rows))


def default_comparison() -> TableSpec:
    """The comparison of all of an experiment's solvers."""
    return TableSpec(name="comparison", title="Comparison", kind="comparison")


def _parameter_views(points: list[GridPoint], solvers: int) -> list[SpecKeys]:
    """For each parameter that varies: one view if its curves fit a figure, or else a few slices."""
    axes = varying(points)
    if "n" in axes and not any(part.joined for part in slices(points, "n")):
        axes = [axis for axis in axes if axis != "alphabet"]  # the sizes form no grid
    views: list[SpecKeys] = []
    for x in axes:
        values = {point.values.get(x) for point in points}
        if not all(map(is_number, values - {None})) and len(values) > MOST_CATEGORIES:
            x = "n"
        everything = slices(points, x)
        parts = [part for part in everything if len(part.points) > 1]
        wide = any(_is_wide([p.values[x] for p in part.points]) for part in parts)
        view = {"name": f"by-{x}", "x": x, "log_x": wide}
        # Generators that do not vary x would only add dots and level lines.
        along = list(dict.fromkeys(p.values["generator"] for part in parts for p in part.points))
        shown = [part for part in everything if part.points[0].values["generator"] in along]
        if parts and len(shown) <= (_MOST_CURVES if solvers == 1 else 1):
            views.append(view | {"where": {"generator": along} if shown != everything else {}})
        else:
            views += _at_a_few_slices(view, parts, everything)
    return list({view["name"]: view for view in views}.values())


def _option_views(runs: pd.DataFrame, points: list[GridPoint]) -> list[SpecKeys]:
    """For each varied option, a view at each of a few points."""
    variants, parts = variants_of(runs).values(), slices(points, None)
    views: list[SpecKeys] = []
    for x in options_of(runs):
        values = {variant.options[x] for variant in variants if x in variant.options}
        view = {"name": f"by-{x}", "x": x, "log_x": _is_wide(list(values), _OPTION_LOG_FROM_RATIO)}
        if len(values) > 1:
            views += [view] if len(parts) == 1 else _at_a_few_slices(view, parts, parts)
    return views


def _heatmap(points: list[GridPoint], solvers: int) -> list[SpecKeys]:
    """A heat map of length by n and alphabet, if they form a grid. A tall one skips some n."""
    rows = slices(points, "alphabet")
    sized = all({"n", "alphabet"} <= set(point.parameters) for point in points)
    if not sized or len(rows) == len(points) or not any(p.joined for p in slices(points, "n")):
        return []
    fractions = {fraction for point in points for fraction in point.fractions()}
    alphabets = {point.values["alphabet"] for point in points}
    lengths = list(dict.fromkeys(point.values["n"] for point in reversed(points)))
    lengths = lengths[:: math.ceil(len(rows) * solvers / _MOST_HEATMAP_ROWS)]
    x = "fraction" if len(fractions) < len(alphabets) else "alphabet"
    keys = {"kind": "heatmap", "x": x, "y": "length", "where": {"n": lengths}}
    return [{"name": "length-heatmap", **keys}]


def _at_a_few_slices(view: SpecKeys, parts: list[Slice], everything: list[Slice]) -> list[SpecKeys]:
    """The view at the first, the middle and the last of the slices. The tables hold the rest."""
    if len(parts) > _MOST_SLICES:
        parts = [parts[0], parts[len(parts) // 2], parts[-1]]
    views = []
    for part in parts:
        where = {
            name: value
            for name, value in part.held.items()
            if value is not None and any(other.held.get(name) != value for other in everything)
        }
        place = "-".join(map(setting_text, where.values()))
        views.append(view | {"name": f"{view['name']}-at-{place}", "where": where})
    return views


def _file_name(text: str) -> str:
    return re.sub(r"[^\w.+=]+", "-", text)[:100]


def _is_wide(values: list[Any], ratio: float = _LOG_FROM_RATIO) -> bool:
    """Whether the values span enough for a log axis."""
    numbers = [value for value in values if is_number(value) and not math.isnan(value)]
    positive = [value for value in numbers if value > 0]
    return bool(positive) and max(positive) > ratio * min(positive)
