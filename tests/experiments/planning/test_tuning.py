"""Tuning through the whole harness, on made-up solvers whose best setting is known."""

import subprocess
import sys

import numpy as np
import pytest

import rflcs_experiments as rx
import tuning as benchmark
from rflcs import InputError, RflcsError
from rflcs_experiments.cli import main
from rflcs_experiments.planning.search import Search

SOLVER = """
import time
from pathlib import Path

import target


def solve(x, y, width=1, rule="near"):
    if width == target.CRASH:
        raise ValueError("too wide")
    if {"width": width, "rule": rule} == target.WAIT:
        Path(__file__).with_name(".waiting").touch()
        while not Path(__file__).with_name(".go").exists():
            time.sleep(0.01)
    lost = abs(width - target.WIDTH) + 3 * (rule == "near")
    return list(dict.fromkeys(x))[: max(1, 20 - lost)]


def without_defaults(x, y, width, rule):
    return solve(x, y, width, rule)


def counting(x, y, width, rule):
    return {"subsequence": [], "stats": {"steps": width}}


def twins(seed):
    x = list(range(30)) + [int(digit) for digit in str(seed)]
    return x, x


def constant():
    return list(range(30)), list(range(30))
"""
TUNED = {
    "python": "beam.py:solve",
    "label": "beam",
    "tune": {"width": "1..8", "rule": ["near", "far"]},
}
TWINS = {"generator": {"python": "beam.py:twins"}}


def aim_at(lab, width=5, crash=None, wait=None):
    (lab.folder / "target.py").write_text(f"WIDTH = {width}\nCRASH = {crash}\nWAIT = {wait}\n")


def prepare(lab, solver=TUNED, **tuning):
    """The solver, with one pair to train on six times and another to test on."""
    (lab.folder / "beam.py").write_text(SOLVER)
    aim_at(lab)
    training = {"instances": {"pairs": [[list(range(31))] * 2]}}
    lab.write(
        solver, runs=6, instances={"pairs": [[list(range(30))] * 2]}, tuning=training | tuning
    )


@pytest.fixture
def lab(lab):
    prepare(lab)
    return lab


@pytest.fixture(scope="module")
def finished(shared_lab):
    """A tuning that nothing disturbed. Its tenth trial is in its third batch."""
    prepare(shared_lab)
    assert shared_lab.run() == 0
    return shared_lab


def tuning_of(lab):
    (tuning,) = rx.load(lab.out).experiments["config-tuning"]["tunings"]
    return tuning


def winner_of(lab):
    tuning = tuning_of(lab)
    return tuning["trials"][tuning["winner"]]["setting"]


def estimate(lab, **settings):
    return rx.run(lab.config, out=lab.out, dry_run=True, **settings)


def test_the_best_setting_is_tested_on_other_instances(lab, capsys):
    lab.write(TUNED, runs=6, instances=TWINS)
    assert estimate(lab).to_do == 16 * 6 + 6 + 6
    assert lab.run() == 0
    assert winner_of(lab) == {"width": 5, "rule": "far"}
    runs = dict(list(lab.runs().groupby("experiment")))
    tested = runs["config"][["solver", "options", "length"]].drop_duplicates()
    assert tested.to_numpy().tolist() == [["beam", "rule=far width=5", 20]]
    assert runs["config-defaults"]["length"].tolist() == [13] * 6
    assert set(runs["config-tuning"]["instance"]).isdisjoint(runs["config"]["instance"])

    trials = tuning_of(lab)["trials"]
    assert len({trial["label"] for trial in trials}) == 16
    assert {trial["outcome"] for trial in trials} == {"complete", "pruned"}
    assert sum(trial["instances"] for trial in trials) == len(runs["config-tuning"])
    for trial in trials:
        lost = abs(trial["setting"]["width"] - 5) + 3 * (trial["setting"]["rule"] == "near")
        assert trial["score"] == pytest.approx(100 * lost / 20)

    capsys.readouterr()
    lines = (lab.out / "runs.jsonl").read_text().splitlines()
    assert estimate(lab).to_do == 0
    assert lab.run() == 0
    assert ", 0 of them new" in capsys.readouterr().out
    assert len((lab.out / "runs.jsonl").read_text().splitlines()) == len(lines) + 1  # the session

    assert lab.run("--rerun", "beam") == 0
    assert f"{len(lab.runs())} of them new" in capsys.readouterr().out


def test_the_number_of_jobs_changes_no_trial(lab):
    wide = TUNED | {"tune": {"width": "1..40", "rule": ["near", "far"]}}
    prepare(lab, wide, trials=16)
    tunings = []
    for jobs, seed in [(1, 0), (2, 0), (2, 1)]:
        lab.out = lab.folder / f"out-{jobs}-{seed}"
        assert lab.run("--jobs", jobs, "--seed", seed) == 0
        tunings.append(tuning_of(lab))
    assert tunings[0] == tunings[1] != tunings[2]


