import math
from pathlib import Path

import numpy as np
import pytest

import rflcs_experiments as rx
from rflcs_experiments.planning import durations
from rflcs_experiments.planning.durations import Model, Sample

RESULTS = Path(__file__).parents[3] / "results"


def test_the_shipped_models_give_each_solver_s_time_in_the_committed_records():
    samples = durations.samples_in([RESULTS / "thesis", RESULTS / "benchmark"])
    models = durations.read_models()
    assert models.keys() == samples.keys(), "run `make durations`"
    for subject, own in samples.items():
        predicted = sum(models[subject].predict(s.n, s.alphabet, s.limit).seconds for s in own)
        assert predicted == pytest.approx(sum(s.seconds for s in own), rel=0.05), subject


def test_a_fit_sees_past_the_limit_that_stopped_its_runs():
    rng, limit = np.random.default_rng(0), 5
    times = [
        (n, (n / 100) ** 2 * rng.lognormal(0, 0.3)) for n in range(50, 300, 25) for _ in range(200)
    ]
    model = durations.fit([Sample(n, n // 5, limit, min(t, limit), t > limit) for n, t in times])
    for n in (100, 275):
        mean = (n / 100) ** 2 * math.exp(0.3**2 / 2)
        assert model.predict(n, n // 5, 1000).seconds == pytest.approx(mean, rel=0.1)


@pytest.fixture
def estimate_of(monkeypatch, tmp_path):
    """With a model in which greedy takes 1 s at n = 10, 8 s at 20 and 27 s at 30."""
    model = Model(10, 30, 0.05, 0.5, 0.01, (math.log(27), 3, 0, 0, 0, 0))
    monkeypatch.setattr(durations, "read_models", lambda: {("greedy", "uniform"): model})

    def estimate(grid, **keys):
        config = {"instances": grid, "solvers": "greedy", **keys}
        return rx.run(config, out=tmp_path, runs=1, time_limit=10, jobs=1, dry_run=True)

    return estimate


@pytest.mark.parametrize(("skip", "seconds"), [(False, 1 + 8 + 10 + 10), (True, 1 + 8 + 10)])
def test_an_estimate_follows_the_model_and_its_skips(estimate_of, skip, seconds):
    estimate = estimate_of({"n": [10, 20, 30, 40], "alphabet": 2}, skip_harder=skip)
    assert estimate.expected_seconds == pytest.approx(seconds, abs=0.1)
    assert estimate.worst_seconds == 40
    assert ("1 run(s) that it lacks" in str(estimate)) != skip


@pytest.mark.parametrize(
    ("changes", "seconds"),
    [
        ({"n": 5}, 1),
        ({"m": "n"}, 1),
        ({"m": "2n"}, 10),
        ({"alphabet": 9}, 10),
        ({"generator": "zipf"}, 10),
    ],
)
def test_a_run_that_no_model_covers_counts_at_its_limit(estimate_of, changes, seconds):
    estimate = estimate_of({"n": 10, "alphabet": 2} | changes)
    assert estimate.expected_seconds == pytest.approx(seconds, abs=0.1)
