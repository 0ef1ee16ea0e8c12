"""A config run with other solvers, another seed or part of its points, and pairs as instances."""

import numpy as np
import pytest

import rflcs
import rflcs_experiments as rx
from rflcs import InputError
from rflcs_experiments.cli import main

CONFIG = """\
runs: 2
instances: {n: [16, 32, 64], alphabet: [4, n/4]}
solvers:
  - greedy
  - {solver: branch-and-cut, label: plain, elimination: false, instances: {n: 16}}
  - {solver: two-way-search, vary: {restarts: [1, 2]}}
figures:
  - {name: all, x: n, title: Only ours}
  - {name: restarts, x: restarts}
  - {name: some, x: n, solvers: [greedy, plain]}
tables:
  - {name: means, metrics: [length, {metric: nodes, solvers: plain}]}
  - {name: nodes, metrics: [{metric: nodes, solvers: plain}]}
  - {name: ratios, columns: [gap, {metric: seconds, baseline: plain}]}
"""
MINE = "def solve(x, y, length=1):\n    return [s for s in dict.fromkeys(x) if s in y][:length]\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.yaml").write_text(CONFIG)
    (tmp_path / "mine.py").write_text(MINE)
    return tmp_path


def plan(config="c.yaml", **settings):
    (experiment,) = rx.run(config, dry_run=True, **settings).experiments
    return experiment


def sizes(experiment):
    return [(point.n, point.alphabet) for point in experiment.points]


def labels(experiment):
    return [entry.label for entry in experiment.solvers]


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("n=32", [(32, 4), (32, 8)]),
        ({"n": 32}, [(32, 4), (32, 8)]),
        ("alphabet=n/4", [(16, 4), (32, 8), (64, 16)]),
        (["n=16,64", "alphabet=4"], [(16, 4), (64, 4)]),
        (["n=16", "n=64", "alphabet=4"], [(16, 4), (64, 4)]),
        (["n=20..1k", "alphabet=5.."], [(32, 8), (64, 16)]),
        (["generator=uni*", "n=16"], [(16, 4)]),
    ],
)
def test_where_keeps_the_points_that_meet_it(where, expected):
    assert sizes(plan(where=where)) == expected


def test_a_solver_without_points_is_left_out():
    assert "plain" not in labels(plan(where="n=32"))


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("n=17", "leaves no point: n is 16, 32, 64"),
        ("alfabet=4", "unknown parameter 'alfabet'; did you mean 'alphabet'"),
        ("file=*.txt", "unknown parameter 'file'"),
        ("n", "expected NAME=VALUES"),
        ("n=large", "expected a number"),
    ],
)
def test_a_where_that_leaves_nothing_says_why(where, message):
    with pytest.raises(InputError, match=message):
        plan(where=where)


def test_files_that_are_not_wanted_are_not_read(folder):
    for name, text in [("a/256_x.0", "abc\ncab\n"), ("a/512_x.0", ""), ("256_b/1_x.0", "")]:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    (folder / "best.csv").write_text("file,best\n512_x.0,3\n")
    config = {"instances": {"files": ["a", "256_b"], "best_known": "best.csv"}, "solvers": "auto"}
    assert [point.source for point in plan(config, where="file=*/256_*").points] == ["256_x.0"]
    with pytest.raises(InputError, match=r"leaves no point: file is a/256_x\.0, a/512_x\.0"):
        plan(config, where="file=*.txt")


def test_experiments_of_which_nothing_is_left_are_passed_over():
    estimate = rx.run("5.6-all-n", where="n=1024", dry_run=True)
    assert [experiment.name for experiment in estimate.experiments] == ["C.5-n1024"]


def test_a_label_keeps_its_options_and_its_grid():
    own = {entry.label: entry for entry in plan().solvers}
    varied = plan(solvers="mine.py:solve:length=2,plain,lcs-rr")
    assert labels(varied) == ["solve", "plain", "lcs-rr"]
    mine, plain, _ = varied.solvers
    assert (plain.key, len(plain.points)) == (own["plain"].key, 1)
    assert (mine.options, len(mine.points)) == ({"length": 2}, 5)


def test_figures_and_tables_follow_the_solvers():
    varied = plan(solvers=["greedy", "lcs-rr"])
    assert varied.figures == [
        {"name": "all", "x": "n"},
        {"name": "some", "x": "n", "solvers": ["greedy", "lcs-rr"]},
    ]
    assert varied.tables == [
        {"name": "means", "metrics": ["length"]},
        {"name": "ratios", "columns": ["gap"]},
    ]


