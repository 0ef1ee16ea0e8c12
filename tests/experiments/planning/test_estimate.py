from pathlib import Path

import pytest

import rflcs_experiments as rx
from rflcs_experiments.planning import durations
from rflcs_experiments.planning.durations import Cell, Mean

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "record-v1"
MEANS = {10: Mean(1, 0), 20: Mean(6, 0.5), 30: Mean(27, 0)}  # by n, at an alphabet of 2


def test_the_means_of_a_record():
    means = durations.means_in([FORMAT_1])
    solver = "branch-and-cut elimination=false"
    assert means[Cell(solver, "uniform", 20, 10)] == pytest.approx(Mean(0.0103198, 0), rel=1e-4)
    assert means[Cell("python:give_up@85fe043a6e", "uniform", 40, 20)] == Mean(0, 1)


def test_the_shipped_means_cover_most_of_the_dissertation(tmp_path):
    estimate = rx.run("4.4", out=tmp_path, dry_run=True)
    assert estimate.predicted > 0.9 * estimate.to_do
    assert 0 < estimate.expected_seconds < estimate.worst_seconds


@pytest.fixture
def estimate_of(monkeypatch, tmp_path):
    means = {Cell("greedy", "uniform", n, 2): mean for n, mean in MEANS.items()}
    monkeypatch.setattr(durations, "MEANS_FILE", tmp_path / "means.csv")
    durations.write_means(means)

    def estimate(grid, **keys):
        config = {"instances": grid, "solvers": "greedy", **keys}
        return rx.run(config, out=tmp_path, runs=1, time_limit=10, jobs=1, dry_run=True)

    return estimate


@pytest.mark.parametrize("skip", [False, True])
def test_an_estimate_follows_the_means_and_their_skips(estimate_of, skip):
    estimate = estimate_of({"n": [10, 20, 30, 40], "alphabet": 2}, skip_harder=skip)
    assert estimate.expected_seconds == pytest.approx(1 + 8 + 10, abs=0.1)
    assert estimate.worst_seconds == 40
    assert "about 19 s" in str(estimate)
    assert ("and at most 10 s for the 1 run(s) that it lacks" in str(estimate)) != skip


@pytest.mark.parametrize(
    ("changes", "seconds"),
    [
        ({"n": 5}, 1),
        ({"n": 15}, 8),
        ({"m": "n"}, 1),
        ({"m": "2n"}, None),
        ({"alphabet": 9}, None),
        ({"generator": "zipf"}, None),
    ],
)
def test_a_longer_point_stands_in_and_any_other_run_is_unknown(estimate_of, changes, seconds):
    estimate = estimate_of({"n": 10, "alphabet": 2} | changes)
    assert estimate.expected_seconds == pytest.approx(seconds or 0, abs=0.1)
    assert estimate.unknown_seconds == (0 if seconds else 10)
