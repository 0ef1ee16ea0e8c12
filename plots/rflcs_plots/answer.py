"""Says in a few sentences which solver is best, where, and by how much.

Heuristics are judged by length. Exact solvers, and heuristics that tie, are judged by time.
A table here is one of `summary.scores`: lower is better, and a failure is infinite.
"""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from rflcs_plots.grid import POINT_ID, points_of, setting_text, varying
from rflcs_plots.labels import all_limits, count_of, too_few_note
from rflcs_plots.metrics import values_of
from rflcs_plots.rank_tests import DECIMALS
from rflcs_plots.runs import INSTANCE_ID, NOT_RUN, PROVED, SEQUENCES_ID
from rflcs_plots.significance import worse_than
from rflcs_plots.standings import (
    COMMON_LIMIT_NOTE,
    among_rivals,
    under_common_limit,
    without_failures,
)
from rflcs_plots.summary import by_instance, scores

_MOST_NAMED = 3
_MOST_OTHERS_AHEAD = 2


def answer(runs: pd.DataFrame) -> list[str]:
    """Sum up how the solvers did.

    Args:
        runs: The prepared runs of one experiment.

    Returns:
        A paragraph on length, one on time, or both. There is none if no run has a result.
    """
    has_result = runs["length"].notna() | runs["status"].isin(PROVED)
    solvers = runs["solver"][has_result].unique()
    runs = runs[runs["solver"].isin(solvers)]
    if len(solvers) < 2:
        return [_paragraph(_on_one_solver(runs))] if len(solvers) else []
    times = scores(runs, "seconds")
    shared = among_rivals(times)
    if shared.empty or len(shared.columns) == 1:
        return ["The solvers do not all have the same problem and instances, so none is the best."]

    rivals = shared.columns.tolist()
    exact_solvers = runs["solver"][runs["exact"]].unique()
    timed = [solver for solver in rivals if solver in exact_solvers]
    paragraphs = []
    if timed != rivals:
        lengths = scores(runs, "length").reindex(columns=rivals)
        paragraphs.append(_on_length(runs, lengths, times))
        if len(timed) < 2:
            timed = _leaders(_means_without_failures(lengths))
    if len(timed) > 1:
        paragraphs.append(_on_time(runs, timed))
    return [_paragraph(sentences) for sentences in paragraphs]


def _paragraph(sentences: list[str]) -> str:
    return " ".join(sentence for sentence in sentences if sentence)


def _on_one_solver(runs: pd.DataFrame) -> list[str]:
    solver = runs["solver"].iloc[0]
    runs = runs[~runs["status"].isin(NOT_RUN)]
    instances = count_of(runs[INSTANCE_ID].nunique(), "instance")
    if runs["exact"].any():
        proved = by_instance(runs, runs["status"].isin(PROVED), "all").sum()
        sentences = [f"{solver} proves its answer on {proved:,} of {instances}."]
    else:
        sentences = [f"{solver} ran on {instances}."]
    length = by_instance(runs, runs["length"]).mean()
    if pd.notna(length):
        sentences.append(f"Its mean length is {length:.1f}.")
    seconds = by_instance(runs, values_of(runs, "seconds")).dropna()
    if not seconds.empty:
        at_least = "at least " if (runs["status"] == "time_limit").any() else ""
        sentences.append(f"It takes {at_least}{_seconds(seconds.mean())} on average.")
    at_points = seconds.groupby(POINT_ID).mean()
    if len(at_points) > 1:
        sentences.append(f"It is slowest at {_point_names(runs)[at_points.idxmax()]}.")
    return sentences


