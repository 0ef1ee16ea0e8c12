"""The curves of an anytime figure: mean length and mean upper bound against time."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rflcs_plots.best_known import with_published
from rflcs_plots.conditions import conditions_notes
from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.figures.limits import limit_remarks, limits_in_view
from rflcs_plots.figures.strands import names_of, strands_of
from rflcs_plots.metrics import metric_label
from rflcs_plots.points import CELL
from rflcs_plots.runs import NOT_RUN, WITHOUT_RESULT
from rflcs_plots.specs import FigureSpec
from rflcs_plots.summary import status_counts, upper_bounds

_MOST_STEPS = 400
_EARLIEST = 1e-6  # seconds: a log axis has no zero
_MEANS = (
    "At each time, the mean over all runs of the best length so far. A run that has ended keeps "
    "its last values, and the marker is where the last one ended."
)
_MARKS = {
    "unfinished": "It is hollow if a run was stopped.",
    "lacking": "While a run has no solution it counts as 0, and the line is dotted.",
    "bound": "A pale line is the mean of the best upper bound, once every run has one.",
}


def anytime_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    log_x = spec.log_x or "log_x" not in spec.model_fields_set
    spec = spec.model_copy(update={"y": "length", "log_x": log_x})
    shown = with_published(runs, "length")
    strands = strands_of(shown, spec, None)
    title, names = names_of(strands, spec.curves)
    groups, limits, ours = shown.groupby(["solver", CELL]), limit_remarks(runs), set(runs["solver"])
    curves = []
    for strand, (label, key, dash) in zip(strands, names, strict=True):
        ((variant, point),) = strand.members
        own = groups.get_group((variant.label, point.cell))
        if variant.label in ours:
            remarks = filter(None, [limits.get(variant.label), status_counts(own, WITHOUT_RESULT)])
            curves.append(Curve(label, key, _mean_steps(own), dash, ", ".join(remarks)))
        else:
            level = {"x": np.nan, "y": own["length"].mean(), "bound": np.nan, "unfinished": False}
            curves.append(Curve(label, key, pd.DataFrame([level]), dash, level=True))
    chart = Chart(
        spec,
        title if spec.title is None else spec.title,
        spec.x_label or metric_label("seconds"),
        spec.y_label or metric_label("length"),
        curves,
        time_limits=limits_in_view(runs),
    )
    marks = [note for column, note in _MARKS.items() if chart.has(column)]
    return replace(chart, notes=[_MEANS, *marks, *conditions_notes(runs)])


def _mean_steps(runs: pd.DataFrame) -> pd.DataFrame:
    runs = runs[~runs["status"].isin(NOT_RUN)]
    runs = runs.assign(upper_bound=upper_bounds(runs))
    columns = runs[["trace", "seconds", "length", "upper_bound"]].itertuples(index=False)
    events = [_events(*run) for run in columns]
    if not any(np.isfinite(own[:, 1]).any() for own in events):
        return pd.DataFrame({name: [] for name in ("x", "y", "bound", "unfinished", "lacking")})
    times = _times(events)
    lengths = np.array([_so_far(own, 1, times, np.fmax) for own in events])
    bounds = np.array([_so_far(own, 2, times, np.fmin) for own in events])
    # The bound of a heuristic that never improves it says nothing about the heuristic.
    informs = runs["exact"].any() or (np.diff(bounds) < 0).any()
    steps = {
        "x": times,
        "y": np.nan_to_num(lengths).mean(axis=0),
        "bound": bounds.mean(axis=0) if informs else np.nan,
        "unfinished": runs["status"].isin(["time_limit", *WITHOUT_RESULT]).any(),
        "lacking": np.isnan(lengths).any(axis=0),
    }
    return pd.DataFrame(steps)


def _events(trace: Any, *final: float) -> np.ndarray:
    """Rows of seconds, length and bound. Final values of no known time go at the last one known."""
    rows = np.array([*(trace if isinstance(trace, list | tuple) else ()), final], dtype=float)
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
    values = np.append(np.nan, best.accumulate(events[:, column]))
    return values[np.searchsorted(events[:, 0], times, side="right")]
