"""The data frame of runs that figures and tables read, and the part of it that a spec selects."""

import math
import re
from functools import cache, lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd

from rflcs_plots.grid import (
    POINT_ID,
    SIZES,
    SUFFIX,
    Written,
    fractions_of,
    number_points,
    option_setting,
    parameter,
    setting,
)
from rflcs_plots.numerals import formula_of, read_number
from rflcs_plots.specs import BUILT_IN_AXES, Condition, Spec

POINT = list(SIZES)  # the columns that name a point of the dissertation
INSTANCE_ID = "#instance"  # repeated runs share it
SEQUENCES_ID = "#sequences"  # instances that differ only in their problem or file name share it
GAP = "#gap"  # the metric `gap`
GAP_IS_PROVED = "#gap_is_proved"  # it is measured from a proved optimum

PROVED = ("optimal", "infeasible")
FINISHED = (*PROVED, "feasible")
MEASURED = (*FINISHED, "time_limit")  # these runs count in a mean
NOT_RUN = ("skipped", "unavailable")
WITHOUT_RESULT = ("memory_limit", "error", *NOT_RUN)

PUBLISHED = ("published_length", "published_bound", "published_seconds")
BEST_KNOWN = ("best_known_length", "best_known_bound")  # of all tables, the published one too
_NUMBERS = (
    "length",
    "upper_bound",
    "seconds",
    "time_limit",
    "memory_limit",
    *PUBLISHED,
    *BEST_KNOWN,
)
_TEXTS = (
    *("experiment", "solver", "algorithm", "problem", "status", "instance", "source"),
    *("options", "solver_key", "series", "varied", "generator", "parameters"),
)


def prepare(runs: pd.DataFrame) -> pd.DataFrame:
    """Make a frame of runs ready for everything else in this package.

    Args:
        runs: A row a run, as in `Record.detailed`. Columns that a run can do without may be absent.

    Returns:
        A copy with fixed types, all columns, and our own: `POINT_ID`, `INSTANCE_ID` and others.
    """
    absent = [name for name in (*_NUMBERS, *_TEXTS, "trace", "written") if name not in runs]
    runs = runs.reindex(columns=[*runs.columns, *absent]).reset_index(drop=True)
    runs = runs.assign(
        **{name: runs[name].astype("Float64").astype("Int64") for name in SIZES},
        **{name: runs[name].astype(float) for name in _NUMBERS},
        **{name: runs[name].astype(object).fillna("").astype(str) for name in _TEXTS},
        exact=runs["exact"].eq(True).fillna(False).astype(bool),
        written=runs["written"].map(lambda written: written if isinstance(written, dict) else {}),
    )
    runs["status"] = runs["status"].astype("category")  # for speed: it is compared very often
    _fill_in(runs)
    runs[SUFFIX] = ""
    runs[POINT_ID] = number_points(runs)
    _number_instances(runs)
    runs["length"] = runs["length"].mask(runs["status"].isin(NOT_RUN))
    _add_gaps(runs)
    return runs


def _fill_in(runs: pd.DataFrame) -> None:
    """Derive the columns that the frame does not give, such as the generator and the series."""
    repeats = runs["reps"].notna() if "reps" in runs else False
    generator = np.where(runs["source"] != "", "files", np.where(repeats, "repeats", "uniform"))
    sized = (runs["parameters"] == "") & runs["n"].notna()
    runs["parameters"] = runs["parameters"].mask(sized, "n alphabet")
    runs["generator"] = runs["generator"].mask(runs["generator"] == "", generator)
    runs["series"] = runs["series"].mask(runs["series"] == "", runs["solver"])
    # The n of this generator is the mean length, which follows from these two.
    repeating = runs["parameters"][runs["generator"] == "repeats"]
    runs.loc[repeating.index, "parameters"] = repeating.str.replace(
        r"^(n )?alphabet( reps)?", "alphabet reps", regex=True
    )
    for known, published in zip(BEST_KNOWN, PUBLISHED, strict=False):
        runs[known] = runs[known].fillna(runs[published])
    if "gap" in runs and "stat_gap" not in runs:  # as for any statistic whose name is taken
        runs["stat_gap"] = runs["gap"]


