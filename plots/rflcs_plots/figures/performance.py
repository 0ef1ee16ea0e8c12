"""The curves of cactus plots, performance profiles and anytime figures."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rflcs_plots.best_known import with_published
from rflcs_plots.figures.chart import (
    Chart,
    Curve,
    limit_remarks,
    limits_in_view,
    name_curves,
    plan_curves,
)
from rflcs_plots.grid import POINT_ID
from rflcs_plots.labels import conditions_notes, count_of, metric_label
from rflcs_plots.runs import INSTANCE_ID, NOT_RUN, WITHOUT_RESULT, solvers_of
from rflcs_plots.specs import FigureSpec
from rflcs_plots.summary import (
    LOST,
    attempted,
    on_shared_instances,
    scores,
    solved,
    solvers_with,
    status_counts,
    status_words,
    upper_bounds,
)

_MOST_STEPS = 400
_RESOLUTION = 1e-9  # keeps a ratio to a best value of zero finite
_EARLIEST = 1e-6  # seconds: a log axis has no zero
_ANYTIME_NOTE = (
    "At each time, the mean over all runs of the best length so far. A run that has ended keeps "
    "its last values, and the marker is where the last one ended."
)
_ANYTIME_MARKS = {
    "unfinished": "It is hollow if a run was stopped.",
    "no_solution": "While a run has no solution it counts as 0, and the line is dotted.",
    "bound": "A pale line is the mean of the best upper bound, once every run has one.",
}


def cactus_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """Each solver's solved instances, sorted by the metric."""
    shown = with_published(runs, spec.y)
    table = scores(shown, spec.y).abs()
    steps = {}
    for solver in table.columns:
        values, ranks = _sorted_finite(table[solver])
        steps[solver] = pd.DataFrame({"x": ranks, "y": values})
    note = "Each solver's finished runs, sorted. The legend counts them, out of all its instances."
    labels = spec.x_label or "Instances solved", spec.y_label or metric_label(spec.y)
    counts = {
        str(solver): f"{np.isfinite(own).sum():,} of {own.count():,}"
        for solver, own in table.items()
    }
    return Chart(
        spec,
        spec.title or "",
        *labels,
        _solver_curves(shown, spec, steps, counts),
        [note, *conditions_notes(runs)],
        limits_in_view(runs) if spec.y == "seconds" else [],
    )


def profile_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """Dolan and Moré's performance profile."""
    ratios: dict[str, pd.Series] = {}
    shared = on_shared_instances(attempted(runs))
    for _, part in shared.groupby("problem"):
        table = scores(part, spec.y)
        best = table.min(axis=1).abs().clip(_RESOLUTION)
        sizes = table.abs().clip(_RESOLUTION)
        factors = sizes.rdiv(best, axis=0) if spec.y == "length" else sizes.div(best, axis=0)
        ratios |= {
            solver: factors[solver].mask(np.isinf(table[solver]), np.inf)
            for solver in table.columns
        }
    widest = max([1.0, *(_sorted_finite(column)[0].max(initial=1) for column in ratios.values())])
    steps = {}
    for solver, column in ratios.items():
        values, ranks = _sorted_finite(column)
        if len(values):
            shares = ranks / column.count()
            x, y = [1, *values, widest * 1.05], [0, *shares, shares[-1]]
            steps[solver] = pd.DataFrame({"x": x, "y": y}).drop_duplicates("x", keep="last")
    instances = count_of(shared[INSTANCE_ID].nunique(), "instance")
    note = (
        f"Of the {instances} that all solvers were given, the share on which a solver is within a "
        "factor of the best solver of the same problem."
    )
    if not solved(shared).all():
        loser = "A run without a length" if spec.y == "length" else "An unfinished run"
        note += f" {loser} is within no factor."
    measure = metric_label(spec.y).split(" (")[0]
    labels = (
        spec.x_label or f"{measure}: factor from the best",
        spec.y_label or "Share of instances",
    )
    curves = _solver_curves(runs, spec, steps, {})
    return Chart(spec, spec.title or "", *labels, curves, [note, *conditions_notes(runs)])


