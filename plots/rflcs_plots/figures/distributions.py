"""The curves of cactus plots and performance profiles, which take all instances together."""

import numpy as np
import pandas as pd

from rflcs_plots.best_known import with_published
from rflcs_plots.comparison import attempted, on_shared_instances, scores
from rflcs_plots.conditions import conditions_notes
from rflcs_plots.figures.chart import Chart, Curve
from rflcs_plots.figures.limits import limit_remarks, limits_in_view
from rflcs_plots.metrics import count_of, metric_label
from rflcs_plots.runs import CASE, solvers_of
from rflcs_plots.specs import FigureSpec
from rflcs_plots.summary import LOST, solved, solvers_with, status_words

_MOST_STEPS = 400
_RESOLUTION = 1e-9  # keeps a ratio to a best value of zero finite


def cactus_chart(runs: pd.DataFrame, spec: FigureSpec) -> Chart:
    """Each solver's solved instances, from its cheapest to its dearest."""
    shown = with_published(runs, spec.y)
    table = scores(shown, spec.y).abs()
    steps = {}
    for solver in table.columns:
        values, ranks = _sorted_finite(table[solver])
        steps[solver] = pd.DataFrame({"x": ranks, "y": values})
    note = "Each solver's finished runs, sorted. The legend counts them, out of all its instances."
    labels = spec.x_label or "Instances solved", spec.y_label or metric_label(spec.y)
    given = {
        str(solver): f"{np.isfinite(own).sum():,} of {own.count():,}"
        for solver, own in table.items()
    }
    return Chart(
        spec,
        spec.title or "",
        *labels,
        _curves(shown, spec, steps, given),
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
    note = (
        f"Of the {count_of(shared[CASE].nunique(), 'instance')} that all solvers were given, the "
        "share on which a solver is within a factor of the best solver of the same problem."
    )
    if not solved(shared).all():
        loser = "A run without a length" if spec.y == "length" else "An unfinished run"
        note += f" {loser} is within no factor."
    measure = metric_label(spec.y).split(" (")[0]
    labels = (
        spec.x_label or f"{measure}: factor from the best",
        spec.y_label or "Share of instances",
    )
    curves = _curves(runs, spec, steps, {})
    return Chart(spec, spec.title or "", *labels, curves, [note, *conditions_notes(runs)])


def _sorted_finite(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The finite values in order with their ranks from 1, thinned to what a figure can show."""
    values = np.sort(column[np.isfinite(column)].to_numpy())
    ranks = np.linspace(1, len(values), min(len(values), _MOST_STEPS)).round().astype(int)
    return values[ranks - 1], ranks


def _curves(
    runs: pd.DataFrame, spec: FigureSpec, steps: dict[str, pd.DataFrame], remarks: dict[str, str]
) -> list[Curve]:
    statuses = set(runs[["solver", "status"]].drop_duplicates().itertuples(index=False, name=None))
    curves, limits = [], limit_remarks(runs)
    solvers = dict.fromkeys(solvers_of(runs, spec.solvers) + solvers_of(runs))
    for solver in filter(solvers_with(runs, spec.y).__contains__, solvers):
        points = steps.get(solver, pd.DataFrame({"x": [], "y": []}))
        causes = [status_words(status) for status in LOST if (solver, status) in statuses]
        said = [limits.get(solver), *(causes if points.empty else [remarks.get(solver)])]
        remark = ", ".join(filter(None, said))
        curves.append(Curve(solver, solver, points.assign(unfinished=False), remark=remark))
    return curves
