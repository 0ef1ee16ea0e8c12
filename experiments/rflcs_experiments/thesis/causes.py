"""Why a check does not hold or is undecided, as far as the runs and the published tables show."""

from collections.abc import Iterable
from dataclasses import replace
from math import inf, isclose

import pandas as pd

from rflcs_experiments.thesis.checks import Check
from rflcs_experiments.thesis.differences import DIFFERENCES
from rflcs_experiments.thesis.evidence import FEWEST_OBSERVATIONS, Growth, Ratio, Value
from rflcs_experiments.thesis.matching import ended_in_time
from rflcs_experiments.thesis.published import published_values
from rflcs_plots.metrics import count_of
from rflcs_plots.runs import POINT

FOR_TIME = "undecided at this time limit"
FOR_RUNS = "undecided with these runs"
UNAVAILABLE = "undecided: a solver is unavailable"

_CELL = ["table", "solver", *POINT]
_MANY_STOPPED = 1 / 4  # of the observations: from there the limit widens an interval more than luck
_ALIKE = 0.05  # the most by which two ratios of cuts differ for the same search


def why_undecided(check: Check, runs: pd.DataFrame) -> tuple[str, str]:
    """The kind of verdict, and its cause."""
    own, seen = check.own_runs(runs), check.observations(runs)
    if absent := _unavailable(own):
        return UNAVAILABLE, absent
    few, cut_short = len(seen) < FEWEST_OBSERVATIONS, int((seen.low < seen.high).sum())
    stopped = int(own.status.isin(["time_limit", "skipped"]).sum())
    failed = int(own.status.isin(["error", "memory_limit"]).sum())
    observations = count_of(len(seen), "observation")
    # With fewer runs than an interval needs, no limit would be long enough.
    planned = own.drop_duplicates("run" if isinstance(check.quantity, Growth) else [*POINT, "run"])
    if few and stopped > failed and len(planned) >= FEWEST_OBSERVATIONS:
        return FOR_TIME, (
            f"too little time: {stopped:,} of {len(own):,} runs hit the limit or were skipped, "
            f"which leaves {observations}"
        )
    if few:
        lost = f", after {failed:,} failed or ran out of memory" if failed else ""
        return FOR_RUNS, (
            f"too few runs{lost}: {observations}, where an interval needs {FEWEST_OBSERVATIONS}"
        )
    if cut_short >= _MANY_STOPPED * len(seen):
        return FOR_TIME, f"too little time: the limit cut short {cut_short:,} of {observations}"
    found = check.estimate(runs)
    near = [
        at.interval for at in check.limits(runs) if at.low <= found.high and found.low <= at.high
    ]
    if cut_short:
        observations += f", of which the limit cut short {cut_short:,},"
    return FOR_RUNS, (
        f"too few runs: {observations} cannot tell the median "
        f"({found.interval}) from {' or '.join(near)}; {beside_the_tables(check, runs)}"
    )


def beside_the_tables(check: Check, runs: pd.DataFrame) -> str:
    """Whether the published tables side with us, or else where we part."""
    published = _published_runs(runs)
    theirs, ours = _median(check, published), _median(check, runs)
    if pd.isna(theirs):
        return f"the median is {ours:.3g} here, and no published table has these points"
    if theirs <= _median(check.above, published) or theirs >= _median(check.below, published):
        return (
            f"the dissertation's own tables do not bear it out at these points: "
            f"{check.quantity} has a median of {theirs:.3g} there, and of {ours:.3g} here"
        )
    gap = f"the median of {check.quantity} is {ours:.3g} here, and {theirs:.3g} in the tables"
    ratio = check.quantity
    if not isinstance(ratio, Ratio) or any(value.metric != "seconds" for value in ratio.values):
        return gap
    in_cuts = Ratio(Value(ratio.top.series, "cuts"), Value(ratio.bottom.series, "cuts"))
    cuts = replace(check, quantity=in_cuts)
    our_cuts, their_cuts = _median(cuts, runs), _median(cuts, published)
    if pd.notna(our_cuts + their_cuts):
        alike = isclose(our_cuts, their_cuts, rel_tol=_ALIKE)
        cause = "the time per cut differs" if alike else "the number of cuts differs"
        return f"{gap}, as {cause}: the ratio of cuts is {our_cuts:.3g} against {their_cuts:.3g}"
    own, their_own = check.own_runs(runs), check.own_runs(published)
    top, bottom = (_share(value, own, their_own) for value in ratio.values)
    if pd.isna(top + bottom):
        return gap
    return (
        f"our {ratio.top.series} has {top:.3g} times its published seconds, "
        f"but our {ratio.bottom.series} {bottom:.3g} times"
    )


def differences(checks: Iterable[Check], runs: pd.DataFrame) -> list[str]:
    """Clauses on where the solvers of the checks were not run in the dissertation's way."""
    clauses = []
    for check in checks:
        own = check.own_runs(runs)
        clauses += [
            known.clause
            for known in DIFFERENCES
            for value in check.quantity.values
            if known.bears_on(value, own)
        ]
        clauses.append(_unavailable(own))
    return list(dict.fromkeys(filter(None, clauses)))


def _unavailable(runs: pd.DataFrame) -> str:
    absent = runs[runs.status == "unavailable"]
    if absent.empty:
        return ""
    planned = runs.solver.isin(absent.solver).sum()
    return (
        f"on {absent.table.iloc[0]}, {' and '.join(absent.solver.unique())} was unavailable for "
        f"{len(absent):,} of {count_of(planned, 'run')}"
    )


def _published_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """Each published mean as one finished run, in the cells where a run of ours has a result."""
    cells = published_values().query("relation == '=' and value > 0")
    means = cells.rename(columns={"series": "solver"}).pivot(
        index=_CELL, columns="metric", values="value"
    )
    ours = runs[runs.seconds.notna()][_CELL].drop_duplicates()
    return ours.merge(means.reset_index()).assign(
        run=0, instance="", status="optimal", time_limit=inf
    )


def _median(check: "Check | float", runs: pd.DataFrame) -> float:
    """Of the observations that no limit cut short, if there are any."""
    if not isinstance(check, Check):
        return check
    seen = check.observations(runs)
    exact = seen.low[seen.low == seen.high]
    return float((seen.low if exact.empty else exact).median())


def _share(value: Value, ours: pd.DataFrame, theirs: pd.DataFrame) -> float:
    """Our mean over the published one: the median over the points where all our runs finished."""
    ours, theirs = (runs[runs.solver == value.series] for runs in (ours, theirs))
    measured = ours[value.metric].where(ended_in_time(ours))
    means = measured.groupby([ours[axis] for axis in POINT]).agg(lambda at: at.mean(skipna=False))
    return float((means / theirs.groupby(POINT)[value.metric].mean()).dropna().median())