@pytest.mark.parametrize("stop", ["kill", "terminate"])
def test_a_tuning_that_is_stopped_in_the_middle_resumes(lab, finished, stop):
    whole = tuning_of(finished)
    runs = len(finished.runs())
    aim_at(lab, wait=whole["trials"][9]["setting"])
    process = lab.start("--jobs", 1, "--no-report")
    lab.wait_until((lab.folder / ".waiting").exists)
    getattr(process, stop)()
    process.communicate()
    done = lab.stored()
    assert 8 * 5 <= done < runs
    if stop == "terminate" and sys.platform != "win32":
        assert (len(tuning_of(lab)["trials"]), tuning_of(lab)["winner"]) == (8, None)
    assert runs - done <= estimate(lab).to_do <= 8 * 6 + 12

    (lab.folder / ".go").touch()
    assert lab.run() == 0
    assert tuning_of(lab) == whole
    assert (lab.out / "runs.jsonl").read_text().count('"status"') == runs


@pytest.mark.parametrize("file", ["target.py", "beam.py"])
def test_an_edited_solver_is_tuned_again(lab, file, capsys):
    assert lab.run() == 0
    if file == "target.py":
        aim_at(lab, width=2)
    else:
        (lab.folder / file).write_text(SOLVER.replace("target.WIDTH", "2"))
    assert lab.run() == 0
    assert "redoing" in capsys.readouterr().err
    assert winner_of(lab) == {"width": 2, "rule": "far"}
    assert set(lab.runs().query("experiment == 'config'")["length"]) == {20}


@pytest.mark.parametrize("file", ["target.py", "beam.py"])
def test_an_edit_during_the_search_mixes_no_scores(lab, finished, file):
    aim_at(lab, wait=tuning_of(finished)["trials"][9]["setting"])
    process = lab.start("--jobs", 1, "--no-report")
    lab.wait_until((lab.folder / ".waiting").exists)
    if file == "target.py":
        aim_at(lab, width=2)
    else:
        (lab.folder / file).write_text(SOLVER.replace("target.WIDTH", "2"))
    (lab.folder / ".go").touch()
    process.communicate()
    assert process.returncode == 0
    for trial in tuning_of(lab)["trials"]:
        lost = abs(trial["setting"]["width"] - 2) + 3 * (trial["setting"]["rule"] == "near")
        assert trial["score"] == pytest.approx(100 * lost / 20)


def test_a_setting_that_crashes_cannot_win(lab, capsys):
    aim_at(lab, width=8, crash=8)
    assert lab.run() == 0
    assert winner_of(lab) == {"width": 7, "rule": "far"}
    assert (
        "2 of 16 settings failed, most often with: ValueError: too wide" in capsys.readouterr().err
    )


def test_if_every_setting_crashes_the_cause_is_named(lab):
    prepare(lab, TUNED | {"width": 3, "tune": {"rule": ["near", "far"]}})
    aim_at(lab, crash=3)
    with pytest.raises(RflcsError, match=r"cannot tune beam: 2 of 2 settings failed.*too wide"):
        rx.run(lab.config, out=lab.out, jobs=1)
    assert set(lab.runs()["status"]) == {"error"}


def test_a_solver_without_defaults_is_not_run_without_its_options(lab):
    lab.write(TUNED | {"python": "beam.py:without_defaults"}, instances=TWINS)
    assert [each.name for each in estimate(lab).experiments] == ["config-tuning", "config"]


def test_the_aim_may_be_a_statistic(lab):
    counting = TUNED | {"python": "beam.py:counting"}
    prepare(lab, counting, metric="steps", better="higher")
    assert lab.run() == 0
    assert winner_of(lab)["width"] == 8
    prepare(lab, counting, metric="stpes", better="higher")
    with pytest.raises(InputError, match="unknown metric 'stpes'; did you mean 'steps'"):
        rx.run(lab.config, out=lab.out, jobs=1)


def test_an_exact_solver_is_charged_for_an_unfinished_run(lab):
    (lab.folder / "exact.py").write_text(
        "def solve(x, y, proves):\n"
        "    __import__('time').sleep(0.02 * proves)\n"
        "    return {'subsequence': list(range(30)), 'finished': proves}\n"
    )
    exact = {"python": "exact.py:solve", "exact": True, "tune": {"proves": [False, True]}}
    prepare(lab, exact | {"time_limit": 5})
    assert lab.run() == 0
    assert (tuning_of(lab)["metric"], winner_of(lab)) == ("par2", {"proves": True})
    assert max(trial["score"] for trial in tuning_of(lab)["trials"]) == 10


def test_a_command_is_tuned_for_each_varied_value(lab):
    (lab.folder / "prefix.py").write_text(
        "import sys\nprint(*range(9 - abs(int(sys.argv[1]) - int(sys.argv[2]))))"
    )
    words = [sys.executable, "-S", "prefix.py", "{goal}", "{guess}"]
    command = {"command": words, "vary": {"goal": [1, 3]}, "tune": {"guess": "1..3"}}
    prepare(lab, command, runs=1)
    assert lab.run() == 0
    tested = lab.runs().query("experiment == 'config'").set_index("solver")["options"]
    assert tested.to_dict() == {
        "prefix goal=1": "goal=1 guess=1",
        "prefix goal=3": "goal=3 guess=3",
    }


