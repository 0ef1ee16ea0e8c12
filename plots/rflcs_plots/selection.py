"""The runs that a figure or table shows: those of its `experiments`, `where` and `solvers`."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from rflcs_plots.grid import (
    POINT_ID,
    SUFFIX,
    Written,
    fractions_of,
    option_setting,
    parameter,
    setting,
)
from rflcs_plots.numerals import formula_of, read_number
from rflcs_plots.runs import of_solvers, solver_descriptions
from rflcs_plots.specs import BUILT_IN_AXES, Condition, Spec


def select(runs: pd.DataFrame, spec: Spec) -> pd.DataFrame:
    """Take the runs that a figure or table needs.

    Args:
        runs: Prepared runs.
        spec: Its `experiments`, `where` and `solvers` choose the runs.

    Returns:
        These runs. If experiments have a label at the same point, the first one's runs are kept.
    """
    if spec.experiments:
        runs = runs[runs["experiment"].isin(spec.experiments)]
    for axis, condition in spec.where.items():
        runs = runs[_admitted(runs, axis, condition)]
        runs = _with_listed_formulas(runs, axis, condition)
    shown = of_solvers(runs, spec.solvers)
    if spec.solvers and spec.baselines() and not shown.empty:
        runs = of_solvers(runs, spec.solvers + spec.baselines())
    else:
        runs = shown
    if runs["experiment"].nunique() > 1:
        rank = {name: index for index, name in enumerate(spec.experiments)}
        runs = runs.sort_values("experiment", key=lambda names: names.map(rank), kind="stable")
        runs = _merge_experiments(runs)
    return runs


def _admitted(runs: pd.DataFrame, axis: str, condition: Condition) -> pd.Series:
    """Which runs meet one entry of a `where`.

    A point that lacks the parameter does not. A solver that does not vary the option does.
    """

    @lru_cache(maxsize=None, typed=True)
    def admits(value: Any, n: Any) -> bool:
        return condition.admits(option_setting(value), None if pd.isna(n) else int(n))

    def admits_fraction(alphabet: Any, n: Any, written: Written) -> bool:
        fractions = fractions_of(setting(n), setting(alphabet), written)
        return any(condition.admits(float(fraction), 1) for fraction in fractions)

    column = parameter(axis)
    varies_it = _lists(runs["varied"], axis)
    if axis in BUILT_IN_AXES:
        has_axis = runs[column].notna()
    else:
        has_axis = _lists(runs["parameters"], axis) | varies_it
    is_option = bool(varies_it.any())
    admitted = ~has_axis & is_option
    if not has_axis.any():
        return admitted

    values = runs[column][has_axis].tolist()
    lengths = runs["n"][has_axis].tolist()
    if axis == "fraction":
        verdicts = list(map(admits_fraction, values, lengths, runs["written"][has_axis]))
    else:
        verdicts = list(map(admits, values, lengths))
    admitted[has_axis] = np.array(verdicts)
    return admitted


def _lists(names: pd.Series, name: str) -> pd.Series:
    """Which of these lists of names, each a text with spaces, have this name."""
    return names.isin([text for text in names.unique() if name in text.split()])


def _with_listed_formulas(runs: pd.DataFrame, axis: str, condition: Condition) -> pd.DataFrame:
    """Add the formulas of n that a `where` lists to the ways in which their points were written.

    So `where: {alphabet: n/2}` gives one curve along n, also from a grid of plain numbers.
    """
    column = parameter(axis)
    formulas = [formula for value in condition.only if (formula := formula_of(value))]
    if not formulas or column not in runs:
        return runs
    written = {}
    for run in _one_run_a_point(runs):
        matching = [formula for formula in formulas if _gives(formula, run["n"], run[column])]
        listed = {column: matching} if matching else {}
        written[run["experiment"], run[POINT_ID]] = _all_ways(run, [run["written"], listed])
    places = zip(runs["experiment"], runs[POINT_ID], strict=True)
    of_runs = pd.Series([written[place] for place in places], runs.index, dtype=object)
    return runs.assign(written=of_runs)


def _one_run_a_point(runs: pd.DataFrame) -> list[dict[Any, Any]]:
    """The first run at each point of each experiment."""
    return runs.drop_duplicates(["experiment", POINT_ID]).to_dict("records")


def _gives(formula: str, n: Any, value: Any) -> bool:
    """Whether the formula has this value at this n."""
    if pd.isna(n):
        return False
    try:
        return math.floor(read_number(formula, int(n))) == setting(value)
    except ValueError:  # as n/log(n) at n = 1
        return False


def _all_ways(run: dict, writings: list[Written]) -> Written:
    """The union of several writings of a run's point."""
    names = dict.fromkeys(name for written in writings for name in written)
    union = {}
    for name in names:
        as_number = [setting(run[name])]
        ways = [way for written in writings for way in written.get(name, as_number)]
        union[name] = list(dict.fromkeys(ways))
    return union


def _merge_experiments(runs: pd.DataFrame) -> pd.DataFrame:
    """Count a run once where experiments overlap.

    A label that stands for different solvers or instances gets its experiment's name as a suffix.
    """
    is_ambiguous = runs["series"].isin(_ambiguous_series(runs))
    suffix = (" (" + runs["experiment"] + ")").where(is_ambiguous, "")
    runs = runs.assign(solver=runs["solver"] + suffix, written=_written_by_any(runs))
    runs[SUFFIX] = suffix
    first_experiment = runs.groupby(["solver", POINT_ID])["experiment"].transform("first")
    return runs[runs["experiment"] == first_experiment]


def _ambiguous_series(runs: pd.DataFrame) -> pd.Series:
    """The series that stand for other instances, solvers or options in some experiment."""

    def differs(values: pd.Series, within: list[str]) -> pd.Series:
        return values.groupby([runs[key] for key in within]).transform("nunique") > 1

    digests = runs["instance"].where(runs["instance"] != "")
    other_instances = differs(digests, within=["solver", POINT_ID, "run", "source"])
    other_solver = differs(runs["solver_key"], within=["solver"])
    # Variants of one series share a curve, so they must agree in all but their varied options.
    other_options = differs(solver_descriptions(runs), within=["series", "varied"])
    return runs["series"][other_instances | other_solver | other_options]


def _written_by_any(runs: pd.DataFrame) -> pd.Series:
    """A point that experiments share was written in all of their ways."""
    written: dict[int, Written] = {}
    for run in _one_run_a_point(runs):
        so_far = written.get(run[POINT_ID], run["written"])
        written[run[POINT_ID]] = _all_ways(run, [so_far, run["written"]])
    return runs[POINT_ID].map(written.__getitem__)