def _on_length(runs: pd.DataFrame, table: pd.DataFrame, times: pd.DataFrame) -> list[str]:
    means = _means_without_failures(table)
    if means.empty:
        return ["There is no instance on which all solvers have a length, so none is the best."]
    lengths = means.abs()
    leaders = _leaders(means)
    leader = leaders[0]
    behind = [solver for solver in means.index if solver not in leaders]
    instances = count_of(len(without_failures(table)), "instance")
    mean = f"{lengths[leader]:.1f} on average over {instances}"
    if not behind:
        return [f"All solvers find equally long solutions: {mean}."]

    second = behind[0]
    verb = "finds" if len(leaders) == 1 else "find"
    lead = _longer_by(lengths[leader], lengths[second])
    sentences = [
        f"{_names(leaders)} {verb} the longest solutions: {mean}, which is {lead} more than "
        f"{second}, the next."
    ]
    if failures := np.isinf(table[leader]).sum():
        sentences.append(f"But {leader} has no result on {count_of(failures, 'more instance')}.")
    sentences.append(_on_significance(table, leader, behind))
    sentences += _on_points(runs, table[[leader, *behind]], "length")
    if len(leaders) == 1:
        sentences.append(_on_both_times(times, leader, second))
    if len(all_limits(runs)) > 1:
        sentences.append("The time limits differ.")
    return sentences


def _on_time(runs: pd.DataFrame, solvers: list[str]) -> list[str]:
    """The solver that finishes most often is the best, and among such solvers the fastest."""
    own = runs[runs["solver"].isin(solvers)]
    compared = under_common_limit(own, "seconds")
    table = scores(compared, "seconds")
    shared = table.dropna()
    finished = np.isfinite(shared).sum()
    leader, second, *others = _penalized(shared).mean().sort_values(kind="stable").index
    verb = "proves" if own["exact"].all() else "finishes"
    instances = count_of(len(shared), "instance")
    among = "" if len(solvers) == runs["solver"].nunique() else f"Among {_names(solvers)}, "
    means = _means_without_failures(shared[[leader, second]])

    if not finished[leader]:
        return [f"None of {_names(solvers)} {verb} any of their {instances}."]
    if finished[leader] > finished[second]:
        sentences = [
            f"{among}{leader} {verb} the most: {finished[leader]:,} of {instances}, against "
            f"{finished[second]:,} for {second}, the next.",
            _on_both_times(shared, leader, second),
        ]
    elif _leaders(means) == [leader]:
        sentences = [
            f"{among}{leader} is the fastest: it {verb} {finished[leader]:,} of {instances}, in "
            f"{_seconds(means[leader])} on average, against {_seconds(means[second])} for "
            f"{second}, the next."
        ]
    else:
        return [f"{among}{leader} and {second} do equally well on time."]
    sentences.append(_on_significance(table, leader, [second, *others]))
    sentences += _on_points(runs, shared[[leader, second, *others]], "seconds")
    if compared is not own:
        sentences.append(COMMON_LIMIT_NOTE)
    return sentences


def _on_both_times(times: pd.DataFrame, leader: str, second: str) -> str:
    both = times[[leader, second]]
    means = _means_without_failures(both)
    if means.empty:
        return ""
    where = " where both finish" if np.isinf(both).any(axis=None) else ""
    return (
        f"The mean time{where} is {_seconds(means[leader])} for {leader}, and "
        f"{_seconds(means[second])} for {second}."
    )


def _on_significance(table: pd.DataFrame, leader: str, behind: list[str]) -> str:
    """Which of the solvers behind the leader the paired tests tell apart from it."""
    beaten = worse_than(table, leader)
    close = [solver for solver in behind if solver not in beaten]
    if not close:
        return "The lead is significant."
    independent = table.index.get_level_values(SEQUENCES_ID).nunique()
    too_few = too_few_note(independent, len(table.columns) - 1)
    return too_few or f"The lead over {_names(close)} is not significant."


def _on_points(runs: pd.DataFrame, table: pd.DataFrame, metric: str) -> list[str]:
    """At how many points the solver of the first column is ahead, and at how many others are."""
    table = table.dropna()
    point_of_instance = runs.groupby(INSTANCE_ID)[POINT_ID].first()
    points = point_of_instance[table.index.get_level_values(INSTANCE_ID)].to_numpy()
    total = len(set(points))
    if total == 1:
        return []
    leads = _leads(table, points)
    names = _point_names(runs)

    leader, *others = table.columns
    ahead = len(leads[leader])
    share = "every point" if ahead == total else f"{ahead:,} of the {total:,} points"
    largest = _largest(leads[leader], names, metric)
    sentences = [f"{leader} is ahead at {share}{largest}."]
    others.sort(key=lambda solver: len(leads[solver]), reverse=True)
    for solver in others[:_MOST_OTHERS_AHEAD]:
        if own := leads[solver]:
            sentences.append(f"{solver} is ahead at {len(own):,}{_largest(own, names, metric)}.")
    return sentences