def _number_instances(runs: pd.DataFrame) -> None:
    """Add `INSTANCE_ID` and `SEQUENCES_ID`.

    Runs on one file are repeats, and so are those on the same output of a user's generator. Ours
    draw anew for each run, so two draws count twice even if they happen to be equal.
    """
    digests = runs["instance"].where(runs["instance"] != "")
    # A run that never started takes the digest of another on its instance.
    place = [runs[key] for key in ("experiment", POINT_ID, "source")]
    digests = digests.fillna(digests.groupby([*place, runs["run"]]).transform("first"))
    on_file = runs["source"] != ""
    digests = digests.fillna(digests.groupby(place).transform("first").where(on_file))
    runs["instance"] = digests.fillna("")
    repeatable = on_file | (runs["generator"].str.startswith("python:") & digests.notna())
    draw = runs["run"].mask(repeatable, -1)
    runs[INSTANCE_ID] = runs.groupby([POINT_ID, "source", draw, "instance"]).ngroup()
    unknown = runs[INSTANCE_ID].where(digests.isna(), -1)
    runs[SEQUENCES_ID] = runs.groupby([draw, "instance", unknown]).ngroup()


def _add_gaps(runs: pd.DataFrame) -> None:
    """Add each run's shortfall in percent from the longest solution known, found or published.

    There is none if all that is known is one solver's unproved result: it would be its own measure.
    """

    def of_instance(values: pd.Series, how: Literal["max", "min", "nunique"]) -> pd.Series:
        return values.groupby([runs["instance"], runs["problem"]]).transform(how)

    lengths, bounds = (runs[name].where(on_published_problem(runs)) for name in BEST_KNOWN)
    best = of_instance(runs["length"].clip(lower=lengths).fillna(lengths), "max")
    proved = best >= of_instance(upper_bounds(runs).clip(upper=bounds).fillna(bounds), "min")
    solvers = runs["solver_key"].mask(runs["solver_key"] == "", runs["solver"])
    rivalled = of_instance(solvers.where(runs["length"].notna()), "nunique") > 1
    measurable = proved | rivalled | of_instance(lengths, "max").notna()
    runs[GAP] = (100 * (best - runs["length"]) / best.clip(1)).where(measurable)
    runs[GAP_IS_PROVED] = proved


def upper_bounds(runs: pd.DataFrame) -> pd.Series:
    """Each run's upper bound. That of a proved optimum is its length."""
    return runs["upper_bound"].mask(runs["status"] == "optimal", runs["length"])


def select(runs: pd.DataFrame, spec: Spec) -> pd.DataFrame:
    """Take the runs that a figure or table shows.

    Args:
        runs: Prepared runs.
        spec: Its `experiments`, `where` and `solvers` choose the runs.

    Returns:
        These runs. If experiments have a label at the same point, the first one's runs are kept.
    """
    if spec.experiments:
        runs = runs[runs["experiment"].isin(spec.experiments)]
    for name, condition in spec.where.items():
        runs = runs[_admitted(runs, name, condition)]
        runs = _with_listed_formulas(runs, name, condition)
    runs = of_solvers(runs, spec.solvers)
    if runs["experiment"].nunique() > 1:
        rank = {name: index for index, name in enumerate(spec.experiments)}
        runs = runs.sort_values("experiment", key=lambda names: names.map(rank), kind="stable")
        runs = _merge_experiments(runs)
    return runs


def of_solvers(runs: pd.DataFrame, names: tuple[str, ...]) -> pd.DataFrame:
    """The runs of the named solvers, or all runs if none is named."""
    return runs[runs["solver"].isin(solvers_of(runs, names))] if names else runs


def on_published_problem(runs: pd.DataFrame) -> pd.Series:
    """Which runs solve the problem of their file, which any published values are for."""
    return ~runs["problem"].isin(("lcs", "separation"))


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
    """Which runs meet one entry of a `where`.

    A point that lacks the parameter does not. A solver that does not vary the option does.
    """

    @lru_cache(maxsize=None, typed=True)
    def admits(value: Any, n: Any) -> bool:
        return condition.admits(option_setting(value), None if pd.isna(n) else int(n))

    def admits_fraction(alphabet: Any, n: Any, written: Written) -> bool:
        fractions = fractions_of(setting(n), setting(alphabet), written)
        return any(condition.admits(float(fraction), 1) for fraction in fractions)

    def lists_it(column: str) -> pd.Series:
        return runs[column].isin([text for text in runs[column].unique() if name in text.split()])

    varies, column = lists_it("varied"), parameter(name)
    has_it = runs[column].notna() if name in BUILT_IN_AXES else lists_it("parameters") | varies
    admitted = ~has_it & bool(varies.any())
    if has_it.any():
        values, lengths, written = (runs[key][has_it].tolist() for key in (column, "n", "written"))
        if name == "fraction":
            admitted[has_it] = np.array(list(map(admits_fraction, values, lengths, written)))
        else:
            admitted[has_it] = np.array(list(map(admits, values, lengths)))
    return admitted


