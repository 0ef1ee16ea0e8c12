"""The data frame of runs that figures and tables read, and what it says about each run."""

import re
from functools import cache
from typing import Any, Literal

import numpy as np
import pandas as pd

from rflcs_plots.grid import POINT_ID, POINT_KEY, SIZES, SUFFIX, setting

POINT = list(SIZES)  # the columns that name a point of the dissertation

# Columns of our own, with names that no parameter, option or statistic is likely to have.
ANYTIME = "#anytime"  # the solver is a heuristic whose solution at the time limit is its answer
INSTANCE_ID = "#instance"  # repeated runs share it
SEQUENCES_ID = "#sequences"  # instances that differ only in their problem or file name share it
GAP = "#gap"  # the metric `gap`
HIT = "#hit"  # the metric `hit`
OPTIMUM = "#optimum"  # the metric `optimum`
GAP_IS_PROVED = "#gap_is_proved"  # the gap is measured from a proved optimum

PROVED = ("optimal", "infeasible")
FINISHED = (*PROVED, "feasible")
MEASURED = (*FINISHED, "time_limit")  # these runs count in a mean
NOT_RUN = ("skipped", "unavailable")
WITHOUT_RESULT = ("memory_limit", "error", *NOT_RUN)

PUBLISHED = ("published_length", "published_bound", "published_seconds")
BEST_KNOWN = ("best_known_length", "best_known_bound")  # of all tables, the published one too
_NUMBERS = (
    *("length", "upper_bound", "seconds", "time_limit", "memory_limit"),
    *PUBLISHED,
    *BEST_KNOWN,
)
_TEXTS = (
    *("experiment", "solver", "algorithm", "problem", "status", "instance", "source"),
    *("options", "solver_key", "series", "varied", "generator", "parameters"),
)
# The n of these generators is no axis, as it follows from the alphabet and this parameter.
_IN_PLACE_OF_N = {"repeats": "reps", "nested": "depth"}
_OTHERS = ("trace", "written", ANYTIME)


def prepare(runs: pd.DataFrame) -> pd.DataFrame:
    """Make a frame of runs ready for everything else in this package.

    Args:
        runs: A row a run, as in `Record.detailed`. Columns that a run can do without may be absent.

    Returns:
        A copy with fixed types, all columns, and our own: `POINT_ID`, `INSTANCE_ID` and others.
        A heuristic that searched until its limit has the status `feasible` in it.
    """
    runs = _with_all_columns(runs)
    _fill_in(runs)
    runs[SUFFIX] = ""
    runs[POINT_ID] = runs.groupby([POINT_KEY, "parameters"], sort=False).ngroup()
    _number_instances(runs)
    runs["length"] = runs["length"].mask(runs["status"].isin(NOT_RUN))
    runs["seconds"] = seconds_within_limit(runs)
    status = runs["status"].mask(_searched_until_limit(runs), "feasible")
    runs["status"] = status.astype("category")  # for speed: it is compared very often
    return runs.join(against_best_length(runs))


def _with_all_columns(runs: pd.DataFrame) -> pd.DataFrame:
    absent = [name for name in (*_NUMBERS, *_TEXTS, *_OTHERS) if name not in runs]
    runs = runs.reindex(columns=[*runs.columns, *absent]).reset_index(drop=True)
    for name in SIZES:
        runs[name] = runs[name].astype("Float64").astype("Int64")
    for name in _NUMBERS:
        runs[name] = runs[name].astype(float)
    for name in _TEXTS:
        runs[name] = runs[name].astype(object).fillna("").astype(str)
    for name in ("exact", ANYTIME):
        runs[name] = runs[name].eq(True).fillna(False).astype(bool)
    runs["written"] = runs["written"].map(lambda ways: ways if isinstance(ways, dict) else {})
    return runs


