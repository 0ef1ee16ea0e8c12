"""The verdict on one of the dissertation's conclusions, and the remark that explains it.

The remark says why a conclusion is undecided or does not hold, as far as the runs and the published
tables show, and where our set-up differs from the dissertation's.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf, isclose
from typing import NamedTuple

import pandas as pd

from rflcs_experiments.thesis.checks import (
    FAILS,
    FEWEST_OBSERVATIONS,
    HOLDS,
    UNDECIDED,
    Check,
    Growth,
    Ratio,
    Value,
)
from rflcs_experiments.thesis.published import ended_in_time, published_values
from rflcs_plots.labels import count_of
from rflcs_plots.runs import POINT

NEEDS_TIME = "undecided at this time limit"
NEEDS_RUNS = "undecided with these runs"
NEEDS_SOLVER = "undecided: a solver is unavailable"

_CHECK_WORDS = {
    HOLDS: ("holds", "hold"),
    FAILS: ("fails", "fail"),
    UNDECIDED: ("is undecided", "are undecided"),
}
_MANY_CENSORED = 1 / 4  # from this share on, the limit widens an interval more than chance does
_SAME_CUTS = 0.05  # two ratios of cuts within this relative distance count as equal


class Finding(NamedTuple):
    """A conclusion's cells in the table of verdicts."""

    verdict: str
    checks: str  # how many hold, fail and are undecided
    evidence: str  # the numbers of one check that decides the verdict
    remark: str  # a few sentences, or none


class Conclusion(NamedTuple):
    """A statement of the dissertation, and the checks that must all hold for it to hold."""

    key: str
    section: str
    statement: str
    checks: Sequence[Check]
    also_measured: Sequence[Check] = ()  # quoted in the remark, with no effect on the verdict

    def has_runs(self, runs: pd.DataFrame) -> bool:
        return any(not check.select(runs).empty for check in self.checks)

    def judge(self, runs: pd.DataFrame) -> Finding:
        """It holds if all its checks do, and fails if any does."""
        verdicts = [check.judge(runs) for check in self.checks]
        verdict = next(worst for worst in (FAILS, UNDECIDED, HOLDS) if worst in verdicts)
        deciding = self.checks[verdicts.index(verdict)]
        evidence = _sentence(deciding.measured(runs))
        if deciding.estimate(runs).interval != "unknown":
            evidence += f" The claim needs {deciding.claimed(runs)}."

        if verdict == HOLDS:
            clauses = _setup_differences(self.checks, runs)
        elif verdict == FAILS:
            clauses = [_against_published(deciding, runs), *_setup_differences([deciding], runs)]
        else:
            verdict, cause = _why_undecided(deciding, runs)
            clauses = [cause, *_setup_differences([deciding], runs)]
        for check in self.also_measured:
            if check.estimate(runs).observations:
                clauses.append(f"outside the verdict, {check.measured(runs)}")
        remark = " ".join(_sentence(clause) for clause in dict.fromkeys(clauses))
        return Finding(verdict, _tally(verdicts), evidence, remark)


def _tally(verdicts: list[str]) -> str:
    """
    >>> _tally([HOLDS, UNDECIDED, HOLDS])
    '2 hold, 1 is undecided'
    """
    parts = []
    for kind, (singular, plural) in _CHECK_WORDS.items():
        if count := verdicts.count(kind):
            parts.append(f"{count} {singular if count == 1 else plural}")
    return ", ".join(parts)


def _sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def _why_undecided(check: Check, runs: pd.DataFrame) -> tuple[str, str]:
    """The verdict that says what is lacking, and a clause with the details."""
    selected = check.select(runs)
    observed = check.observations(runs)
    if clause := _unavailable_solvers(selected):
        return NEEDS_SOLVER, clause
    if len(observed) < FEWEST_OBSERVATIONS:
        return _why_few_observations(check, selected, len(observed))

    observations = count_of(len(observed), "observation")
    censored = int((observed.low < observed.high).sum())
    if censored >= _MANY_CENSORED * len(observed):
        return NEEDS_TIME, f"too little time: the limit cut short {censored:,} of {observations}"
    if censored:
        observations += f", of which the limit cut short {censored:,},"
    median = check.estimate(runs)
    overlapped = [
        end.interval
        for end in check.claimed_range(runs)
        if end.low <= median.high and median.low <= end.high
    ]
    return NEEDS_RUNS, (
        f"too few runs: {observations} cannot tell the median ({median.interval}) "
        f"from {' or '.join(overlapped)}; {_against_published(check, runs)}"
    )


