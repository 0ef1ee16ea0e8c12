"""The curves of cactus plots and performance profiles, which have a step for each instance."""

import numpy as np
import pandas as pd

from rflcs_plots.best_known import with_published
from rflcs_plots.figures.chart import Chart, Curve, join_remarks
from rflcs_plots.figures.limits import limit_remarks, limits_in_view
from rflcs_plots.labels import conditions_notes, count_of, metric_label
from rflcs_plots.metrics import is_effort, is_time, sense
from rflcs_plots.runs import INSTANCE_ID, solved, solvers_of
from rflcs_plots.specs import FigureSpec
from rflcs_plots.standings import COMMON_LIMIT_NOTE, under_common_limit, values_by_instance
from rflcs_plots.summary import (
    LOST,
    attempted,
    on_shared_instances,
    scores,
    solvers_with,
    status_words,
)

_MOST_STEPS = 400
_BEYOND_WIDEST = 1.05  # profiles go on a little after the last step of any


def cactus_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """Each solver's solved instances, sorted by the metric."""
    shown, left_out = _rivals(with_published(runs, spec.y), spec)
    steps = {}
    counts = {}
    for solver, own in values_by_instance(shown, spec.y, spec.better).items():
        values, ranks = _sorted_finite(own)
        steps[str(solver)] = pd.DataFrame({"x": ranks, "y": values})
        counts[str(solver)] = f"{np.isfinite(own).sum():,} of {own.count():,}"
    if not is_effort(spec.y):
        counted = "with a value"
    elif shown["exact"].all():
        counted = "proved"
    else:
        counted = "finished"
    note = f"Each solver's instances {counted}, sorted. The legend counts them, out of all it had."
    return Chart(
        spec,
        title="",
        x_label=f"Instances {counted}",
        y_label=metric_label(spec.y),
        curves=_solver_curves(shown, spec, steps, counts),
        notes=[note, *left_out, *conditions_notes(runs, [spec.y])],
        time_limits=limits_in_view(shown) if spec.y == "seconds" else [],
    )


def profile_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """Dolan and Moré's performance profile."""
    runs, left_out = _rivals(runs, spec)
    shared = on_shared_instances(attempted(runs))
    compared = under_common_limit(shared, spec.y)
    table = scores(compared, spec.y, spec.better)
    factors = _factors_from_best(table, higher_is_better=sense(spec.y, spec.better) > 0)
    every_factor = factors.to_numpy(float)
    widest = every_factor[np.isfinite(every_factor)].max(initial=1)
    steps = {
        str(solver): _profile_steps(own, until=_BEYOND_WIDEST * widest)
        for solver, own in factors.items()
        if np.isfinite(table[solver]).any()
    }

    instances = count_of(table.index.get_level_values(INSTANCE_ID).nunique(), "instance")
    notes = [
        f"Of the {instances} that all solvers were given, the share on which a solver is within a "
        "factor of the best solver of the same problem."
    ]
    if not solved(shared).all():
        loser = "An unfinished run" if is_effort(spec.y) else "A run without a result"
        notes.append(f"{loser} is within no factor.")
    if compared is not shared:
        notes.append(COMMON_LIMIT_NOTE)
    if (np.isfinite(table) & np.isinf(factors)).any(axis=None):
        notes.append(
            "Where a value or the best is zero or less, only an equal one is within a factor."
        )
    without_unit = metric_label(spec.y).split(" (")[0]
    return Chart(
        spec,
        title="",
        x_label=f"{without_unit}: factor from the best",
        y_label="Share of instances",
        curves=_solver_curves(runs, spec, steps, counts={}),
        notes=[*notes, *left_out, *conditions_notes(runs, [spec.y])],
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


def _factors_from_best(table: pd.DataFrame, *, higher_is_better: bool) -> pd.DataFrame:
    """By what factor each score is worse than the best on its instance. It may be infinite."""
    best = table.min(axis="columns")
    factors = table.rdiv(best, axis="index") if higher_is_better else table.div(best, axis="index")
    # No factor leads from zero to another value, or from one sign to the other.
    factors = factors.where(factors >= 1, np.inf)
    factors = factors.mask(table.eq(best, axis="index"), 1)
    factors = factors.mask(np.isinf(table), np.inf)
    return factors.where(table.notna())


def _profile_steps(factors: pd.Series, until: float) -> pd.DataFrame:
    """The share of a solver's factors that are at most x, from x = 1."""
    values, ranks = _sorted_finite(factors)
    shares = [0, *ranks / factors.count()]
    points = pd.DataFrame({"x": [1, *values, until], "y": [*shares, shares[-1]]})
    return points.drop_duplicates("x", keep="last")


def _sorted_finite(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The finite values in order with their ranks from 1, thinned to what a figure can show."""
    values = np.sort(column[np.isfinite(column)].to_numpy())
    ranks = np.linspace(1, len(values), min(len(values), _MOST_STEPS)).round().astype(int)
    return values[ranks - 1], ranks


def _solver_curves(
    runs: pd.DataFrame, spec: FigureSpec, steps: dict[str, pd.DataFrame], counts: dict[str, str]
) -> list[Curve]:
    """A curve for each solver. One that solved nothing has the causes in place of its count."""
    reporting = solvers_with(runs, spec.y)
    limits = limit_remarks(runs)
    easier_tasks = _easier_tasks(runs, spec)
    curves = []
    for solver in dict.fromkeys(solvers_of(runs, spec.solvers) + solvers_of(runs)):
        if solver not in reporting:
            continue
        points = steps.get(solver, pd.DataFrame({"x": [], "y": []}))
        outcome = _causes(runs, solver) if points.empty else counts.get(solver)
        remark = join_remarks(easier_tasks.get(solver), limits.get(solver), outcome)
        curves.append(Curve(solver, solver, solver, points.assign(unfinished=False), remark=remark))
    return curves


def _causes(runs: pd.DataFrame, solver: str) -> str:
    statuses = set(runs["status"][runs["solver"] == solver])
    return ", ".join(status_words(status) for status in LOST if status in statuses)


def _easier_tasks(runs: pd.DataFrame, spec: FigureSpec) -> dict[str, str]:
    """A remark for each solver that has an easier task than the others."""
    remarks: dict[str, str] = {}
    if is_effort(spec.y) and runs["exact"].any():
        remarks |= dict.fromkeys(runs["solver"][~runs["exact"]].unique(), "no proof")
    only_lcs = (runs["problem"] == "lcs").groupby(runs["solver"]).all()
    if not only_lcs.all():
        remarks |= dict.fromkeys(only_lcs.index[only_lcs], "LCS")
    return remarks