def _fill_in(runs: pd.DataFrame) -> None:
    """Derive the columns that the frame does not give, such as the generator and the series."""
    has_reps = runs["reps"].notna() if "reps" in runs else False
    generator = np.select([runs["source"] != "", has_reps], ["files", "repeats"], "uniform")
    runs["generator"] = runs["generator"].mask(runs["generator"] == "", generator)
    runs["series"] = runs["series"].mask(runs["series"] == "", runs["solver"])

    has_only_sizes = (runs["parameters"] == "") & runs["n"].notna()
    runs["parameters"] = runs["parameters"].mask(has_only_sizes, "n alphabet")
    for name, parameter in _IN_PLACE_OF_N.items():
        listed = runs["parameters"][runs["generator"] == name]
        runs.loc[listed.index, "parameters"] = listed.str.replace(
            f"^(n )?alphabet( {parameter})?", f"alphabet {parameter}", regex=True
        )

    if POINT_KEY not in runs:
        runs[POINT_KEY] = list(map(_key_from_parameters, runs.to_dict("records")))

    runs["best_known_length"] = _best_known(runs, "length")
    runs["best_known_bound"] = _best_known(runs, "bound")


def _key_from_parameters(run: dict[Any, Any]) -> str:
    return repr([setting(run[name]) for name in ("generator", *run["parameters"].split())])


def _best_known(runs: pd.DataFrame, kind: Literal["length", "bound"]) -> pd.Series:
    """The best value in all tables of `best_known`. With one table, that is the published one."""
    values = runs.reindex(columns=[f"best_known_{kind}", f"published_{kind}"]).astype(float)
    return values[f"best_known_{kind}"].fillna(values[f"published_{kind}"])


def _number_instances(runs: pd.DataFrame) -> None:
    """Add `INSTANCE_ID` and `SEQUENCES_ID`.

    Runs on one file are repeats, and so are those on the same output of a user's generator. Ours
    draw anew for each run, so two draws count twice even if they happen to be equal.
    """
    digests = _instance_digests(runs)
    runs["instance"] = digests.fillna("")
    from_own_generator = runs["generator"].str.startswith("python:") & digests.notna()
    can_repeat = (runs["source"] != "") | from_own_generator
    draw = runs["run"].mask(can_repeat, -1)
    runs[INSTANCE_ID] = runs.groupby([POINT_ID, "source", draw, "instance"]).ngroup()
    # Instances whose sequences are unknown are taken to differ.
    unknown = runs[INSTANCE_ID].where(digests.isna(), -1)
    runs[SEQUENCES_ID] = runs.groupby([draw, "instance", unknown]).ngroup()


def _instance_digests(runs: pd.DataFrame) -> pd.Series:
    """A run that never started has no digest, and takes that of another run on its instance."""
    digests = runs["instance"].where(runs["instance"] != "")
    place = [runs["experiment"], runs[POINT_ID], runs["source"]]
    of_same_number = digests.groupby([*place, runs["run"]]).transform("first")
    of_same_file = digests.groupby(place).transform("first").where(runs["source"] != "")
    return digests.fillna(of_same_number).fillna(of_same_file)


def against_best_length(runs: pd.DataFrame) -> pd.DataFrame:
    """Hold each run against the longest solution known for its instance, found or published.

    Args:
        runs: Prepared runs, or those of `Record.detailed`.

    Returns:
        The columns `GAP`, `HIT`, `OPTIMUM` and `GAP_IS_PROVED`. The first two are NaN if all that
        is known is one solver's unproved result, since that would be its own measure.
    """
    case = runs.groupby(["instance", "problem"]).ngroup()

    def of_case(values: pd.Series, how: Literal["max", "min", "nunique"]) -> pd.Series:
        return values.groupby(case).transform(how)

    lengths = runs["length"]
    is_listed = on_published_problem(runs)
    listed_length = of_case(_best_known(runs, "length").where(is_listed), "max")
    listed_bound = of_case(_best_known(runs, "bound").where(is_listed), "min")
    best_length = np.fmax(of_case(lengths, "max"), listed_length)
    best_bound = np.fmin(of_case(upper_bounds(runs), "min"), listed_bound)
    is_proved = best_length >= best_bound

    solvers = runs["solver_key"].mask(runs["solver_key"] == "", runs["solver"])
    has_rival = of_case(solvers.where(lengths.notna()), "nunique") > 1
    is_measurable = is_proved | has_rival | listed_length.notna()
    has_started = ~runs["status"].isin(NOT_RUN)
    gaps = 100 * (best_length - lengths) / np.maximum(best_length, 1)
    hits = (lengths >= best_length).astype(float)
    return pd.DataFrame(
        {
            GAP: gaps.where(is_measurable),
            HIT: hits.where(is_measurable & has_started),
            OPTIMUM: np.where(is_proved, best_length, np.nan),
            GAP_IS_PROVED: is_proved,
        }
    )