def test_a_sweep_tunes_a_solver_of_the_library(tmp_path):
    flags = "--n 60 --alphabet 12 --runs 3 --solvers two-way-search,lcs-rr --no-report -j 1"
    tuning = ["--tune", "restarts=1..64x4", "--trials", "3"]
    assert main(["sweep", *flags.split(), *tuning, "--out", str(tmp_path), "--dry-run"]) == 0
    assert (
        main(["sweep", *flags.split(), *tuning, "--out", str(tmp_path), "--time-limit", "0.1"]) == 0
    )
    record = rx.load(tmp_path)
    assert len(record.experiments["sweep-tuning"]["tunings"][0]["trials"]) == 3
    tested = record.runs.query("experiment == 'sweep'")
    assert set(tested["solver"]) == {"two-way-search", "lcs-rr"}


def test_files_need_other_files_to_tune_on(lab):
    for name, text in [("a", "abcd\nabcd\n"), ("copy", "abcd\nabcd\n"), ("b", "abc\nabc\n")]:
        (lab.folder / f"{name}.txt").write_text(text)
    lab.write(TUNED, instances={"files": "a.txt"})
    with pytest.raises(InputError, match=r"a\.txt is both a training and a test instance"):
        estimate(lab)
    lab.write(TUNED, instances={"files": "a.txt"}, tuning={"instances": {"files": "copy.txt"}})
    with pytest.raises(InputError, match=r"copy\.txt is the test instance a\.txt"):
        estimate(lab)
    lab.write(TUNED, instances={"files": "a.txt"}, tuning={"instances": {"files": "b.txt"}})
    assert lab.run() == 0
    sources = lab.runs().groupby("experiment")["source"].agg(set)
    assert (sources["config"], sources["config-tuning"]) == ({"a.txt"}, {"b.txt"})


def test_a_generator_that_ignores_its_seed_is_refused_before_any_run(lab, capsys):
    lab.write(TUNED, instances={"generator": {"python": "beam.py:constant"}})
    assert lab.run() == 2
    assert "both a training and a test instance" in capsys.readouterr().err
    assert lab.stored() == 0


@pytest.mark.parametrize(
    ("solver", "keys", "message"),
    [
        (TUNED | {"width": 2}, {}, "'width' is both set and tuned"),
        (TUNED | {"vary": {"width": [1, 2]}}, {}, "'width' is both varied and tuned"),
        (TUNED | {"tune": {"widht": [1, 2]}}, {}, "did you mean 'width'"),
        (TUNED | {"tune": {}}, {}, "`tune` needs an option"),
        (TUNED | {"tune": {"time_limit": [1, 2]}}, {}, "`tune` takes options"),
        ({"solver": "two-way-search", "tune": {"restarts": [4, -1]}}, {}, "restarts .*not -1"),
        (TUNED, {"tuning": {"trails": 3}}, "did you mean 'trials'"),
        (TUNED, {"tuning": {"metric": "steps"}}, "add `better: higher`"),
        (TUNED, {"tuning": {"instances": []}}, "no instance to tune on"),
        (TUNED, {"tuning": {"trials": 9999, "runs": 9999}}, "training runs; it may have"),
        ("greedy", {"tuning": {"trials": 3}}, "`tuning` needs a solver with `tune`"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(lab, solver, keys, message):
    lab.write(solver, **keys)
    with pytest.raises(InputError, match=message):
        estimate(lab)


def test_tuning_meets_profiles_and_flags(lab):
    lab.write(TUNED, "greedy", runs=10, instances={"n": [30, 40], "alphabet": 5})
    training, test, _ = estimate(lab, profile="quick", where="n=40").experiments
    assert (len(training.solvers), training.planned_runs, test.planned_runs) == (8, 16, 4)
    assert {point.n for point in training.points} == {40}
    assert [each.name for each in estimate(lab, solvers="greedy").experiments] == ["config"]


def test_without_optuna_the_message_says_how_to_get_it(lab):
    code = (
        "import sys; sys.modules['optuna'] = None\n"
        "from rflcs_experiments.cli import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", code, "run", lab.config, "--out", lab.out]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert (ended.returncode, lab.out.exists()) == (2, False)
    assert "pip install optuna" in ended.stderr


@pytest.mark.parametrize("noise", [0, 0.05])
def test_80_trials_come_near_the_best_of_5000_settings(noise):
    shortfalls = [benchmark.shortfall(benchmark.ridge, noise, seed) for seed in range(100, 110)]
    assert sum(shortfall <= 0.03 for shortfall in shortfalls) >= 9


def test_settings_that_tie_everywhere_are_all_completed():
    losses = {}

    def measure(settings, stage):
        losses.update(dict.fromkeys(settings, np.zeros(stage.stop)))
        return losses

    search = Search({"a": [1, 2, 3], "b": [None, "x"]}, instances=20, budget=6, batch=2, seed=0)
    search.run(measure)
    assert [search.outcome(setting) for setting in set(search.trials)] == ["complete"] * 6
    assert search.best() == search.trials[0]
