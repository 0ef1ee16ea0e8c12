import json
import subprocess
import sys
from pathlib import Path

import pytest

import rflcs
from rflcs import generate
from rflcs_experiments.cli import main
from rflcs_experiments.record import load

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_sweep_saves_the_config_that_it_ran(capsys):
    flags = "--n 32,64 --alphabet n/8 n/2 --solvers LCS-DP,hunt-szymanski --runs 2 --no-report -j 1"
    Path("results/sweep").mkdir(parents=True)
    Path("results/sweep/sweep.yaml").write_text("edited")
    assert main(["sweep", *flags.split()]) == 0
    assert Path("results/sweep/sweep.yaml.1").read_text() == "edited"
    for run in load("results/sweep").runs.itertuples():
        instance = generate.uniform(run.n, run.alphabet, run=run.run)
        assert run.length == rflcs.solve(instance.x, instance.y, "lcs-dp").length
    assert main(["run", "results/sweep/sweep.yaml", "--out", "results/sweep", "--no-report"]) == 0
    assert "16 of 16 runs stored, 0 of them new" in capsys.readouterr().out


def test_a_dry_run_counts_and_writes_nothing(tmp_path, capsys):
    solvers = "branch-and-cut,branch-and-cut:heuristics=[lcs-rr,greedy]:elimination=no"
    flags = f"--n 100..300:100 --alphabet 8 --solvers {solvers} --time-limit 1h -j 1 --dry-run"
    assert main(["sweep", *flags.split()]) == 0
    printed = capsys.readouterr().out
    assert "60 to do\n" in printed
    assert "Worst case: 2.5 days" in printed
    assert list(tmp_path.iterdir()) == []


def test_the_shipped_examples_of_own_solvers_work():
    assert main(["run", str(EXAMPLES), "--runs", "1", "--no-report", "-j", "1"]) == 0
    runs = load("results/standard").runs
    assert runs["solver"].nunique() == 3
    assert (runs["length"] > 3).all()


def test_limits_and_skips_are_stored_and_fail_nothing(lab):
    grid = {"n": [10, 20, 30], "alphabet": "n/2"}
    lab.write(lab.own("give_up", above=10), instances=grid, skip_harder=True)
    assert lab.run() == 0
    assert lab.runs()["status"].tolist() == ["feasible", "time_limit", "skipped"]


def test_a_separation_has_a_time_and_no_length(lab):
    lab.write({"separation": "Thresholds"})
    assert lab.run() == 0
    runs = lab.runs()
    assert runs["solver"].tolist() == ["separation-thresholds"]
    assert runs["seconds"].gt(0).all()
    assert runs["length"].isna().all()


def test_generate_prints_an_experiments_instance(tmp_path, capsys):
    assert main(["generate", "--n", "7e4", "--alphabet", "n/8", "--seed", "3", "--run", "2"]) == 0
    (tmp_path / "instance.txt").write_text(capsys.readouterr().out)
    read = rflcs.read_instance(tmp_path / "instance.txt")
    assert list(read.y) == list(generate.uniform(70_000, 8750, seed=3, run=2).y)


def test_solve_starts_without_the_libraries_of_experiments():
    script = (
        "import sys; from rflcs_experiments.cli import main\n"
        "main('solve --literal abc acb --solver greedy'.split()); print(*sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "length: 2" in printed
    assert not {"joblib", "matplotlib", "pandas", "pydantic"} & set(printed.split())


def test_solvers(capsys):
    assert main(["solvers", "--json"]) == 0
    listed = {solver["name"]: solver for solver in json.loads(capsys.readouterr().out)}
    assert (listed["lcs-dp"]["problem"], listed["greedy"]["exact"]) == ("lcs", False)
    assert listed["branch-and-cut"]["options"]["elimination"] is True
    assert main(["solvers"]) == 0
    assert "elimination: true" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("rnu", "did you mean 'run'"),
        ("run --dryrun", "did you mean '--dry-run'"),
        ("run --jobs 0", "at least 1"),
        ("run --time-limit soon", "expected a time"),
        ("run missing.yaml", "no such file"),
        ("sweep --n 8 --alphabet 2 --solvers gredy", "rflcs: unknown solver 'gredy'"),
        ("sweep --n 1,000 --alphabet 2 --solvers greedy", "thousands"),
        ("sweep --alphabet 2 --solvers greedy", "either --n or --reps"),
        ("sweep --n 8 --alphabet 2 --solvers greedy --name ../up", "--name takes"),
        ("generate --n 8 --alphabet 0", "alphabet: expected a value of at least 1"),
        ("generate --n 8 --alphabet 2 --exponent 1,2", "--exponent takes one value"),
        ("generate --n 8 --alphabet 2 --generator zipff", "did you mean 'zipf'"),
        ("sweep --n 8 --alphabet 2 --solvers greedy:fast", "expected SOLVER:OPTION=VALUE"),
        ("sweep --n 8 --alphabet 2 --solvers auto --vary thread=1,2", "did you mean 'threads'"),
        ("sweep --n 8 --alphabet 2 --solvers auto --vary threads", "expected NAME=VALUES"),
        ("merge one --out all", "at least two"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(tmp_path, capsys, words, cause):
    assert main(words.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert list(tmp_path.iterdir()) == []


def test_a_sweep_varies_options_and_generators_own_ones_too(capsys):
    Path("mine.py").write_text(
        "def make(n, shift): return range(n), range(shift, n)\n"
        "def solve(x, y, take, mode): return y[:take]\n"
    )
    grid = "--generator mine.py:make --n 6 --param shift=0,3"
    flags = f"{grid} --solvers lcs-rr,mine.py:solve:mode=a --vary take=1..2 --runs 1 -j 1"
    assert main(["sweep", *flags.split(), "--no-report", "--out", "my results"]) == 0
    assert "`rflcs report 'my results'`" in capsys.readouterr().out
    runs = load("my results").runs
    assert runs["length"].tolist() == [6, 1, 2, 3, 1, 2]
    assert runs["take"].fillna(0).tolist() == [0, 1, 2] * 2
    assert main(["generate", *grid.replace("0,3", "4").split()]) == 0
    assert capsys.readouterr().out == "2 6\n6\n0 1 2 3 4 5\n2\n4 5\n"


@pytest.mark.parametrize(
    ("flags", "instance"),
    [
        ("--m 2n", generate.uniform(20, 5, m=40)),
        ("--exponent 1.5", generate.zipf(20, 5, exponent=1.5)),
        ("--generator related --deletions 0.05", generate.related(20, 5, deletions=0.05)),
    ],
)
def test_generate_takes_every_generator(capsys, flags, instance):
    assert main(["generate", "--n", "20", "--alphabet", "5", *flags.split()]) == 0
    assert capsys.readouterr().out.splitlines()[-1].split() == list(map(str, instance.y))
