"""What a reader must know before trusting the numbers."""

from typing import Any

import pandas as pd

from rflcs_experiments.record import Record
from rflcs_plots.metrics import count_of
from rflcs_plots.summary import upper_bounds

_MOST_NAMED = 8


def contradictions(runs: pd.DataFrame) -> list[str]:
    """A line for each instance on which a length exceeds a proved or published bound.

    Two exact solvers that disagree are such a case. A bound on the LCS bounds the RFLCS too, and
    an RFLCS is a common subsequence, so that pairing is checked as well.
    """
    valued = runs[runs["length"].notna() & (runs["instance"] != "")]
    lcs, rflcs = valued[valued["problem"] == "lcs"], valued[valued["problem"] == "rflcs"]
    lines: list[str] = []
    for found, proved in ((rflcs, rflcs), (valued, lcs)):
        longest = found.sort_values("length", ascending=False, kind="stable")
        pairs = longest.drop_duplicates("instance").merge(
            _tightest(proved), on="instance", suffixes=("_stat", "")
        )
        wrong = pairs[pairs["length"] > pairs["bound"]].sort_values(["n", "alphabet", "run"])
        lines += map(_contradiction, wrong.itertuples())
    return lines + _against_best_known(runs)


def _against_best_known(runs: pd.DataFrame) -> list[str]:
    """An LCS may be longer than the published bound, but no shorter than the published length."""
    runs = runs.assign(bound=upper_bounds(runs))
    too_long = runs[(runs["problem"] == "rflcs") & (runs["length"] > runs["published_bound"])]
    too_tight = runs[runs["bound"] < runs["published_length"]]
    return [
        f"{run.solver} found length {run.length:.0f}, but the published bound is "
        f"{run.published_bound:.0f}, on {place_of(run)}."
        for run in too_long.itertuples()
    ] + [
        f"{run.solver} claims that no solution is longer than {run.bound:.0f}, but the published "
        f"length is {run.published_length:.0f}, on {place_of(run)}."
        for run in too_tight.itertuples()
    ]


def _tightest(runs: pd.DataFrame) -> pd.DataFrame:
    claims = runs[["instance"]].assign(
        bound=upper_bounds(runs), claimant=runs["solver"], proved=runs["status"] == "optimal"
    )
    return claims.sort_values("bound", kind="stable").drop_duplicates("instance")


def _contradiction(row: Any) -> str:
    claim = "the optimum is" if row.proved else "no solution is longer than"
    return (
        f"{row.solver} found length {row.length:.0f}, but {row.claimant} claims that "
        f"{claim} {row.bound:.0f}, on {place_of(row)}."
    )


def place_of(run: Any) -> str:
    instance = run.source or f"n = {run.n}, alphabet = {run.alphabet}"
    return f"{instance}, run {run.run} of {run.experiment}"


def warnings_about(runs: pd.DataFrame, record: Record) -> list[str]:
    warnings = []
    if failed := int((runs["status"] == "error").sum()):
        solvers = some_of(runs["solver"][runs["status"] == "error"].unique().tolist())
        warnings.append(
            f"{count_of(failed, 'run')} failed ({solvers}); the report lists the causes."
        )
    if (versions := versioned(runs)["code_version"].nunique()) > 1:
        warnings.append(
            f"The results come from {versions} different versions of the code, so their times may "
            "not be comparable; the report lists which solver ran under which."
        )
    done = runs["experiment"].value_counts()
    if incomplete := [
        f"{name} has {done.get(name, 0):,} of {count_of(config['planned_runs'], 'run')}"
        for name, config in record.experiments.items()
        if done.get(name, 0) < config["planned_runs"]
    ]:
        warnings.append(f"Incomplete: {some_of(incomplete)}. Run the same command to go on.")
    return warnings


def versioned(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs whose result could depend on the code."""
    return runs[(runs["code_version"] != "") & ~runs["status"].isin(["skipped", "unavailable"])]


def some_of(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
