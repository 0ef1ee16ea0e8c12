import pandas as pd
import pytest

from rflcs_experiments.record import Record
from rflcs_experiments.thesis import assess, published_values
from rflcs_experiments.thesis.conclusions import CONCLUSIONS


def record_of(runs, **spec):
    names = runs.experiment.unique()
    experiments = {name: {"figures": [], "tables": [{"published": name} | spec]} for name in names}
    return Record(runs.drop(columns="table"), experiments, [])


def tables_of(assessment):
    return {section.title: section.table for section in assessment.sections}


def test_the_published_numbers_agree_with_themselves(their_runs):
    tables = tables_of(assess(record_of(their_runs)))
    assert set(tables["Every length"].verdict) == {"agrees", "ranges overlap"}
    assert len(tables["Every length"]) == (published_values().metric == "length").sum()
    assert "Lengths that differ" not in tables
    assert set(tables["Times"].ratio) == {"1"}
    assert len(tables["The dissertation's conclusions"]) == len(CONCLUSIONS)
    assert "Errata" in tables


def test_a_wrong_length_is_listed(their_runs):
    runs = their_runs.query("table == 'C.9/alphabet25'")
    runs = runs.assign(length=runs.length + 5 * (runs.n == 45))
    assessment = assess(record_of(runs))
    assert assessment.summary[1:] == (
        "1 differs by more than chance allows: subset-dp in C.9/alphabet25, by +4.3%.",
        "Of 10 published mean lengths, 9 lie within their margins and 1 differs. "
        "The median margin is 12.6% of the length.",
        "Of 1 conclusion of Tjandraatmadja's dissertation, 1 holds.",
    )
    tables = tables_of(assessment)
    differing = tables["Lengths that differ"][["n", "ours", "published"]]
    assert differing.to_numpy().tolist() == [["45", "16.1", "11.1"]]
    assert set(tables["The dissertation's conclusions"].section) == {"6.3"}


def test_nothing_is_assessed_unless_runs_lie_in_a_named_table(their_runs):
    runs = their_runs.query("table == 'C.8/n60'")
    assert assess(record_of(runs))
    assert not assess(record_of(runs, published=None))
    assert not assess(record_of(runs.assign(n=61)))
    assert not assess(record_of(runs, experiments=["another"]))


@pytest.mark.parametrize(
    "unlike",
    [{"generator": "zipf"}, {"generator": "files"}, {"m": 240, "parameters": "n alphabet m"}],
)
def test_only_uniform_sequences_of_equal_length_are_compared(their_runs, unlike):
    runs = their_runs.query("table == 'C.9/alphabet25'")
    assert not assess(record_of(runs.assign(**unlike)))
    assert assess(record_of(runs.assign(m=240)))  # a statistic of that name
    others = runs.assign(length=1, instance="other", **unlike)
    lengths = tables_of(
        assess(record_of(pd.concat([others, runs.assign(m=runs.n, parameters="n alphabet m")])))
    )["Every length"]
    assert set(lengths.runs) == {"10"}
    assert set(lengths.verdict) == {"agrees"}


def test_a_record_in_which_nothing_finished_is_assessed(their_runs):
    runs = their_runs.query("run == 0 and table in ['C.5/n512', 'C.1/half']")
    nothing = dict.fromkeys(["length", "upper_bound", "seconds"], float("nan"))
    runs = runs.drop(columns=["nodes", "cuts"]).assign(status="error", **nothing)
    tables = tables_of(assess(record_of(runs)))
    assert set(tables["Every length"].verdict) == {"unfinished"}
    assert "Times" not in tables
