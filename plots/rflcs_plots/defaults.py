"""The figures and tables of an experiment that declares none."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any, TypeAlias

import pandas as pd

from rflcs_plots.best_known import new_proofs, new_records, published_runs
from rflcs_plots.grid import (
    MOST_CATEGORIES,
    POINT_ID,
    GridPoint,
    options_of,
    points_of,
    setting_text,
    variants_of,
    varying,
)
from rflcs_plots.metrics import values_of
from rflcs_plots.slices import Slice, slices
from rflcs_plots.specs import FigureSpec, TableSpec, is_number
from rflcs_plots.standings import best_first
from rflcs_plots.summary import scores, solvers_with

# The keys of a FigureSpec. A view has all of a line figure's keys but those of its metric.
Keys: TypeAlias = dict[str, Any]

MOST_FIGURES = 6

_MOST_CURVES = 8
_MOST_DASHED_SLICES = 3
_MOST_HEATMAP_ROWS = 24
_LOG_FROM_RATIO = 30
_OPTION_LOG_FROM_RATIO = 12  # options are mostly swept by factors
_METRIC_NAMES = {"length": "length", "seconds": "time"}


def default_figures(runs: pd.DataFrame) -> list[FigureSpec]:
    """Choose the figures of an experiment.

    Args:
        runs: Its prepared runs.

    Returns:
        At most `MOST_FIGURES`, from the most telling: length and time along the axes that vary,
        and whichever other kinds fit the runs.
    """
    points = points_of(runs)
    solvers = runs["solver"].nunique()
    views = _option_views(runs, points) + _parameter_views(points, solvers)
    main_view, *other_views = views or [{"name": "by-n", "x": "n"}]
    metrics = [metric for metric in _METRIC_NAMES if runs[metric].notna().any()] or ["seconds"]
    deciding = [metric for metric in metrics if solvers == 1 or _decides(runs, metric)]

    figures = _line_figures(runs, [main_view], metrics)
    figures += _cactus(runs)
    figures += _line_figures(runs, other_views, deciding)
    figures += _anytime(runs, points)
    figures += _profiles(runs)
    if "length" in metrics and solvers == 1:
        figures += _heatmap(points)
    return [_as_spec(runs, keys) for keys in figures[:MOST_FIGURES]]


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


def default_comparison(runs: pd.DataFrame) -> TableSpec:
    """Choose the comparison of an experiment's solvers.

    Args:
        runs: Its prepared runs.

    Returns:
        A narrow table, with the best solver first.
    """
    columns = [metric for metric in ("length", "gap", "seconds") if solvers_with(runs, metric)]
    if runs["exact"].any():
        columns.append("proved")
    if new_records(runs).any():
        columns.append("new_records")
    if new_proofs(runs).any():
        columns.append("new_proofs")
    order = ["-length", "seconds"] if _decides(runs, "length") else ["-proved", "seconds"]
    sort = [key for key in order if key.removeprefix("-") in columns]
    keys = {"kind": "comparison", "columns": [*columns, "unfinished"], "sort": sort}
    return TableSpec.model_validate({"name": "comparison", "title": "Comparison", **keys})


def _decides(runs: pd.DataFrame, metric: str) -> bool:
    """Exact solvers are judged by their time, and heuristics by their length."""
    return bool(runs["exact"].any() if metric == "seconds" else not runs["exact"].all())


def _line_figures(runs: pd.DataFrame, views: list[Keys], metrics: list[str]) -> list[Keys]:
    times = values_of(runs, "seconds").groupby([runs["solver"], runs[POINT_ID]]).mean()
    figures = []
    for view in views:
        for metric in metrics:
            name = f"{_METRIC_NAMES[metric]}-{view['name']}"
            log_y = metric == "seconds" and is_wide(times)
            figures.append(view | {"name": name, "y": metric, "log_y": log_y})
    return figures


def _option_views(runs: pd.DataFrame, points: list[GridPoint]) -> list[Keys]:
    """For each varied option, a view at one point."""
    variants = variants_of(runs).values()
    each_point = slices(points, None)
    views = []
    for x in options_of(runs):
        values = {variant.options[x] for variant in variants if x in variant.options}
        if len(values) > 1:
            view = {"name": f"by-{x}", "x": x, "log_x": is_wide(values, _OPTION_LOG_FROM_RATIO)}
            views.append(_at_one_slice(view, each_point, each_point))
    return views


def _parameter_views(points: list[GridPoint], solvers: int) -> list[Keys]:
    """A view along each parameter that varies."""
    axes = varying(points)
    if "n" in axes and not _have_lines_along_n(points):
        axes = [axis for axis in axes if axis != "alphabet"]
    fitting = ["n" if _has_too_many_names(points, axis) else axis for axis in axes]
    views = [_parameter_view(points, x, solvers) for x in dict.fromkeys(fitting)]
    return [view for view in views if view]


def _parameter_view(points: list[GridPoint], x: str, solvers: int) -> Keys | None:
    """All slices along x if their curves can be told apart, and else one of them."""
    everything = slices(points, x)
    lines = [part for part in everything if len(part.points) > 1]
    if not lines:
        return None
    log_x = any(is_wide(point.values[x] for point in part.points) for part in lines)
    view: Keys = {"name": f"by-{x}", "x": x, "log_x": log_x}

    # Generators that do not vary x would only add dots and level lines.
    generators = [point.values["generator"] for part in lines for point in part.points]
    shown = [part for part in everything if part.points[0].values["generator"] in generators]
    if not _can_be_told_apart(len(shown), solvers):
        return _at_one_slice(view, lines, everything)
    if shown != everything:
        view["where"] = {"generator": list(dict.fromkeys(generators))}
    return view


def _can_be_told_apart(slice_count: int, solvers: int) -> bool:
    """Several solvers take the colours, and leave only dashes to the slices."""
    if slice_count == 1:
        return True
    has_styles = solvers == 1 or slice_count <= _MOST_DASHED_SLICES
    return has_styles and slice_count * solvers <= _MOST_CURVES


def _have_lines_along_n(points: list[GridPoint]) -> bool:
    """They have none if their sizes form no grid, as those of assorted files."""
    return any(part.joined for part in slices(points, "n"))


def _has_too_many_names(points: list[GridPoint], axis: str) -> bool:
    values = {point.values.get(axis) for point in points}
    return len(values) > MOST_CATEGORIES and any(isinstance(value, str) for value in values)


def _at_one_slice(view: Keys, candidates: list[Slice], everything: list[Slice]) -> Keys:
    """The view at the middle one of the longest slices with the largest n. Tables have the rest."""

    def size(part: Slice) -> tuple[int, float]:
        n = part.held.get("n")
        return len(part.points), n if isinstance(n, int | float) else 0

    largest_size = max(map(size, candidates))
    largest = [part for part in candidates if size(part) == largest_size]
    chosen = largest[(len(largest) - 1) // 2]
    where = {}
    for name, value in chosen.held.items():
        if value is not None and any(other.held.get(name) != value for other in everything):
            where[name] = value
    if not where:
        return view
    place = "-".join(map(setting_text, where.values()))
    return view | {"name": f"{view['name']}-at-{place}", "where": where}


def _cactus(runs: pd.DataFrame) -> list[Keys]:
    """The time to a proof, if there is anything to compare it with."""
    has_rival = runs["solver"].nunique() > 1 or not published_runs(runs, "seconds").empty
    if runs["exact"].any() and has_rival:
        return [{"name": "cactus", "kind": "cactus", "log_y": True}]
    return []


def _profiles(runs: pd.DataFrame) -> list[Keys]:
    """A profile of time if exact solvers compete, and one of length if heuristics do."""
    solvers = runs["solver"].nunique()
    exact_solvers = runs["solver"][runs["exact"]].nunique()
    figures: list[Keys] = []
    if exact_solvers > 1:
        figures.append({"name": "profile", "kind": "profile", "log_x": True})
    if solvers > max(1, exact_solvers) and runs["length"].notna().any():
        figures.append({"name": "length-profile", "kind": "profile", "y": "length"})
    return figures


def _anytime(runs: pd.DataFrame, points: list[GridPoint]) -> list[Keys]:
    """Length against time, at one of the points whose runs have traces."""
    traced_ids = set(runs[POINT_ID][runs["trace"].notna()])
    if not traced_ids:
        return []
    each_point = slices(points, None)
    traced = [part for part in each_point if part.points[0].id in traced_ids]
    return [_at_one_slice({"name": "anytime", "kind": "anytime"}, traced, each_point)]


def _heatmap(points: list[GridPoint]) -> list[Keys]:
    """A heat map of length by n and alphabet, if they form a grid. A tall one skips some n."""
    rows = slices(points, "alphabet")
    all_have_sizes = all({"n", "alphabet"} <= set(point.parameters) for point in points)
    if not all_have_sizes or len(rows) == len(points) or not _have_lines_along_n(points):
        return []
    fractions = {fraction for point in points for fraction in point.fractions()}
    alphabets = {point.values["alphabet"] for point in points}
    x = "fraction" if len(fractions) < len(alphabets) else "alphabet"
    from_longest = list(dict.fromkeys(point.values["n"] for point in reversed(points)))
    step = math.ceil(len(rows) / _MOST_HEATMAP_ROWS)
    where = {"n": from_longest[::step]}
    return [{"name": "length-heatmap", "kind": "heatmap", "x": x, "y": "length", "where": where}]


def _as_spec(runs: pd.DataFrame, keys: Keys) -> FigureSpec:
    """The spec, with a name that a file can have, and with no more solvers than fit."""
    name = re.sub(r"[^\w.+=]+", "-", keys["name"])[:100]
    spec = FigureSpec.model_validate(keys | {"name": name})
    if spec.kind in ("cactus", "profile") and spec.y == "seconds":
        runs = runs[runs["exact"]]
    variants = variants_of(runs)
    curve_of = {label: one.label_without(spec.x_axes()) for label, one in variants.items()}
    count = len(set(curve_of.values()))
    if count <= _MOST_CURVES:
        return spec

    # The best variant of every solver comes before the second best of any.
    metric = "length" if _decides(runs, "length") else "seconds"
    places: dict[str, int] = {}
    earlier: Counter[str] = Counter()
    for label in dict.fromkeys([*best_first(scores(runs, metric)), *variants]):
        if curve_of[label] not in places:
            places[curve_of[label]] = earlier[variants[label].series]
            earlier[variants[label].series] += 1
    chosen = sorted(places, key=places.__getitem__)[:_MOST_CURVES]
    solvers = tuple(label for label in variants if curve_of[label] in chosen)
    caption = f"Of {count} solvers and settings, the {_MOST_CURVES} leading ones."
    return spec.model_copy(update={"solvers": solvers, "caption": caption})


def is_wide(values: Iterable[Any], ratio: float = _LOG_FROM_RATIO) -> bool:
    """Whether the values span enough for a log axis."""
    positive = [value for value in values if is_number(value) and value > 0]
    return bool(positive) and max(positive) > ratio * min(positive)