def _sorted_finite(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The finite values in order with their ranks from 1, thinned to what a figure can show."""
    values = np.sort(column[np.isfinite(column)].to_numpy())
    ranks = np.linspace(1, len(values), min(len(values), _MOST_STEPS)).round().astype(int)
    return values[ranks - 1], ranks


def _solver_curves(
    runs: pd.DataFrame, spec: FigureSpec, steps: dict[str, pd.DataFrame], remarks: dict[str, str]
) -> list[Curve]:
    """A curve for each solver. One that solved nothing gets the causes as its remark."""
    statuses = set(runs[["solver", "status"]].drop_duplicates().itertuples(index=False, name=None))
    curves, limits = [], limit_remarks(runs)
    solvers = dict.fromkeys(solvers_of(runs, spec.solvers) + solvers_of(runs))
    for solver in filter(solvers_with(runs, spec.y).__contains__, solvers):
        points = steps.get(solver, pd.DataFrame({"x": [], "y": []}))
        causes = [status_words(status) for status in LOST if (solver, status) in statuses]
        said = [limits.get(solver), *(causes if points.empty else [remarks.get(solver)])]
        remark = ", ".join(filter(None, said))
        curves.append(Curve(solver, solver, solver, points.assign(unfinished=False), remark=remark))
    return curves


def anytime_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """The mean length and the mean upper bound against time, with a curve for each point."""
    log_x = spec.log_x or "log_x" not in spec.model_fields_set
    spec = spec.model_copy(update={"y": "length", "log_x": log_x})
    shown = with_published(runs, "length")
    plans = plan_curves(shown, spec, None)
    title, names = name_curves(plans, spec.curves)
    groups, limits, ours = (
        shown.groupby(["solver", POINT_ID]),
        limit_remarks(runs),
        set(runs["solver"]),
    )
    curves = []
    for plan, (label, key, dash) in zip(plans, names, strict=True):
        ((variant, point),) = plan.members
        own = groups.get_group((variant.label, point.id))
        if variant.label in ours:
            remarks = filter(None, [limits.get(variant.label), status_counts(own, WITHOUT_RESULT)])
            curves.append(
                Curve(label, variant.label, key, _mean_steps(own), dash, ", ".join(remarks))
            )
        else:
            mean = {"x": np.nan, "y": own["length"].mean(), "bound": np.nan, "unfinished": False}
            curves.append(
                Curve(label, variant.label, key, pd.DataFrame([mean]), dash, horizontal=True)
            )
    chart = Chart(
        spec,
        title if spec.title is None else spec.title,
        spec.x_label or metric_label("seconds"),
        spec.y_label or metric_label("length"),
        curves,
        time_limits=limits_in_view(runs),
    )
    marks = [note for column, note in _ANYTIME_MARKS.items() if chart.has(column)]
    return replace(chart, notes=[_ANYTIME_NOTE, *marks, *conditions_notes(runs)])


def _mean_steps(runs: pd.DataFrame) -> pd.DataFrame:
    """The points of an anytime curve: the means over the runs whenever one of them improved."""
    runs = runs[~runs["status"].isin(NOT_RUN)]
    runs = runs.assign(upper_bound=upper_bounds(runs))
    columns = runs[["trace", "seconds", "length", "upper_bound"]].itertuples(index=False)
    events = [_events(*run) for run in columns]
    if not any(np.isfinite(own[:, 1]).any() for own in events):
        return pd.DataFrame({name: [] for name in ("x", "y", "bound", "unfinished", "no_solution")})
    times = _times(events)
    lengths = np.array([_so_far(own, 1, times, np.fmax) for own in events])
    bounds = np.array([_so_far(own, 2, times, np.fmin) for own in events])
    # A heuristic that never improves the bound has only the trivial one.
    shows_bound = runs["exact"].any() or (np.diff(bounds) < 0).any()
    steps = {
        "x": times,
        "y": np.nan_to_num(lengths).mean(axis=0),
        "bound": bounds.mean(axis=0) if shows_bound else np.nan,
        "unfinished": runs["status"].isin(["time_limit", *WITHOUT_RESULT]).any(),
        "no_solution": np.isnan(lengths).any(axis=0),
    }
    return pd.DataFrame(steps)


def _events(trace: Any, *final: float) -> np.ndarray:
    """A run's trace and final values, as rows of seconds, length and bound, in order of time."""
    rows = np.array([*(trace if isinstance(trace, list | tuple) else ()), final], dtype=float)
    # A run that was killed has no time, and takes that of its last event.
    rows[:, 0] = np.fmax.accumulate(rows[:, 0]).clip(_EARLIEST)
    return rows[np.isfinite(rows[:, 0])]


def _times(events: list[np.ndarray]) -> np.ndarray:
    """When anything changed, thinned to what a figure can show."""
    times = np.unique(np.concatenate([own[:, 0] for own in events]))
    if len(times) <= _MOST_STEPS:
        return times
    evenly = [space(times[0], times[-1], _MOST_STEPS // 2) for space in (np.geomspace, np.linspace)]
    return np.unique(evenly)


def _so_far(events: np.ndarray, column: int, times: np.ndarray, best: np.ufunc) -> np.ndarray:
    """The best value in a column of the events up to each time, and NaN before the first."""
    values = np.append(np.nan, best.accumulate(events[:, column]))
    return values[np.searchsorted(events[:, 0], times, side="right")]
