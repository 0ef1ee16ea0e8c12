"""The figures and tables of an experiment that declares none."""

import math
from typing import Any

import pandas as pd

from rflcs_plots.runs import points_of
from rflcs_plots.slices import MOST_CURVES, Point, Slice, fraction_of, slices
from rflcs_plots.specs import FigureSpec, TableSpec
from rflcs_plots.summary import summarize

_METRICS = {"length": "length", "seconds": "time"}
_MOST_SLICES = 3
_MOST_HEATMAP_ROWS = 24
_LOG_FROM_RATIO = 30


def default_figures(runs: pd.DataFrame) -> list[FigureSpec]:
    """Length and time along each axis that varies, and comparisons if there are several solvers."""
    points, solvers = points_of(runs), runs["solver"].nunique()
    metrics = [metric for metric in _METRICS if runs[metric].notna().any()] or ["seconds"]
    times = summarize(runs, "seconds")["mean"]
    log_time = _spans_decades(times.tolist())
    figures = [
        {
            **view,
            "name": f"{_METRICS[y]}-{view['name']}",
            "y": y,
            "log_y": y != "length" and log_time,
        }
        for view in _views(points, together=solvers == 1)
        for y in metrics
    ]
    alphabets = {alphabet for _, alphabet in points}
    if "length" in metrics and _is_grid(points) and len(slices(points, "alphabet")) < len(points):
        x = "fraction" if len(set(map(fraction_of, points))) < len(alphabets) else "alphabet"
        lengths = sorted({n for n, _ in points}, reverse=True)
        lengths = lengths[:: math.ceil(len(lengths) * solvers / _MOST_HEATMAP_ROWS)]
        heatmap = {"kind": "heatmap", "x": x, "y": "length", "where": {"n": lengths}}
        figures.append({"name": "length-heatmap", **heatmap})
    if solvers > 1:
        figures.append({"name": "cactus", "kind": "cactus", "log_y": True})
        figures.append({"name": "profile", "kind": "profile", "log_x": True})
    return [FigureSpec.model_validate(figure) for figure in figures]


def default_means() -> TableSpec:
    return TableSpec(name="means", title="Mean length and time")


def default_comparison() -> TableSpec:
    return TableSpec(name="comparison", title="Comparison", kind="comparison")


def _views(points: list[Point], *, together: bool) -> list[dict[str, Any]]:
    views: list[dict[str, Any]] = []
    for x in ("n", "alphabet") if _is_grid(points) else ("n",):
        parts = [part for part in slices(points, x) if len(part.points) > 1]
        wide = any(_spans_decades([p[x == "alphabet"] for p in part.points]) for part in parts)
        view = {"name": f"by-{x}", "x": x, "log_x": wide}
        if parts and (len(slices(points, x)) == 1 or (together and len(parts) <= MOST_CURVES)):
            views.append(view)
        else:
            views += [
                view | {"name": f"by-{x}-at-{part.size.replace('/', '-')}", "where": _where(part)}
                for part in _a_few(parts)
            ]
    return views or [{"name": "by-n", "x": "n"}]


def _is_grid(points: list[Point]) -> bool:
    return bool(slices(points, "n")[0].fixed)


def _where(part: Slice) -> dict[str, str]:
    return {part.fixed: part.size}


def _a_few(parts: list[Slice]) -> list[Slice]:
    """The first, the middle and the last: the tables hold the rest."""
    return parts if len(parts) <= _MOST_SLICES else [parts[0], parts[len(parts) // 2], parts[-1]]


def _spans_decades(values: list[Any]) -> bool:
    positive = [value for value in values if value > 0]
    return bool(positive) and max(positive) > _LOG_FROM_RATIO * min(positive)
