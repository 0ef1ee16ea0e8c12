"""Compares runs on a benchmark's files with the values that were published for these files.

A run has two sets of such values. The `published_` columns are from the config's first table, and
reports show them. The `best_known_` columns are the best of all its tables, and a new result must
beat them.

Both are for the problem that the file poses. So a run on another problem, such as the plain LCS of
the same sequences, is not compared with them.
"""

import numpy as np
import pandas as pd

from rflcs_plots.grid import POINT_ID, SUFFIX
from rflcs_plots.runs import (
    ANYTIME,
    BEST_KNOWN,
    GAP,
    INSTANCE_ID,
    PROVED,
    PUBLISHED,
    on_published_problem,
)
from rflcs_plots.specs import Average
from rflcs_plots.summary import by_instance

BEST_KNOWN_NOTE = (
    "A new record is a file with a solution longer than the best known one, and a new proof is a "
    "file with a proved optimum and no known proof."
)
COLUMNS = {  # the header and decimals of each column that compares with published values
    "gap_percent": ("Gap (%)", 2),
    "proved": ("Proved", 0),
    "new_records": ("New records", 0),
    "new_proofs": ("New proofs", 0),
    "both_proved": ("Proved by both", 0),
    "both_seconds": ("Total on these (s)", 3),
    "both_published_seconds": ("Published total (s)", 3),
}


def comparable(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that can be compared with published values."""
    is_listed = runs[list(PUBLISHED + BEST_KNOWN)].notna().any(axis="columns")
    return runs[is_listed & on_published_problem(runs)]


def published_proofs(runs: pd.DataFrame) -> pd.Series:
    """Which runs are on a file whose optimum was published with a proof."""
    return runs["published_length"] >= runs["published_bound"]


def new_records(runs: pd.DataFrame) -> pd.Series:
    """Find the runs that beat the best known length.

    Args:
        runs: Prepared runs.

    Returns:
        True or False for each run.
    """
    return on_published_problem(runs) & (runs["length"] > runs["best_known_length"])


def new_proofs(runs: pd.DataFrame) -> pd.Series:
    """Which runs prove the optimum of a file that was listed as open."""
    is_listed = runs[list(BEST_KNOWN)].notna().any(axis="columns")
    was_proved = runs["best_known_length"] >= runs["best_known_bound"]
    is_proved = on_published_problem(runs) & (runs["status"] == "optimal")
    return is_proved & is_listed & ~was_proved


def against_published(runs: pd.DataFrame, by: list[str], average: Average = "mean") -> pd.DataFrame:
    """For each solver, or solver and point: the gap, and counts of proofs and of new results."""
    optimal = runs["status"] == "optimal"

    def count_files(chosen: pd.Series, repeats_needed: str) -> pd.Series:
        """On how many files "any" or "all" of the repeated runs are among the chosen ones."""
        return by_instance(runs, chosen, how=repeats_needed).groupby(by).sum()

    # A heuristic's counts of proofs are left empty, not 0.
    can_prove = count_files(runs["exact"] | optimal, "any") > 0
    # `proved` says how reliable a solver is, so it needs every repeat. A new result needs just one.
    columns = {
        "gap_percent": by_instance(runs, runs[GAP], how="mean").groupby(by).agg(average),
        "proved": count_files(runs["status"].isin(PROVED), "all").where(can_prove),
        "new_records": count_files(new_records(runs), "any"),
        "new_proofs": count_files(new_proofs(runs), "any").where(can_prove),
    }
    return pd.DataFrame(columns)


def proof_times(runs: pd.DataFrame) -> pd.DataFrame:
    """For each solver, the files on which it repeats a published proof, and both total times."""
    both = (runs["status"] == "optimal") & published_proofs(runs)
    both &= runs["published_seconds"].notna()
    times = {name: by_instance(runs, runs[name]) for name in ("seconds", "published_seconds")}
    proved_by_both = pd.DataFrame(times)[by_instance(runs, both, "all")]
    return proved_by_both.groupby("solver").agg(
        both_proved=("seconds", "count"),
        both_seconds=("seconds", "sum"),
        both_published_seconds=("published_seconds", "sum"),
    )


def published_runs(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """The published values as the runs of one more solver, for the metric `length` or `seconds`.

    Each is a copy of one of our runs on its file, so only that metric may be read from it. A file
    that was left open counts as a run that hit a time limit.
    """
    column = f"published_{metric}"
    if column not in PUBLISHED:
        return runs.iloc[:0]
    cases = comparable(runs).drop_duplicates([POINT_ID, INSTANCE_ID]).dropna(subset=column)
    label = "published"
    while (runs["solver"] == label).any():
        label += " (best known)"
    left_open = cases["published_length"] < cases["published_bound"]
    status = np.select([published_proofs(cases), left_open], ["optimal", "time_limit"], "feasible")
    # What the copied run says of our solver must not pass to this one.
    cases[ANYTIME] = False
    cases[SUFFIX] = ""
    return cases.assign(
        solver=label,
        series=label,
        varied="",
        trace=None,
        status=status,
        exact=status != "feasible",
        length=cases["published_length"],
        upper_bound=cases["published_bound"],
        seconds=cases["published_seconds"],
        time_limit=np.nan,
        memory_limit=np.nan,
    )


def with_published(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """The runs, followed by the published values as one more solver."""
    theirs = published_runs(runs, metric)
    return runs if theirs.empty else pd.concat([runs, theirs], ignore_index=True)
