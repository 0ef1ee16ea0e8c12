"""The curves of an anytime figure: the mean length and the mean upper bound against time.

Their points have the columns `bound`, and `no_solution`, which says that some run has none yet.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rflcs_plots.best_known import with_published
from rflcs_plots.figures.chart import Chart, join_remarks
from rflcs_plots.figures.curves import Naming, plan_curves
from rflcs_plots.figures.limits import limit_remarks, limits_in_view
from rflcs_plots.grid import POINT_ID
from rflcs_plots.labels import conditions_notes, metric_label
from rflcs_plots.runs import NOT_RUN, WITHOUT_RESULT, upper_bounds
from rflcs_plots.specs import FigureSpec
from rflcs_plots.summary import status_counts

_MOST_STEPS = 400
_EARLIEST = 1e-6  # seconds: a log axis has no zero
_SECONDS, _LENGTH, _BOUND = range(3)  # the columns of a run's events

_NOTE = (
    "At each time, the mean over all runs of the best length so far. A run that has ended keeps "
    "its last values, and the marker is where the last one ended."
)
_NOTES_ON_MARKS = {
    "unfinished": "It is hollow if a run was stopped.",
    "no_solution": "While a run has no solution it counts as 0, and the line is dotted.",
    "bound": "A pale line is the mean of the best upper bound, once every run has one.",
}


def anytime_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """A curve for each solver at each point. Published lengths are level lines."""
    if "log_x" not in spec.model_fields_set:
        spec = spec.model_copy(update={"log_x": True})
    shown = with_published(runs, "length")
    plans = plan_curves(shown, spec, None)
    naming = Naming(plans, spec)
    groups = shown.groupby(["solver", POINT_ID])
    limits = limit_remarks(runs)
    our_solvers = set(runs["solver"].unique())

    curves = []
    for plan in plans:
        (member,) = plan.members
        own = groups.get_group(member.key)
        if member.variant.label in our_solvers:
            remark = join_remarks(
                limits.get(member.variant.label), status_counts(own, WITHOUT_RESULT)
            )
            curves.append(naming.curve(plan, _mean_steps(own))._replace(remark=remark))
        else:
            mean = pd.DataFrame({"x": [np.nan], "y": own["length"].mean(), "unfinished": False})
            curves.append(naming.curve(plan, mean)._replace(horizontal=True))

    chart = Chart(
        spec,
        naming.title,
        x_label=metric_label("seconds"),
        y_label=metric_label("length"),
        curves=curves,
        time_limits=limits_in_view(runs),
    )
    on_marks = [note for column, note in _NOTES_ON_MARKS.items() if chart.has(column)]
    return replace(chart, notes=[_NOTE, *on_marks, *conditions_notes(runs)])


def _mean_steps(runs: pd.DataFrame) -> pd.DataFrame:
    """The points of a curve: the means over the runs whenever one of them improved."""
    runs = runs[~runs["status"].isin([*NOT_RUN, "infeasible"])]
    ends = zip(runs["trace"], runs["seconds"], runs["length"], upper_bounds(runs), strict=True)
    events = [_events(trace, final) for trace, *final in ends]
    if not any(np.isfinite(own[:, _LENGTH]).any() for own in events):
        return pd.DataFrame({"x": [], "y": [], "unfinished": []})
    times = _times(events)
    lengths = np.array([_so_far(own, _LENGTH, times, np.fmax) for own in events])
    bounds = np.array([_so_far(own, _BOUND, times, np.fmin) for own in events])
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


def _events(trace: Any, final: list[float]) -> np.ndarray:
    """A run's trace and final values, as rows of seconds, length and bound, in order of time."""
    improvements = trace if isinstance(trace, list | tuple) else ()
    events = np.array([*improvements, final], dtype=float)
    # A run that was killed has no time, and takes that of its last event.
    seconds = np.fmax.accumulate(events[:, _SECONDS]).clip(_EARLIEST)
    events[:, _SECONDS] = seconds
    return events[np.isfinite(seconds)]


def _times(events: list[np.ndarray]) -> np.ndarray:
    """When anything changed, thinned to what a figure can show on either kind of axis."""
    times = np.unique(np.concatenate([own[:, _SECONDS] for own in events]))
    if len(times) <= _MOST_STEPS:
        return times
    first = times[0]
    last = times[-1]
    half = _MOST_STEPS // 2
    return np.union1d(np.geomspace(first, last, half), np.linspace(first, last, half))


def _so_far(events: np.ndarray, column: int, times: np.ndarray, best: np.ufunc) -> np.ndarray:
    """The best value in a column of the events up to each time, and NaN before the first."""
    values = np.append(np.nan, best.accumulate(events[:, column]))
    return values[np.searchsorted(events[:, _SECONDS], times, side="right")]
