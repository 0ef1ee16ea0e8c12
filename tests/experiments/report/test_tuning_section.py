"""The report on a tuning, from a made-up record."""

import pytest

from report_data import heuristic, lost, write_record
from report_pages import Page, files_in, rows_in
from rflcs_experiments.report import write_report

TRIALS = [
    {"label": "t1", "setting": {"width": 1, "rule": "near"}, "outcome": "complete", "score": 9},
    {"label": "t2", "setting": {"width": 64, "rule": "far"}, "outcome": "failed"},
    {"label": "t3", "setting": {"width": 8, "rule": "far"}, "outcome": "complete", "score": 0},
    {"label": "t4", "setting": {"width": 2, "rule": "near"}, "outcome": "pruned", "score": 5},
]
TUNING = {
    "solver": "beam",
    "metric": "gap",
    "better": "lower",
    "axes": {"width": [1, 2, 4, 8, 16, 32, 64], "rule": ["near", "far"]},
    "budget": 4,
    "points": [0],
    "trials": [trial | {"instances": 1} for trial in TRIALS],
    "winner": 2,
}
TRAINING = [
    heuristic("t1", 90, experiment="e-tuning", length=10),
    lost("error", "t2", 90, experiment="e-tuning", exact=False, error="too wide"),
    heuristic("t3", 90, experiment="e-tuning", length=40),
    heuristic("t4", 90, experiment="e-tuning", length=20),
]


def on_test_set(solver, length, **fields):
    return [heuristic(solver, number=k, length=length, **fields) for k in range(8)]


def write(folder, rows, **changes):
    configs = {
        "e": {"figures": [{"name": "f"}]},
        "e-tuning": {"role": "tuning", "serves": "e", "tunings": [TUNING | changes]},
        "e-defaults": {"role": "defaults", "serves": "e"},
    }
    return write_report(write_record(folder, rows, **configs))


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    rows = on_test_set("beam", 20, key="t3") + on_test_set("other", 16)
    rows += on_test_set("beam", 25, experiment="e-defaults") + TRAINING
    return write(tmp_path_factory.mktemp("tuning"), rows)


def test_the_first_page_has_the_winner_and_what_it_gained_or_lost(outcome):
    assert (
        "The best of 4 trials is width=8 rule=far. On 8 test instances, its mean gap is 20.00%, "
        "against 0.00% with the solver's defaults. The paired test gives p = 0.008."
    ) in Page(outcome.index).text


def test_training_runs_and_defaults_are_in_no_comparison_and_raise_no_alarm(outcome):
    folder = outcome.index.parent
    assert (outcome.errors, outcome.warnings) == ([], [])
    gaps = [
        (row["Solver"], row["Gap (%)"][:4]) for row in rows_in(folder / "tables/e-comparison.csv")
    ]
    assert gaps == [("beam", "20.0"), ("other", "36.0")]  # from the longest solution known
    assert [row["Solver"] for row in rows_in(folder / "tables/solvers.csv")] == ["beam", "other"]
    assert "16 runs of 2 solvers in 1 experiment" in Page(outcome.index).text
    assert len(rows_in(folder / "runs.csv")) == 28


def test_its_own_page_has_the_figures_the_trials_and_a_sentence_to_quote(outcome):
    folder = outcome.index.parent
    assert "pages/e-tuning.html" in Page(outcome.index).links
    figures = {name for name in files_in(folder) if name.endswith(".png")}
    assert figures == {
        "figures/f.png",
        "figures/e-tuning-beam-progress.png",
        "figures/e-tuning-beam-parameters.png",
    }
    text = Page(folder / "pages/e-tuning.html").text
    assert (
        "The options of beam (width among 7 values from 1 to 64; rule among near, far) were tuned "
        "for the lowest mean gap with Optuna's TPE sampler and Wilcoxon pruner, in 4 trials with a "
        "time limit of 10 s a run, on 1 training instance (uniform; n = 90; alphabet = 50)"
    ) in text
    assert "1 trial failed, and could not win. The first cause: too wide" in text
    trials = rows_in(folder / "tables/e-tuning-beam-trials.csv")
    assert [row["Outcome"] for row in trials] == ["complete", "failed", "winner", "dropped early"]


@pytest.mark.parametrize(
    ("trials", "words"),
    [
        ([], "stopped after 0 trials of 4"),
        (TUNING["trials"][:1], "stopped after 1 trial of 4"),
        (TUNING["trials"][1:2] * 4, "No setting has won, since all trials failed"),
    ],
)
def test_a_tuning_without_a_winner_says_so(tmp_path, trials, words):
    assert words in Page(write(tmp_path, TRAINING, trials=trials, winner=None).index).text


@pytest.mark.parametrize("now", [{"solver": "beam", "key": "edited"}, {"solver": "other"}])
def test_a_tuning_whose_winner_is_no_longer_used_is_not_claimed(tmp_path, now):
    outcome = write(tmp_path, on_test_set(length=20, **now) + TRAINING)
    assert "Tuning" not in Page(outcome.index).text
    assert not [name for name in files_in(tmp_path) if "tuning" in name]
