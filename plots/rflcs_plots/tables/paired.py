"""The two tables that test each pair of solvers against each other.

One is the table of `kind: tests`. The other is the table of wins that goes with `kind: comparison`.
"""

from collections.abc import Callable

import pandas as pd

from rflcs_plots.labels import (
    conditions_notes,
    p_text,
    ranking_notes,
    too_few_note,
)
from rflcs_plots.metrics import UNKNOWN, sense
from rflcs_plots.runs import of_solvers, solvers_of
from rflcs_plots.significance import LEVEL, PAIR_COLUMNS, paired_tests
from rflcs_plots.specs import MetricSpec, TableSpec
from rflcs_plots.summary import paired_wins, scores
from rflcs_plots.tables import cells
from rflcs_plots.tables.table import Column, Table

# The metrics on which a comparison counts wins, with the words for a win and for a loss.
CRITERIA = {"length": ("longer", "shorter"), "seconds": ("faster", "slower")}
WIN_NOTE = "A win is an instance on which a solver was strictly better than a rival on one problem."

_TEST = (
    "Wilcoxon's two-sided signed-rank test on the instances that both solvers were given, with "
    "Holm's correction over the pairs of each metric"
)
_TESTS_NOTE = (
    f"{_TEST}. A * marks a difference that is significant at {LEVEL:.0%}. The effect is the "
    "rank-biserial correlation, from 1 if solver A is always better to −1 if solver B is."
)
_STAR_NOTE = f"A * marks a difference that is significant at the {LEVEL:.0%} level, by {_TEST}."
_NO_PAIRS = "No two solvers have the same problem and instance."


def scores_of(runs: pd.DataFrame, solvers: list[str], metric: MetricSpec) -> pd.DataFrame:
    """A metric with a row for each instance and a column for each solver. Lower is better."""
    runs = of_solvers(runs, metric.solvers)
    table = scores(runs, metric.metric, metric.better, metric.over_repeats)
    return table[[solver for solver in solvers if solver in table]]


def too_few_notes(families: list[pd.DataFrame]) -> list[str]:
    """A sentence if, for some metric, no pair of solvers has enough instances for a star.

    Args:
        families: For each metric, the tests that Holm's method corrects together.
    """
    for tests in families:
        if len(tests) and (note := too_few_note(tests["instances"].max(), len(tests))):
            return [note]
    return []


def _star(p_holm: float) -> str:
    return "*" if p_holm <= LEVEL else ""


def tests_table(runs: pd.DataFrame, spec: TableSpec) -> Table:
    """A block for each metric, with a row for each pair of solvers that share instances."""
    solvers = solvers_of(runs, spec.solvers)
    metrics = spec.listed_metrics()
    families = [
        paired_tests(scores_of(runs, solvers, metric)).assign(metric=metric.formula)
        for metric in metrics
    ]
    data = pd.concat(families, ignore_index=True)[["metric", *PAIR_COLUMNS]]
    pairs = data[["a", "b"]].drop_duplicates()
    keys = [Column(side.upper(), pairs[side].tolist(), is_text=True) for side in ("a", "b")]

    columns = []
    notes = [_TESTS_NOTE if len(pairs) else _NO_PAIRS, *too_few_notes(families)]
    for metric, tests in zip(metrics, families, strict=True):
        if len(tests):
            in_all_rows = pairs.merge(tests, how="left")
            columns += _test_columns(cells.header_of(metric, spec), in_all_rows)
        if sense(metric.metric, metric.better) == UNKNOWN:
            notes.append(f"For {metric.label or metric.metric}, lower counts as better.")
    names = spec.metric_names()
    notes += cells.statistics_notes(runs, spec) + ranking_notes(runs, names)
    notes += conditions_notes(runs, names, averages_repeats=cells.averages_repeats(spec))
    return Table(spec.title or spec.name, keys, columns, notes, data)


def _test_columns(metric_header: str, tests: pd.DataFrame) -> list[Column]:
    def with_star(p_holm: float) -> str:
        return p_text(p_holm) + _star(p_holm)

    def column(subheader: str, name: str, text_of: Callable[[float], str]) -> Column:
        values = tests[name].tolist()
        texts = ["" if pd.isna(value) else text_of(value) for value in values]
        return Column(header=metric_header, cells=texts, solver=subheader, name=name, values=values)

    return [
        column("Instances", "instances", "{:.0f}".format),
        column("p", "p", p_text),
        column("p (Holm)", "p_holm", with_star),
        column("Effect", "effect", "{:z.2f}".format),
    ]


class Wins:
    """How each solver fares against each other one, on one of the `CRITERIA`.

    Attributes:
        header: Such as "Longer–shorter".
        won: On how many instances the row's solver beat the column's. NaN if they never met.
        tests: From `paired_tests`.
    """

    def __init__(self, runs: pd.DataFrame, solvers: list[str], metric: str) -> None:
        table = scores_of(runs, solvers, MetricSpec(metric=metric))
        self.metric = metric
        self.header = "–".join(CRITERIA[metric]).capitalize()
        self.won = paired_wins(table).reindex(index=solvers, columns=solvers)
        self.tests = paired_tests(table)

    def p_holm(self) -> pd.DataFrame:
        """The corrected p-value of each pair, in the shape of `won`."""
        half = self.tests.pivot(index="a", columns="b", values="p_holm").reindex_like(self.won)
        return half.fillna(half.T)


def wins_text(wins: float, losses: float) -> str:
    return "" if pd.isna(wins) else f"{wins:.0f}–{losses:.0f}"


def wins_table(title: str, runs: pd.DataFrame, criteria: list[Wins]) -> Table:
    """A block for each criterion, with the wins and losses of each solver against each other."""
    solvers = criteria[0].won.index
    columns = [column for wins in criteria for column in _rival_columns(wins)]
    notes = [WIN_NOTE, _STAR_NOTE, *too_few_notes([wins.tests for wins in criteria])]
    notes += ranking_notes(runs, list(CRITERIA)) + conditions_notes(runs)
    keys = [Column("Solver", solvers.tolist(), is_text=True)]
    return Table(title, keys, columns, notes, _pairs_data(criteria))


def _rival_columns(wins: Wins) -> list[Column]:
    p_holm = wins.p_holm()
    columns = []
    for rival, won in wins.won.dropna(axis="columns", how="all").items():
        lost = wins.won.T[rival]
        outcomes = map(wins_text, won, lost)
        stars = map(_star, p_holm[rival])
        texts = [outcome + star for outcome, star in zip(outcomes, stars, strict=True)]
        columns.append(Column(wins.header, texts, str(rival)))
    return columns


def _pairs_data(criteria: list[Wins]) -> pd.DataFrame:
    matrices = {}
    for wins in criteria:
        win, loss = CRITERIA[wins.metric]
        matrices[win] = wins.won
        matrices[loss] = wins.won.T
    for wins in criteria:
        matrices[f"{wins.metric}_p_holm"] = wins.p_holm()
    solvers = criteria[0].won.index
    pairs = pd.MultiIndex.from_product([solvers, solvers], names=["solver", "rival"])
    columns = {name: matrix.to_numpy(float).ravel() for name, matrix in matrices.items()}
    return pd.DataFrame(columns, pairs).dropna(how="all").reset_index()
