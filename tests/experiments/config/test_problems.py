"""The relatives of the RFLCS as keys of `instances`."""

import math
import sys

import pytest

import rflcs
import rflcs_experiments as rx
from rflcs import InputError, generate

GRID = {"n": 24, "alphabet": 4}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch, one_worker):
    monkeypatch.chdir(tmp_path)


def run(instances, *solvers, report=False, **keys):
    config = {"instances": instances, "solvers": solvers or ["auto"], **keys}
    return rx.run(config, out="out", runs=1, jobs=1, no_report=not report).runs


def test_a_limit_is_an_axis_over_the_same_sequences(tmp_path):
    runs = run(GRID | {"at_most": [1, "2..3", "inf", {0: 2}]}, report=True)
    instance = generate.uniform(**GRID)
    limits = [1, 2, 3, math.inf, {0: 2}]
    assert runs["length"].tolist() == [
        rflcs.solve(instance.x, instance.y, at_most=limit).length for limit in limits
    ]
    assert runs["instance"].nunique() == 1
    assert runs["problem"].tolist()[:4] == ["rflcs", "rflcs at_most=2", "rflcs at_most=3", "lcs"]
    assert "claims that" not in (tmp_path / "out" / "README.md").read_text()


def test_the_plain_problem_keeps_its_stored_runs(tmp_path):
    def stored():
        return (tmp_path / "out" / "runs.jsonl").read_text().count('"status"')

    related = GRID | {"generator": "related"}
    run(related)
    assert stored() == 1
    run(related | {"at_most": [1, 2], "reversals": 0, "required": [], "planted": 0})
    assert stored() == 2


def test_a_file_s_problem_is_stated_in_its_own_symbols(tmp_path):
    (tmp_path / "pair.txt").write_text("rbcL matK psbA atpB\natpB rbcL matK psbA\n")
    (tmp_path / "best.csv").write_text("file,optimum\npair.txt,3\n")
    files = {"files": "pair.txt", "best_known": "best.csv"}
    runs = run(files | {"required": [[], ["atpB"], ["atpB", "matK"], ["ndhF"]]}, report=True)
    assert runs["status"].tolist() == ["optimal", "optimal", "infeasible", "infeasible"]
    assert runs["length"].fillna(-1).tolist() == [3, 1, -1, -1]
    assert runs["published_length"].notna().tolist() == [True, False, False, False]
    assert run(files | {"fill": "atpB"})["length"].tolist() == [4]


def test_own_solvers_are_told_the_problem_and_verified_against_it():
    def repeated(x, y, at_most):
        return [0] * at_most

    def greedy_for_more(x, y, at_most):
        return [0] * (at_most + 1)

    command = [sys.executable, "-c", "import sys; print('0 ' * int(sys.argv[1]))", "{at_most}"]
    runs = run(GRID | {"at_most": [1, 2]}, repeated, {"command": command}, greedy_for_more)
    assert runs["length"].fillna(0).tolist() == [1, 1, 0, 2, 2, 0]
    assert "occurs more than 2 times" in runs["error"].iloc[-1]


def test_a_false_claim_of_infeasibility_is_an_error(tmp_path):
    def gives_up(x, y, required):
        return None

    with pytest.raises(rflcs.RflcsError, match="claims that there is no solution"):
        run(GRID | {"required": [0]}, "auto", {"python": gives_up, "exact": True}, report=True)


def test_a_command_says_null_for_no_solution():
    solver = {"command": "sh -c 'echo null' {required}", "exact": True}
    assert run(GRID | {"required": [9]}, solver)["status"].tolist() == ["infeasible"]


def test_planted_inversions_are_counted_when_found():
    grid = {"generator": "related", "n": 60, "alphabet": 10**6, "planted": 2, "reversals": "0..2"}
    runs = run(grid | dict.fromkeys(("deletions", "duplications", "inversions"), 0))
    assert runs["planted_found"].tolist() == [0, 0.5, 1]
    assert runs["reversed"].tolist() == [0, 1, 2]
    assert runs["length"].iloc[-1] == 60


@pytest.mark.parametrize(
    ("keys", "solver", "cause"),
    [
        ({"at_most": -1}, "auto", "at_most must be a whole number from 0"),
        ({"at_most": 1.5}, "auto", "at_most: expected a whole number"),
        ({"fill": [1], "containing": [2]}, "auto", "fill does not combine with containing"),
        ({"reversals": 1, "at_most": [1, 2]}, "auto", "reversals do not combine with at_most"),
        ({"required": ["a"]}, "auto", "required has 'a', but the symbols"),
        ({"at_most": 2}, "greedy", "greedy does not take at_most; use auto"),
        ({"at_most": 2}, lambda x, y: [], "needs a parameter at_most"),
        ({"at_most": 2}, {"command": "true"}, "needs {at_most}"),
        ({"atmost": 2}, "auto", "did you mean 'at_most'"),
    ],
)
def test_a_bad_problem_stops_the_experiment_before_it_runs(keys, solver, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        run(GRID | keys, solver)
    assert not (tmp_path / "out" / "runs.jsonl").exists()
