"""The data frame of runs that everything here reads, and the part of it that a spec asks for."""

import pandas as pd

from rflcs_plots.specs import Spec

POINT = ["n", "alphabet"]
FINISHED = ("optimal", "feasible")
MEASURED = (*FINISHED, "time_limit")
WITHOUT_RESULT = ("memory_limit", "error", "skipped", "unavailable")

_NUMBERS = ("length", "upper_bound", "seconds", "time_limit")
_TEXTS = ("experiment", "solver", "algorithm", "problem", "status", "instance", "source")


def prepare(runs: pd.DataFrame) -> pd.DataFrame:
    """Settle the types, and add `case`, which numbers the instances, and `best_known`."""
    runs = runs.assign(
        **{name: runs[name].astype(float).fillna(0).astype(int) for name in POINT},
        **{name: runs[name].astype(float) for name in _NUMBERS},
        **{name: runs[name].fillna("").astype(str) for name in _TEXTS},
        exact=runs["exact"].eq(True).fillna(False).astype(bool),
    ).reset_index(drop=True)
    runs["status"] = runs["status"].astype("category")  # compared many times over
    # A run that never started has no digest, but its neighbours on the same instance do.
    place = [*POINT, "run", "source"]
    runs["instance"] = runs["instance"].where(runs["instance"] != "")
    by_place = runs.groupby(["experiment", *place], dropna=False)["instance"]
    runs["instance"] = runs["instance"].fillna(by_place.transform("first"))
    runs["instance"] = runs["instance"].fillna("")
    runs["case"] = runs.groupby([*place, "instance"], dropna=False).ngroup()
    runs["length"] = runs["length"].where(runs["status"].isin(MEASURED))
    runs["best_known"] = runs.groupby(["instance", "problem"])["length"].transform("max")
    return runs


def select(runs: pd.DataFrame, spec: Spec) -> pd.DataFrame:
    """The runs of the spec's experiments, solvers and points, in the order of its lists."""
    for column, wanted in (("experiment", spec.experiments), ("solver", spec.solvers)):
        if wanted:
            runs = runs[runs[column].isin(wanted)]
    if spec.where:
        kept = [
            point
            for point in points_of(runs)
            if all(
                own.admits(point[name == "alphabet"], point[0]) for name, own in spec.where.items()
            )
        ]
        runs = runs[pd.MultiIndex.from_frame(runs[POINT]).isin(kept)]
    if runs["experiment"].nunique() > 1:
        runs = _merge_experiments(in_order(runs, "experiment", spec.experiments))
    return runs


def points_of(runs: pd.DataFrame) -> list[tuple[int, int]]:
    return sorted(runs[POINT].drop_duplicates().itertuples(index=False, name=None))


def solvers_of(runs: pd.DataFrame, order: tuple[str, ...] = ()) -> list[str]:
    return in_order(runs[["solver"]].drop_duplicates(), "solver", order)["solver"].tolist()


def in_order(runs: pd.DataFrame, column: str, order: tuple[str, ...]) -> pd.DataFrame:
    rank = {name: index for index, name in enumerate(order)}
    return runs.sort_values(column, key=lambda names: names.map(rank), kind="stable")


def _merge_experiments(runs: pd.DataFrame) -> pd.DataFrame:
    """Count a run once where experiments overlap, and keep apart what only shares a label."""
    digests = runs["instance"].where(runs["instance"] != "")
    same_run = digests.groupby([runs[key] for key in ("solver", *POINT, "run", "source")])
    differs = same_run.transform("nunique") > 1
    differs |= runs.groupby("solver")["algorithm"].transform("nunique") > 1
    ambiguous = runs["solver"].isin(runs["solver"][differs])
    qualified = runs["solver"] + " (" + runs["experiment"] + ")"
    runs = runs.assign(solver=runs["solver"].mask(ambiguous, qualified))
    first = runs.groupby(["solver", *POINT])["experiment"].transform("first")
    return runs[runs["experiment"] == first]
