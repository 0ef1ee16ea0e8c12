"""Options and generators' parameters as axes."""

import pytest

from rflcs import InputError, generate
from rflcs_experiments.config.values import any_axis
from rflcs_experiments.runner.task import digest

GRID = "instances: {n: 8, alphabet: 2}\n"
OWN = """
import random
def solve(x, y, depth=1, mode="a"): ...
def make(n, share, shape="flat"):
    return [random.randrange(n) for _ in range(n)], list(range(share))
def needs(x, y, depth): ...
"""


@pytest.fixture(autouse=True)
def _own_code(tmp_path):
    (tmp_path / "mine.py").write_text(OWN)


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("1..16 x4", [1, 4, 16]),
        ({"from": 0.1, "to": 0.3, "step": 0.1}, [0.1, 0.2, 0.3]),
        (["1/2", "2*3"], ["1/2", "2*3"]),
        ("-1..1", [-1, 0, 1]),
        (["0, 2", 2.0, "1e-3"], [0, 2, 0.001]),
        (["2024-01-01", "a..b", "n", True, 1], ["2024-01-01", "a..b", "n", True, 1]),
    ],
)
def test_values_of_any_kind(written, values):
    assert [found.value for found in any_axis(written)] == values


@pytest.mark.parametrize("written", ["0..4 x2", "0..1 step 0", "0.1..0.5", "1..x", []])
def test_a_range_that_goes_nowhere_is_refused(written):
    with pytest.raises(InputError):
        any_axis(written)


def test_each_combination_of_options_is_a_solver(experiments_of):
    (experiment,) = experiments_of(f"""{GRID}solvers:
  - {{solver: two-way-search, vary: {{restarts: 1..4 x4, threads: [1, 2]}}}}
  - {{solver: branch-and-cut, label: cuts, vary: {{heuristics: [[], [greedy]]}}}}
  - {{python: "mine.py:solve", mode: b, vary: {{depth: [null, 2]}}}}
  - {{command: "echo {{k}}", vary: {{k: [0.5, 7]}}}}
  - {{solver: two-way-search, restarts: 4, label: fixed}}
""")
    assert [(entry.label, entry.series) for entry in experiment.solvers[:-1]] == [
        *(
            (f"two-way-search restarts={r} threads={t}", "two-way-search")
            for r in (1, 4)
            for t in (1, 2)
        ),
        ("cuts heuristics=[]", "cuts"),
        ("cuts heuristics=[greedy]", "cuts"),
        ("solve depth=null", "solve"),
        ("solve depth=2", "solve"),
        ("echo k=0.5", "echo"),
        ("echo k=7", "echo"),
    ]
    assert len({entry.key for entry in experiment.solvers}) == 10
    assert experiment.solvers[2].key == experiment.solvers[-1].key
    assert experiment.solvers[7].method.options == {"mode": "b", "depth": 2}
    assert experiment.solvers[9].method.words == ("echo", "7")


def test_each_generator_makes_what_the_library_does(experiments_of):
    (experiment,) = experiments_of("""solvers: greedy
instances:
  - {n: 10, alphabet: 4, m: [n, 4n]}
  - {generator: Zipf, n: 10, alphabet: n/2, exponent: 0.5..1 step 0.5}
  - {generator: related, n: 10, alphabet: 4, deletions: 0, inversions: 0.5}
""")
    expected = [
        generate.uniform(10, 4, run=1),
        generate.uniform(10, 4, m=40, run=1),
        generate.zipf(10, 5, exponent=0.5, run=1),
        generate.zipf(10, 5, run=1),
        generate.related(10, 4, deletions=0, inversions=0.5, run=1),
    ]
    assert [p.recipe.make(0, 1, {}).instance for p in experiment.points] == list(
        map(digest, expected)
    )
    assert experiment.points[0].key == "uniform/10/4"
    assert experiment.points[3].parameters == {"n": 10, "alphabet": 5, "exponent": 1, "m": 10}
    assert {run.number for run in experiment.planned()} == set(range(10))