def _why_few_observations(check: Check, selected: pd.DataFrame, count: int) -> tuple[str, str]:
    observations = count_of(count, "observation")
    stopped = int(selected.status.isin(["time_limit", "skipped"]).sum())
    failed = int(selected.status.isin(["error", "memory_limit"]).sum())
    # More time helps only if the planned runs would give enough observations.
    one_observation = ["run"] if isinstance(check.quantity, Growth) else [*POINT, "run"]
    planned = len(selected.drop_duplicates(one_observation))
    if stopped > failed and planned >= FEWEST_OBSERVATIONS:
        return NEEDS_TIME, (
            f"too little time: {stopped:,} of {len(selected):,} runs hit the limit or were "
            f"skipped, which leaves {observations}"
        )
    lost = f", after {failed:,} failed or ran out of memory" if failed else ""
    return NEEDS_RUNS, (
        f"too few runs{lost}: {observations}, where an interval needs {FEWEST_OBSERVATIONS}"
    )


def _unavailable_solvers(runs: pd.DataFrame) -> str:
    absent = runs[runs.status == "unavailable"]
    if absent.empty:
        return ""
    planned = runs.solver.isin(absent.solver).sum()
    return (
        f"on {absent.table.iloc[0]}, {' and '.join(absent.solver.unique())} was unavailable for "
        f"{len(absent):,} of {count_of(planned, 'run')}"
    )


def _against_published(check: Check, runs: pd.DataFrame) -> str:
    """A clause on whether the published tables support the claim, and where ours part from them."""
    published = _published_as_runs(runs)
    theirs = _median(check, published)
    ours = _median(check, runs)
    if pd.isna(theirs):
        return "no published table has these points"
    medians = f"in the published tables, {check.quantity.said(f'{theirs:.3g}')} (here {ours:.3g})"
    if theirs <= _median(check.above, published) or theirs >= _median(check.below, published):
        return f"the dissertation's own numbers do not bear it out either: {medians}"
    ratio = check.quantity
    if not isinstance(ratio, Ratio) or any(value.metric != "seconds" for value in ratio.values):
        return medians
    if cause := _traced_to_cuts(check, ratio, runs, published):
        return f"{medians}. {cause}"
    return _traced_to_solvers(ratio, check.select(runs), check.select(published)) or medians


def _traced_to_cuts(check: Check, ratio: Ratio, runs: pd.DataFrame, published: pd.DataFrame) -> str:
    """Whether the number of cuts explains a ratio of times, if both sides give that number."""
    of_cuts = Ratio(Value(ratio.numerator.series, "cuts"), Value(ratio.denominator.series, "cuts"))
    check = replace(check, quantity=of_cuts)
    ours = _median(check, runs)
    theirs = _median(check, published)
    if pd.isna(ours) or pd.isna(theirs):
        return ""
    same_cuts = isclose(ours, theirs, rel_tol=_SAME_CUTS)
    cause = "the time per cut" if same_cuts else "the number of cuts"
    return f"What differs is {cause}: the ratio of cuts is {theirs:.3g} there and {ours:.3g} here"


def _traced_to_solvers(ratio: Ratio, ours: pd.DataFrame, theirs: pd.DataFrame) -> str:
    """How fast each solver of a ratio of times is beside the dissertation's, if that is known."""
    clauses = []
    for value in ratio.values:
        factor = _time_factor(value.series, ours, theirs)
        if pd.isna(factor):
            return ""
        clauses.append(f"our {value.series} is {_speed(factor)} the dissertation's")
    return ", but ".join(clauses)


def _speed(time_factor: float) -> str:
    """
    >>> _speed(0.378), _speed(0.00675), _speed(1.02), _speed(2)
    ('2.6 times as fast as', '150 times as fast as', 'as fast as', '2 times as slow as')
    """
    factor = float(f"{max(time_factor, 1 / time_factor):.2g}")
    if factor == 1:
        return "as fast as"
    adjective = "fast" if time_factor < 1 else "slow"
    return f"{factor:g} times as {adjective} as"


