"""Times from another machine or release are compared on a sample."""

import json
import statistics

import pytest

from rflcs_experiments.record import Record, load
from rflcs_experiments.report.speeds import Speeds


def store_runs_of_another_machine(lab, seconds):
    lab.write("greedy", runs=len(seconds))
    assert lab.run() == 0
    path = lab.out / "runs.jsonl"
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    elsewhere = [
        line | {"machine": "old", "seconds": seconds[line["run"]]} if "status" in line else line
        for line in lines
    ]
    path.write_text("".join(json.dumps(line, separators=(",", ":")) + "\n" for line in elsewhere))


def test_a_dry_run_counts_the_sample(lab, capsys):
    store_runs_of_another_machine(lab, [5, 6, 7])
    capsys.readouterr()
    assert lab.run("--rerun", "sample", "--time-limit", "20", "--dry-run") == 0
    printed = capsys.readouterr().out
    assert "timing 3 stored run(s) again, which took 18 s together" in printed
    assert "Worst case: 60 s of CPU" in printed
    assert not load(lab.out).retimed


@pytest.mark.parametrize(
    ("stored", "sampled"),
    [
        ([5] * 3, [5] * 3),
        ([5] * 42, [5] * 40),
        ([900] + [5] * 11, [5] * 11),
        ([900, 900, 5] + [60] * 9, [5] + [60] * 9),
        ([0.0001] * 2 + [0.05] * 10, [0.05] * 10),
    ],
)
def test_a_sample_is_timed_again_and_the_stored_results_stay(lab, stored, sampled):
    store_runs_of_another_machine(lab, stored)
    assert lab.run("--rerun", "sample") == 0
    record = load(lab.out)
    assert record.runs["seconds"].tolist() == stored
    assert sorted(pair["then"]["seconds"] for pair in record.retimed) == sampled
    ((origin, _, count, *quartiles),) = Speeds(record).ratios.to_numpy().tolist()
    assert (origin.split(",")[0], count) == ("old", len(sampled))
    assert max(quartiles) < 5 / min(sampled)
    ratios = [pair["again"]["seconds"] / pair["then"]["seconds"] for pair in record.retimed]
    assert quartiles[1] == pytest.approx(statistics.median(ratios), rel=0.01)


@pytest.mark.parametrize(
    ("samples", "at_risk"),
    [
        ([("old", "new", 1.1)], []),
        ([("old", "new", 0.001)], ["Separation by thresholds"]),
        ([("other", "new", 1.1)], None),
        ([("other", "old", 1000), ("other", "new", 1100)], []),
        ([("other", "old", 1000), ("other", "new", 1)], ["Separation by thresholds"]),
        ([("third", "old", 1), ("other", "new", 1)], None),
    ],
)
def test_a_verdict_is_at_risk_only_if_the_ratio_could_change_it(their_runs, samples, at_risk):
    runs = their_runs.query("table in ['C.2/half', 'C.2/n2000']")
    runs = runs.assign(
        machine=runs.solver.map({"separation-dp": "old"}).fillna("new"), code_version="1"
    )
    experiments = {name: {"tables": [{"published": name}]} for name in runs.table.unique()}
    pairs = [
        {
            "then": {"machine": stored, "code": "1+a", "seconds": 1},
            "again": {"machine": place, "code": "1+b", "seconds": ratio},
        }
        for stored, place, ratio in samples
    ]
    record = Record(runs.drop(columns="table"), experiments, [], retimed=pairs)
    found = Speeds(record).verdicts_at_risk()
    assert (found and [statement[:24] for statement in found]) == at_risk