def _leads(table: pd.DataFrame, points: np.ndarray) -> dict[str, dict[int, float]]:
    """For each solver, the points at which it alone is ahead, and by what factor.

    The factor is NaN where one of the first two has a failure, or a mean of zero.
    """
    standings = _penalized(table).groupby(points).mean().round(DECIMALS)
    means = table.groupby(points).mean().abs().to_numpy()
    leads: dict[str, dict[int, float]] = {solver: {} for solver in table.columns}
    for point, standing, own_means in zip(
        standings.index, standings.to_numpy(), means, strict=True
    ):
        first, second = np.argsort(standing)[:2]
        if standing[first] < standing[second]:
            low, high = sorted(own_means[[first, second]])
            has_factor = low > 0 and np.isfinite(high)
            leads[table.columns[first]][point] = high / low if has_factor else np.nan
    return leads


def _largest(leads: dict[int, float], names: dict[Hashable, str], metric: str) -> str:
    """A clause on the largest of a solver's leads."""
    factors = pd.Series(leads, dtype=float).dropna()
    if factors.empty:
        return ""
    factor = factors.max()
    digits = 2 if factor < 10 else 0
    lead = _longer_by(factor, 1) if metric == "length" else f"a factor of {factor:,.{digits}f}"
    up_to = "up to " if len(leads) > 1 else ""
    return f", by {up_to}{lead} (at {names[factors.idxmax()]})"


def _means_without_failures(table: pd.DataFrame) -> pd.Series:
    """The mean scores on the instances where all solvers have one, from the best."""
    means = without_failures(table).mean().dropna()
    return means.round(DECIMALS).sort_values(kind="stable")


def _leaders(means: pd.Series) -> list[str]:
    return means.index[means == means.min()].tolist()


def _penalized(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a score for a failure that outweighs all of a solver's other scores."""
    sizes = table.replace(np.inf, 0).abs()
    return table.replace(np.inf, 2 * sizes.sum().max() + 1)


def _point_names(runs: pd.DataFrame) -> dict[Hashable, str]:
    """Each point id's values of the parameters that vary, such as "n = 64, alphabet = 8"."""
    points = points_of(runs)
    axes = varying(points)
    names: dict[Hashable, str] = {}
    for point in points:
        own = [axis for axis in axes if axis in ("generator", *point.parameters)]
        names[point.id] = ", ".join(f"{axis} = {setting_text(point.values[axis])}" for axis in own)
    return names


def _longer_by(length: float, other: float) -> str:
    """The difference in percent of the other length.

    >>> _longer_by(52.5, 50), _longer_by(50.01, 50), _longer_by(3, 0)
    ('5.0%', '0.02%', '3.0')
    """
    if other == 0:
        return f"{length:.1f}"
    percent = 100 * (length / other - 1)
    return f"{percent:.1f}%" if percent >= 0.1 else f"{percent:.1g}%"


def _seconds(seconds: float) -> str:
    """A time to three digits.

    >>> _seconds(0.0000512), _seconds(1.234), _seconds(1234.4)
    ('0.0512 ms', '1.23 s', '1,234 s')
    """
    if seconds < 0.1:
        return f"{1000 * seconds:.3g} ms"
    return f"{seconds:.3g} s" if seconds < 100 else f"{seconds:,.0f} s"


def _names(solvers: list[str]) -> str:
    """The first few solvers, as a list within a sentence.

    >>> _names(["a"]), _names(["a", "b", "c"]), _names(["a", "b", "c", "d", "e"])
    ('a', 'a, b and c', 'a, b, c and 2 more')
    """
    if len(solvers) > _MOST_NAMED:
        solvers = [*solvers[:_MOST_NAMED], f"{len(solvers) - _MOST_NAMED} more"]
    *others, last = solvers
    return f"{', '.join(others)} and {last}" if others else last