def _published_as_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """Each published mean as one finished run, in the cells where a run of ours has a result."""
    cell = ["table", "solver", *POINT]
    values = published_values().query("relation == '=' and value > 0")
    values = values.rename(columns={"series": "solver"})
    means = values.pivot(index=cell, columns="metric", values="value").reset_index()
    our_cells = runs[runs.seconds.notna()][cell].drop_duplicates()
    return our_cells.merge(means).assign(run=0, instance="", status="optimal", time_limit=inf)


def _median(check: Check | float, runs: pd.DataFrame) -> float:
    """The median of the uncensored observations, or of all if there are none."""
    if not isinstance(check, Check):
        return check
    observed = check.observations(runs)
    uncensored = observed.low[observed.low == observed.high]
    if uncensored.empty:
        return float(observed.low.median())
    return float(uncensored.median())


def _time_factor(series: str, ours: pd.DataFrame, theirs: pd.DataFrame) -> float:
    """Our mean time over the published one: the median over points where all our runs finished."""
    ours = ours[ours.solver == series]
    theirs = theirs[theirs.solver == series]
    ours = ours.assign(seconds=ours.seconds.where(ended_in_time(ours)))
    our_means = ours.groupby(POINT).seconds.agg(lambda seconds: seconds.mean(skipna=False))
    their_means = theirs.groupby(POINT).seconds.mean()
    return float((our_means / their_means).dropna().median())


def _setup_differences(checks: Iterable[Check], runs: pd.DataFrame) -> list[str]:
    """Clauses on where the solvers of the checks were not run as in the dissertation."""
    clauses = []
    for check in checks:
        selected = check.select(runs)
        for difference in _DIFFERENCES:
            if any(difference.affects(value, selected) for value in check.quantity.values):
                clauses.append(difference.clause)
        if clause := _unavailable_solvers(selected):
            clauses.append(clause)
    return clauses


class _Difference(NamedTuple):
    """A known difference between solvers of ours and those that the dissertation measured."""

    series: tuple[str, ...]
    metrics: tuple[str, ...]  # that it may change
    clause: str
    removed_by: str = ""  # runs with this text in their algorithm or options do not differ
    table: str = ""  # set if the labels mean other solvers outside this group of tables

    def affects(self, value: Value, runs: pd.DataFrame) -> bool:
        if value.series not in self.series or value.metric not in self.metrics:
            return False
        own = runs[(runs.solver == value.series) & runs.table.str.startswith(self.table)]
        settings = (own.algorithm + " " + own.options).unique()
        return any(not self.removed_by or self.removed_by not in text for text in settings)


_DIFFERENCES = (
    _Difference(
        ("lcs-rr", "rr-lcs", "rr-lcs-1"),
        ("seconds",),
        "our lcs-rr and rr-lcs find their LCS by thresholds, while the published times grow as n², "
        "as with a full table",
        table="C.1/",
    ),
    _Difference(
        ("greedy", "greedy-diagonal", "min-conflicts"),
        ("seconds",),
        "our greedy heuristics make the same choices with quicker data structures",
        table="C.1/",
    ),
    _Difference(
        ("match-bound-simple",),
        ("length",),
        "our match-bound-simple broke ties by position, an order that 4.3.3 leaves open",
        removed_by="ties=random",
    ),
    _Difference(
        ("separation-dp", "plain-dp-separation"),
        ("seconds",),
        "our table found its blocks by Algorithm 4 here, and the published one by brute force",
        removed_by="dp-brute-force",
    ),
    _Difference(
        ("plain+odd-cycles",),
        ("seconds", "nodes"),
        "our search for odd cycles kept to the fractional matches here, and A.1 takes them all",
        removed_by="odd_cycle_search=all",
    ),
    _Difference(
        ("hirschberg-contours", "apostolico-guerra-table", "apostolico-guerra-compact"),
        ("seconds",),
        "our contour algorithms keep in arrays what the text keeps in linked lists",
    ),
    _Difference(
        ("subset-dp",),
        ("memory_kb",),
        "our cells widen from one byte to two at n = 255, a step within the range of alphabet 20",
    ),
    _Difference(
        ("clique-ostergard", "clique-konc-janezic"),
        ("seconds",),
        "the clique programs are ours, and the dissertation timed those of their authors",
    ),
)
