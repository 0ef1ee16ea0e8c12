"""The table of `kind: tests`: a paired test for each metric and pair of solvers."""

import pandas as pd

from rflcs_plots.labels import conditions_notes, metric_label, number, p_text, ranking_notes
from rflcs_plots.metrics import sense
from rflcs_plots.runs import of_solvers, solvers_of
from rflcs_plots.significance import LEVEL, PAIR_COLUMNS, paired_tests
from rflcs_plots.specs import MetricSpec, TableSpec
from rflcs_plots.summary import scores
from rflcs_plots.tables.table import Column, Table

TEST = (
    "Wilcoxon's two-sided signed-rank test on the instances that both solvers were given, with "
    "Holm's correction over the pairs of each metric"
)
_NOTE = (
    f"{TEST}. A * marks a difference that is significant at {LEVEL:.0%}. The effect is the "
    "rank-biserial correlation, from 1 if A is always better to −1 if B is."
)


def tests_of(runs: pd.DataFrame, solvers: list[str], metric: MetricSpec) -> pd.DataFrame:
    """The `paired_tests` of one metric, with the solvers in this order."""
    table = scores(of_solvers(runs, metric.solvers), metric.metric, metric.better)
    return paired_tests(table[[solver for solver in solvers if solver in table]])


def star(p_holm: float) -> str:
    return "*" if p_holm <= LEVEL else ""


def paired_table(runs: pd.DataFrame, spec: TableSpec) -> Table:
    """A block for each metric, with a row for each pair of solvers that share instances."""
    solvers = solvers_of(runs, spec.solvers)
    tests = [tests_of(runs, solvers, own).assign(metric=own.metric) for own in spec.metrics]
    data = pd.concat(tests)[["metric", *PAIR_COLUMNS]].reset_index(drop=True)
    pairs = list(dict.fromkeys(zip(data["a"], data["b"], strict=True)))
    columns = []
    for metric, own in zip(spec.metrics, tests, strict=True):
        texts = {
            "Instances": own["instances"].map(str),
            "p": own["p"].map(p_text),
            "p (Holm)": own["p_holm"].map(lambda p: p_text(p) + star(p)),
            "Effect": own["effect"].map(lambda effect: number(effect, 2)),
        }
        for name, cells in texts.items() if len(own) else ():
            by_pair = dict(zip(zip(own["a"], own["b"], strict=True), cells, strict=True))
            heading = metric.label or metric_label(metric.metric)
            columns.append(Column(heading, [by_pair.get(pair, "") for pair in pairs], name))
    keys = [
        Column(name, [pair[at] for pair in pairs], is_text=True) for at, name in enumerate("AB")
    ]
    metrics = [own.metric for own in spec.metrics]
    notes = [_NOTE if pairs else "No two solvers have the same problem and instance."]
    notes += [
        f"For {own.label or own.metric}, lower counts as better."
        for own in spec.metrics
        if not sense(own.metric, own.better)
    ]
    notes += ranking_notes(runs, metrics) + conditions_notes(runs, metrics)
    return Table(spec.title or spec.name, keys, columns, notes, data)