def _with_listed_formulas(runs: pd.DataFrame, name: str, condition: Condition) -> pd.DataFrame:
    """Add the formulas of n that a `where` lists to the ways in which their points were written.

    So `where: {alphabet: n/2}` gives one curve along n, also from a grid of plain numbers.
    """
    formulas, column = list(filter(None, map(formula_of, condition.only))), parameter(name)
    if not formulas or column not in runs:
        return runs
    written = {}
    for run in runs.drop_duplicates(["experiment", POINT_ID]).to_dict("records"):
        n, value = setting(run["n"]), setting(run[column])
        own = [formula for formula in formulas if isinstance(n, int) and _gives(formula, n, value)]
        listed = {column: own} if own else {}
        written[run["experiment"], run[POINT_ID]] = _all_ways(run, [run["written"], listed])
    keys = zip(runs["experiment"], runs[POINT_ID], strict=True)
    return runs.assign(written=pd.Series([written[key] for key in keys], runs.index, dtype=object))


def _gives(formula: str, n: int, value: Any) -> bool:
    try:
        return math.floor(read_number(formula, n)) == value
    except ValueError:  # as n/log(n) at n = 1
        return False


def _all_ways(run: dict, writings: list[Written]) -> Written:
    """The union of several writings of a run's point."""
    ways = {}
    for name in dict.fromkeys(name for written in writings for name in written):
        as_number = [setting(run[name])]
        each = (written.get(name, as_number) for written in writings)
        ways[name] = list(dict.fromkeys(way for own in each for way in own))
    return ways


def _merge_experiments(runs: pd.DataFrame) -> pd.DataFrame:
    """Count a run once where experiments overlap.

    A label that stands for different solvers or instances gets its experiment's name as a suffix.
    """
    digests = runs["instance"].where(runs["instance"] != "")
    same_run = digests.groupby([runs[key] for key in ("solver", POINT_ID, "run", "source")])
    differs = same_run.transform("nunique") > 1
    differs |= runs.groupby("solver")["solver_key"].transform("nunique") > 1
    # Variants of one series share a curve, so they must agree in all but their varied options.
    differs |= (
        solver_descriptions(runs).groupby([runs["series"], runs["varied"]]).transform("nunique") > 1
    )
    suffix = (" (" + runs["experiment"] + ")").where(
        runs["series"].isin(runs["series"][differs]), ""
    )
    runs = runs.assign(**{"solver": runs["solver"] + suffix, SUFFIX: suffix})
    runs["written"] = _written_by_any(runs)
    first = runs.groupby(["solver", POINT_ID])["experiment"].transform("first")
    return runs[runs["experiment"] == first]


def _written_by_any(runs: pd.DataFrame) -> pd.Series:
    """A point that experiments share was written in all of their ways."""
    written: dict[int, Written] = {}
    for run in runs.drop_duplicates(["experiment", POINT_ID]).to_dict("records"):
        so_far = written.get(run[POINT_ID], run["written"])
        written[run[POINT_ID]] = _all_ways(run, [so_far, run["written"]])
    return runs[POINT_ID].map(written.__getitem__)


def solver_descriptions(runs: pd.DataFrame) -> pd.Series:
    """Each run's algorithm and the options that it does not vary, in words."""

    @cache
    def words(algorithm: str, options: str, varied: str) -> str:
        settings = re.split(r" (?=\w+=)", options)
        fixed = [text for text in settings if text.partition("=")[0] not in varied.split()]
        return " ".join([algorithm, *fixed]).strip()

    columns = (runs[name].tolist() for name in ("algorithm", "options", "varied"))
    return pd.Series(list(map(words, *columns)), index=runs.index, dtype=object)