def test_a_solver_that_is_replaced_need_not_exist():
    config = {"instances": {"n": 9, "alphabet": 3}, "solvers": [{"python": "gone.py:solve"}]}
    assert labels(plan(config, solvers=[lambda x, y: [], {"solver": "lcs"}])) == ["lambda", "lcs"]


def test_a_label_of_one_experiment_is_passed_over_in_another(folder):
    (folder / "d.yaml").write_text("instances: {n: 9, alphabet: 3}\nsolvers: greedy")
    estimate = rx.run(["c.yaml", "d.yaml"], solvers="plain,greedy", dry_run=True)
    assert [labels(each) for each in estimate.experiments] == [["plain", "greedy"], ["greedy"]]


def test_a_misspelt_solver_names_the_flag():
    with pytest.raises(InputError, match=r"^--solvers: unknown solver 'gredy'"):
        plan(solvers="gredy")


def test_a_variation_runs_and_reuses_the_runs_of_the_whole(capsys):
    command = ["run", "c.yaml", "-j", "1", "--no-report", "--solvers", "greedy,mine.py:solve"]
    assert main(command) == 0
    whole = rx.load("results/standard").runs
    assert main([*command, "--where", "n=64"]) == 0
    assert "8 of 8 runs stored, 0 of them new" in capsys.readouterr().out
    assert main([*command, "--where", "n=64", "--seed", "5"]) == 0
    reseeded = rx.load("results/standard").runs
    assert set(reseeded["n"]) == {64}
    assert set(reseeded["instance"]).isdisjoint(whole["instance"])


def test_pairs_in_memory_are_instances():
    pairs = {
        "text": ("caadbd", "abacdad"),
        "words": (["the", "cat", "sat"], ("sat", "the", "cat")),
        "arrays": np.array([[1, 2, 3, 4], [4, 1, 2, 3]]),
        "generated": rflcs.generate.uniform(40, 8, seed=1),
    }
    config = {"instances": {"pairs": pairs, "at_most": [1, 2]}, "solvers": "auto"}
    runs = rx.run(config, jobs=1, no_report=True).runs
    generated = rflcs.solve(pairs["generated"].x, pairs["generated"].y).length
    lengths = runs[runs["at_most"] == 1].set_index("source")["length"].to_dict()
    assert lengths == {"text": 3, "words": 2, "arrays": 3, "generated": generated}
    assert len(runs) == 8


def test_pairs_in_yaml_are_numbered(experiments_of):
    (experiment,) = experiments_of("instances: {pairs: [[abc, cab], [[1], [1]]]}\nsolvers: auto")
    assert [(point.source, point.n) for point in experiment.points] == [
        ("pair 1", 3),
        ("pair 2", 1),
    ]


@pytest.mark.parametrize("pairs", [("abc", "cab"), [("a", "b", "c")], [(1, 2)], "ab", 3])
def test_what_is_no_list_of_pairs_is_refused(pairs):
    with pytest.raises(InputError, match=r"\['pairs'\]: .*(two sequences|list of pairs)"):
        plan({"instances": {"pairs": pairs}, "solvers": "auto"})


def test_a_generator_may_have_a_parameter_called_pairs():
    grid = {"generator": lambda pairs: ("ab" * pairs, "ba"), "pairs": [1, 2]}
    assert [point.pairs for point in plan({"instances": grid, "solvers": "auto"}).points] == [1, 2]


def test_an_empty_key_has_its_default(experiments_of):
    empty = "title:\nseed:\ntime_limit:\ntables: [{name: a, metrics: }]\n"
    (experiment,) = experiments_of(f"{empty}instances: {{n: 9, alphabet: 3}}\nsolvers: auto")
    assert (experiment.title, experiment.seed, experiment.time_limit) == ("config", 0, 60)


def test_a_shipped_config_follows_the_edits_of_the_callers_solver(folder, capsys):
    (folder / "reply.txt").write_text("")
    (folder / "outer.py").write_text(
        "import subprocess, sys\n"
        "def solve(x, y):\n"
        "    subprocess.run([sys.executable, '-S', '-c', 'open(\"reply.txt\")'], check=True)\n"
        "    return []\n"
    )
    flags = ["--solvers", "outer.py:solve", "--where", "alphabet=n/2", "--runs", "1", "--no-report"]
    assert main(["run", "alphabet-sweep", *flags]) == 0
    (folder / "reply.txt").write_text("edited")
    assert main(["run", "alphabet-sweep", *flags]) == 0
    assert "reply.txt changed" in capsys.readouterr().err
    stored = rx.load("results/standard").experiments["alphabet-sweep"]
    assert stored["flags"] == ["--solvers", "outer.py:solve", "--where", "alphabet=n/2"]
