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
from rflcs_plots.metrics import is_effort, is_time, sense
from rflcs_plots.runs import INSTANCE_ID, NOT_RUN, WITHOUT_RESULT, solved, solvers_of, upper_bounds
from rflcs_plots.specs import FigureSpec
from rflcs_plots.summary import (
    LOST,
    attempted,
    on_shared_instances,
    scores,
    solvers_with,
    status_counts,
    status_words,
)

_MOST_STEPS = 400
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
    shown, left_out = _rivals(with_published(runs, spec.y), spec)
    table = scores(shown, spec.y, spec.better) * (-1 if sense(spec.y, spec.better) > 0 else 1)
    steps, counts = {}, {}
    for solver, own in table.items():
        values, ranks = _sorted_finite(own)
        steps[str(solver)] = pd.DataFrame({"x": ranks, "y": values})
        counts[str(solver)] = f"{np.isfinite(own).sum():,} of {own.count():,}"
    if not is_effort(spec.y):
        counted = "with a value"
    else:
        counted = "proved" if shown["exact"].all() else "finished"
    note = f"Each solver's instances {counted}, sorted. The legend counts them, out of all it had."
    return Chart(
        spec,
        spec.title or "",
        spec.x_label or f"Instances {counted}",
        spec.y_label or metric_label(spec.y),
        _solver_curves(shown, spec, steps, counts),
        [note, *left_out, *conditions_notes(runs, [spec.y])],
        limits_in_view(shown) if spec.y == "seconds" else [],
    )


def _rivals(runs: pd.DataFrame, spec: FigureSpec) -> tuple[pd.DataFrame, list[str]]:
    """The runs to compare, and a note on those left out.

    A heuristic's time is no time to a proof, so it stands beside one only if the spec names it.
    """
    runs = runs.assign(exact=runs.groupby("solver")["exact"].transform("any"))
    if spec.solvers or not is_time(spec.y) or runs["exact"].nunique() < 2:
        return runs, []
    heuristics = ", ".join(runs["solver"][~runs["exact"]].unique())
    return runs[runs["exact"]], [f"Left out, since a heuristic proves nothing: {heuristics}."]


def profile_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """Dolan and Moré's performance profile."""
    runs, left_out = _rivals(runs, spec)
    shared = on_shared_instances(attempted(runs))
    table = scores(shared, spec.y, spec.better)
    best, higher = table.min(axis=1), sense(spec.y, spec.better) > 0
    factors = table.rdiv(best, axis=0) if higher else table.div(best, axis=0)
    # No factor leads from zero to another value, or from one sign to the other.
    factors = factors.where(factors >= 1, np.inf).mask(table.eq(best, axis=0), 1)
    ratios = factors.mask(np.isinf(table), np.inf).where(table.notna())
    widest = max([1.0, *(_sorted_finite(column)[0].max(initial=1) for _, column in ratios.items())])
    steps = {}
    for solver, column in ratios.items():
        values, ranks = _sorted_finite(column)
        if np.isfinite(table[solver]).any():
            shares = [0, *ranks / column.count()]
            points = {"x": [1, *values, widest * 1.05], "y": [*shares, shares[-1]]}
            steps[str(solver)] = pd.DataFrame(points).drop_duplicates("x", keep="last")
    instances = count_of(table.index.get_level_values(INSTANCE_ID).nunique(), "instance")
    note = (
        f"Of the {instances} that all solvers were given, the share on which a solver is within a "
        "factor of the best solver of the same problem."
    )
    if not solved(shared).all():
        loser = "An unfinished run" if is_effort(spec.y) else "A run without a result"
        note += f" {loser} is within no factor."
    if (np.isfinite(table) & np.isinf(ratios)).any(axis=None):
        note += " Where a value or the best is zero or less, only an equal one is within a factor."
    measure = metric_label(spec.y).split(" (")[0]
    labels = (
        spec.x_label or f"{measure}: factor from the best",
        spec.y_label or "Share of instances",
    )
    curves = _solver_curves(runs, spec, steps, {})
    notes = [note, *left_out, *conditions_notes(runs, [spec.y])]
    return Chart(spec, spec.title or "", *labels, curves, notes)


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
    curves, limits, unlike = [], limit_remarks(runs), _unlike(runs, spec)
    solvers = dict.fromkeys(solvers_of(runs, spec.solvers) + solvers_of(runs))
    for solver in filter(solvers_with(runs, spec.y).__contains__, solvers):
        points = steps.get(solver, pd.DataFrame({"x": [], "y": []}))
        causes = [status_words(status) for status in LOST if (solver, status) in statuses]
        said = [
            unlike.get(solver),
            limits.get(solver),
            *(causes if points.empty else [remarks.get(solver)]),
        ]
        remark = ", ".join(filter(None, said))
        curves.append(Curve(solver, solver, solver, points.assign(unfinished=False), remark=remark))
    return curves


def _unlike(runs: pd.DataFrame, spec: FigureSpec) -> dict[str, str]:
    """A remark for each solver that has an easier task than the others."""
    remarks = {}
    if is_effort(spec.y) and runs["exact"].any():
        remarks = dict.fromkeys(runs["solver"][~runs["exact"]].unique(), "no proof")
    only_lcs = (runs["problem"] == "lcs").groupby(runs["solver"]).all()
    return remarks | ({} if only_lcs.all() else dict.fromkeys(only_lcs.index[only_lcs], "LCS"))


def anytime_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """The mean length and the mean upper bound against time, with a curve for each point."""
    log_x = spec.log_x or "log_x" not in spec.model_fields_set
    spec = spec.model_copy(update={"log_x": log_x})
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
    runs = runs[~runs["status"].isin([*NOT_RUN, "infeasible"])]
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