def solved(runs: pd.DataFrame) -> pd.Series:
    """Which runs finished: an exact solver proved its answer, or a heuristic gave its own."""
    heuristic_ended = (runs["status"] == "feasible") & ~runs["exact"]
    return runs["status"].isin(PROVED) | heuristic_ended | _searched_until_limit(runs)


def _searched_until_limit(runs: pd.DataFrame) -> pd.Series:
    gave_up_early = runs["seconds"].astype(float) < runs["time_limit"]
    reached_limit = (runs["status"] == "time_limit") & ~gave_up_early
    return runs[ANYTIME] & reached_limit & runs["length"].notna()


def seconds_within_limit(runs: pd.DataFrame) -> pd.Series:
    """Each run's time. One that hit the time limit took no more than that."""
    limits = runs["time_limit"].where(runs["status"] == "time_limit").astype(float)
    return runs["seconds"].astype(float).clip(upper=limits).fillna(limits)


def penalized_seconds(runs: pd.DataFrame) -> pd.Series:
    """Each run's PAR2: its time, or twice its limit if it did not finish."""
    penalized = seconds_within_limit(runs).where(solved(runs), 2 * runs["time_limit"])
    return penalized.mask(runs["status"] == "unavailable")


def times_to_best(runs: pd.DataFrame) -> pd.Series:
    """When each run first had its final length: by its trace, or else at its end."""
    reported = list(map(_first_moment_at, runs["length"], runs["trace"]))
    moments = pd.Series(reported, index=runs.index, dtype=float)
    at_end = seconds_within_limit(runs)
    return moments.clip(upper=at_end).fillna(at_end).where(runs["length"].notna())


def _first_moment_at(length: float, trace: Any) -> float:
    if isinstance(trace, list | tuple):
        for seconds, length_so_far, _ in trace:
            if length_so_far == length:
                return seconds
    return np.nan


def upper_bounds(runs: pd.DataFrame) -> pd.Series:
    """Each run's upper bound. That of a proved optimum is its length."""
    return runs["upper_bound"].mask(runs["status"] == "optimal", runs["length"])


def on_published_problem(runs: pd.DataFrame) -> pd.Series:
    """Which runs solve the problem of their file, which any published values are for."""
    return ~runs["problem"].isin(("lcs", "separation"))


def of_solvers(runs: pd.DataFrame, names: tuple[str, ...]) -> pd.DataFrame:
    """The runs of the named solvers, or all runs if none is named."""
    if not names:
        return runs
    return runs[runs["solver"].isin(solvers_of(runs, names))]


def solvers_of(runs: pd.DataFrame, names: tuple[str, ...] = ()) -> list[str]:
    """The labels that the names stand for, in their order. A series stands for its variants."""
    if not names:
        return runs["solver"].unique().tolist()
    solvers = runs[["solver", "series", SUFFIX]].drop_duplicates("solver")
    chosen = []
    for name in names:
        for label, series, suffix in solvers.itertuples(index=False):
            if name in (series, label.removesuffix(suffix)):
                chosen.append(label)
    return list(dict.fromkeys(chosen))


def solver_descriptions(runs: pd.DataFrame) -> pd.Series:
    """Each run's algorithm and the options that it does not vary, in words."""

    @cache
    def words(algorithm: str, options: str, varied: str) -> str:
        settings = re.split(r" (?=\w+=)", options)
        fixed = [text for text in settings if text.partition("=")[0] not in varied.split()]
        return " ".join([algorithm, *fixed]).strip()

    descriptions = map(words, runs["algorithm"], runs["options"], runs["varied"])
    return pd.Series(list(descriptions), index=runs.index, dtype=object)