@pytest.mark.parametrize(
    "grid",
    [
        "{generator: {python: 'mine.py:make'}, n: 8, share: [n/2, 3], shape: round}",
        "{generator: {python: 'mine.py:make', share: [n/2, 3], n: 8, shape: round}}",
    ],
)
def test_an_own_generator_s_other_keys_are_axes(experiments_of, lab, grid):
    lab.config.write_text(f"runs: 2\ninstances: {grid}\nsolvers: {{command: 'echo []'}}")
    assert lab.run() == 0
    runs = lab.runs()
    assert runs[["n", "share", "run"]].values.tolist() == [
        [8, 4, 0],
        [8, 4, 1],
        [8, 3, 0],
        [8, 3, 1],
    ]
    assert set(runs["generator"] + runs["shape"]) == {"python:makeround"}
    assert runs["alphabet"].isna().all()
    assert runs["instance"].nunique() == 4

    (lab.folder / "mine.py").write_text(OWN + "# edited")
    assert lab.run() == 0
    assert lab.stored() == 8
    assert lab.runs()["instance"].tolist() == runs["instance"].tolist()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solvers: {solver: auto, vary: {thread: [1]}}", "did you mean 'threads'"),
        ("solvers: {solver: auto, vary: {threads: [1, 0]}}", "threads must be from 1"),
        ("solvers: {solver: auto, vary: [threads]}", "expected keys such as"),
        ("solvers: {solver: auto, vari: {threads: 1}}", "did you mean 'vary'"),
        ("solvers: {solver: auto, threads: 1, vary: {threads: 2}}", "both set and varied"),
        ("solvers: {solver: auto, vary: {time_limit: [1, 2]}}", "'time_limit' is none"),
        ("solvers: {python: 'mine:solve', vary: {dept: 1}}", "did you mean 'depth'"),
        ("solvers: {python: 'mine:needs'}", "needs a value for 'depth'"),
        ("solvers: {command: 'echo {depth}', vary: {dept: 1}}", "did you mean 'depth'"),
        ("solvers: {command: 'echo {length}', vary: {length: 1}}", "names a column"),
        ("instances: {n: 8, alphabet: 2, exponent: 1}", "that is for zipf"),
        ("instances: {generator: zipf, n: 8, alphabet: 2, exponnt: 1}", "mean 'exponent'"),
        ("instances: {generator: related, n: 8, alphabet: 2, deletions: 2}", "from 0 to 1"),
        ("instances: {generator: repeats, alphabet: 1e6, reps: 999}", "the limit is"),
        ("instances: {generator: {python: 'mine.py:mak'}}", "did you mean 'make'"),
        ("instances: {generator: {pyton: 'mine.py:make'}}", "did you mean 'python'"),
        ("instances: {generator: {python: 'mine:make'}, n: 8, shar: 1}", "did you mean 'share'"),
        ("instances: {generator: {python: 'mine:make'}, n: 8}", "needs a value for 'share'"),
        ("instances: {generator: {python: 'mine:make'}, status: 8}", "cannot be called"),
        ("figures: {name: a, x: thread}", "did you mean 'threads'"),
        ("figures: {name: a, curves: solvr}", "did you mean 'solver'"),
        ("figures: {name: a, kind: anytim}", "did you mean 'anytime'"),
        ("tables: {name: a, rows: alfabet}", "did you mean 'alphabet'"),
        ("tables: {name: a, where: {thread: 1}}", "did you mean 'threads'"),
    ],
)
def test_a_mistake_is_refused_with_its_line_and_the_nearest_name(experiments_of, line, message):
    others = [GRID, "solvers: {solver: auto, vary: {threads: [1, 2]}}\n"]
    kept = "".join(other for other in others if other[:7] != line[:7])
    with pytest.raises(InputError, match=rf"config\.yaml:2: .*{message}"):
        experiments_of(f"runs: 1\n{line}\n{kept}")
