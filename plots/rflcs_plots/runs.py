"""The data frame of runs that everything here reads, and the part of it that a spec asks for."""

import re
from functools import cache, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from rflcs_plots.points import CELL, SIZES, SUFFIX, fraction, number_cells
from rflcs_plots.settings import option_setting, setting
from rflcs_plots.slices import parameter
from rflcs_plots.specs import BUILT_IN_AXES, Spec
from rflcs_plots.where import Condition

POINT = list(SIZES)
CASE = "#case"  # numbers the instances
BEST = "#best"  # the longest solution for the instance, found or published

FINISHED = ("optimal", "feasible")
MEASURED = (*FINISHED, "time_limit")
NOT_RUN = ("skipped", "unavailable")
WITHOUT_RESULT = ("memory_limit", "error", *NOT_RUN)

PUBLISHED = ("published_length", "published_bound", "published_seconds")
_NUMBERS = ("length", "upper_bound", "seconds", "time_limit", "memory_limit", *PUBLISHED)
_TEXTS = (
    *("experiment", "solver", "algorithm", "problem", "status", "instance", "source"),
    *("options", "solver_key", "series", "varied", "generator", "parameters"),
)


def prepare(runs: pd.DataFrame) -> pd.DataFrame:
    """Settle the types, fill in the columns that a frame may lack, and add our own."""
    absent = [name for name in (*_NUMBERS, *_TEXTS, "trace") if name not in runs]
    runs = runs.reindex(columns=[*runs.columns, *absent]).reset_index(drop=True)
    runs = runs.assign(
        **{name: runs[name].astype("Float64").astype("Int64") for name in SIZES},
        **{name: runs[name].astype(float) for name in _NUMBERS},
        **{name: runs[name].astype(object).fillna("").astype(str) for name in _TEXTS},
        exact=runs["exact"].eq(True).fillna(False).astype(bool),
    )
    runs["status"] = runs["status"].astype("category")  # compared many times over
    _fill_in(runs)
    runs[SUFFIX] = ""
    runs[CELL] = number_cells(runs)
    # A run that never started has no digest, but its neighbours on the same instance do.
    place = [CELL, "run", "source"]
    runs["instance"] = runs["instance"].where(runs["instance"] != "")
    by_place = runs.groupby(["experiment", *place], dropna=False)["instance"]
    runs["instance"] = runs["instance"].fillna(by_place.transform("first"))
    runs["instance"] = runs["instance"].fillna("")
    runs[CASE] = runs.groupby([*place, "instance"], dropna=False).ngroup()
    runs["length"] = runs["length"].mask(runs["status"].isin(NOT_RUN))
    longest = runs[["length", "published_length"]].max(axis=1)
    runs[BEST] = longest.groupby([runs["instance"], runs["problem"]]).transform("max")
    return runs


def _fill_in(runs: pd.DataFrame) -> None:
    repeats = runs["reps"].notna() if "reps" in runs else False
    generator = np.where(runs["source"] != "", "files", np.where(repeats, "repeats", "uniform"))
    sized = (runs["parameters"] == "") & runs["n"].notna()
    runs["parameters"] = runs["parameters"].mask(sized, "n alphabet")
    runs["generator"] = runs["generator"].mask(runs["generator"] == "", generator)
    runs["series"] = runs["series"].mask(runs["series"] == "", runs["solver"])
    # Its n is the mean length, which follows from these two.
    runs["parameters"] = runs["parameters"].mask(runs["generator"] == "repeats", "alphabet reps")


def select(runs: pd.DataFrame, spec: Spec) -> pd.DataFrame:
    """The runs of the spec's experiments, solvers and points."""
    if spec.experiments:
        runs = runs[runs["experiment"].isin(spec.experiments)]
    for name, condition in spec.where.items():
        runs = runs[_admitted(runs, name, condition)]
    runs = of_solvers(runs, spec.solvers)
    if runs["experiment"].nunique() > 1:
        rank = {name: index for index, name in enumerate(spec.experiments)}
        runs = runs.sort_values("experiment", key=lambda names: names.map(rank), kind="stable")
        runs = _merge_experiments(runs)
    return runs


def of_solvers(runs: pd.DataFrame, names: tuple[str, ...]) -> pd.DataFrame:
    return runs[runs["solver"].isin(solvers_of(runs, names))] if names else runs


def solvers_of(runs: pd.DataFrame, names: tuple[str, ...] = ()) -> list[str]:
    """The labels that the names stand for, in their order. A series stands for its variants."""
    solvers = runs.drop_duplicates("solver")[["solver", "series", SUFFIX]].to_numpy().tolist()
    if not names:
        return [label for label, *_ in solvers]
    chosen = [
        label
        for name in names
        for label, series, suffix in solvers
        if name in (series, label.removesuffix(suffix))
    ]
    return list(dict.fromkeys(chosen))


def _admitted(runs: pd.DataFrame, name: str, condition: Condition) -> pd.Series:
    """A point that lacks the parameter is out. A solver that does not vary the option is in."""

    @lru_cache(maxsize=None, typed=True)
    def admits(value: Any, n: Any) -> bool:
        if name != "fraction":
            return condition.admits(option_setting(value), None if pd.isna(n) else int(n))
        share = fraction(setting(n), setting(value))
        return share is not None and condition.admits(share, 1)

    def lists_it(column: str) -> pd.Series:
        return runs[column].isin([text for text in runs[column].unique() if name in text.split()])

    varies, column = lists_it("varied"), parameter(name)
    has_it = runs[column].notna() if name in BUILT_IN_AXES else lists_it("parameters") | varies
    admitted = ~has_it & bool(varies.any())
    if has_it.any():
        values, lengths = (runs[key][has_it].tolist() for key in (column, "n"))
        admitted[has_it] = np.array(list(map(admits, values, lengths)))
    return admitted


def _merge_experiments(runs: pd.DataFrame) -> pd.DataFrame:
    """Count a run once where experiments overlap, and keep apart what only shares a label."""
    digests = runs["instance"].where(runs["instance"] != "")
    same_run = digests.groupby([runs[key] for key in ("solver", CELL, "run", "source")])
    differs = same_run.transform("nunique") > 1
    differs |= runs.groupby("solver")["solver_key"].transform("nunique") > 1
    # Variants are joined in one curve even where the experiments have no label in common.
    differs |= describe(runs).groupby([runs["series"], runs["varied"]]).transform("nunique") > 1
    suffix = (" (" + runs["experiment"] + ")").where(
        runs["series"].isin(runs["series"][differs]), ""
    )
    runs = runs.assign(**{"solver": runs["solver"] + suffix, SUFFIX: suffix})
    first = runs.groupby(["solver", CELL])["experiment"].transform("first")
    return runs[runs["experiment"] == first]


def describe(runs: pd.DataFrame) -> pd.Series:
    """Each run's algorithm, and the options that it does not vary."""

    @cache
    def words(algorithm: str, options: str, varied: str) -> str:
        settings = re.split(r" (?=\w+=)", options)
        fixed = [text for text in settings if text.partition("=")[0] not in varied.split()]
        return " ".join([algorithm, *fixed]).strip()

    columns = (runs[name].tolist() for name in ("algorithm", "options", "varied"))
    return pd.Series(list(map(words, *columns)), index=runs.index, dtype=object)
