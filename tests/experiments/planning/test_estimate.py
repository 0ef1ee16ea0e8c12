import csv
from pathlib import Path

import pytest

import rflcs_experiments as rx
from rflcs_experiments.planning import durations

RESULTS = Path(__file__).parents[3] / "results"


def test_the_shipped_durations_are_those_of_the_committed_records():
    records = sorted(RESULTS.glob("*/runs.jsonl"))
    folders = [path.parent for path in records if path.parent.name in ("benchmark", "thesis")]
    with durations.TABLE.open(newline="") as file:
        assert list(csv.reader(file)) == durations.table_of(folders), "run `make durations`"


@pytest.mark.parametrize(("skip", "seconds"), [(False, 1 + 7.5 + 10 + 10), (True, 1 + 7.5 + 10)])
def test_an_estimate_follows_the_reference_and_its_skips(monkeypatch, tmp_path, skip, seconds):
    known = {10: (1, 0), 20: (5, 0.5), 30: (0, 1)}
    table = {("greedy", f"uniform/{n}/2"): durations._Reference(*known[n]) for n in known}
    monkeypatch.setattr(durations, "_references", lambda: table)
    grid = {"n": [10, 20, 30, 40], "alphabet": 2}
    config = {"instances": grid, "solvers": "greedy", "skip_harder": skip}
    estimate = rx.run(config, out=tmp_path, runs=1, time_limit=10, jobs=1, dry_run=True)
    assert estimate.expected_seconds == pytest.approx(seconds, abs=0.1)
    assert estimate.worst_seconds == 40
    assert ("1 run(s) that it lacks" in str(estimate)) != skip
