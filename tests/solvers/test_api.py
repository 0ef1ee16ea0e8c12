import json
import os
import signal

import numpy as np
import pytest

import rflcs
from rflcs.generate import uniform
from rflcs.outcome import feasible, optimal


@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [
        ("aaabc", "bcaaa", "bc"),
        ("ééé🧬c", "🧬cééé", "🧬c"),
        (b"aaabc", b"bcaaa", b"bc"),
        (["a", "a", (1, 2), None], [(1, 2), None, "a", "a"], [(1, 2), None]),
        ("aabc", ["b", "c", "a", "a"], "bc"),
        (range(5), (4, 1, 3, 0), [1, 3]),
    ],
)
def test_the_subsequence_is_in_the_callers_symbols(x, y, expected):
    result = rflcs.solve(x, y)
    assert result.subsequence == expected
    assert [y[j] for j in result.matches[:, 1]] == list(expected)


@pytest.mark.parametrize("base", [0, -7, 2**62, 2**64 - 9])
def test_integer_arrays_keep_close_values_apart(base):
    dtype = np.uint64 if base > 2**63 else np.int64
    x, y = (np.array([base + s for s in v], dtype) for v in ([1, 1, 2, 3], [2, 3, 1, 1]))
    assert rflcs.solve(x, y).subsequence.tolist() == [base + 2, base + 3]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("a", b"a"), {}, "text and the other is bytes"),
        (({1, 2}, [1]), {}, "x must be a str"),
        (([1], np.zeros((2, 2))), {}, "y must have one dimension"),
        (([[1]], [1]), {}, "hashable"),
        (([float("nan")], [1]), {}, "does not equal itself"),
        (("a", "a", "lagrangain"), {}, "did you mean 'lagrangian'"),
        (("a", "a", "lagrangian"), {"thread": 2}, "did you mean 'threads'"),
        (("a", "a", "lagrangian"), {"threads": 0}, "threads must be from 1 to 256"),
        (("a", "a", "lagrangian"), {"threads": True}, "whole number"),
        (("a", "a", "lagrangian"), {"heuristic": "no"}, "true or false"),
        (("a", "a"), {"time_limit": -1}, "time_limit must be at least 0"),
        (("a", "a"), {"time_limit": float("nan")}, "time_limit"),
        (("a", "a"), {"on_solution": []}, "on_solution must be a function"),
        (("a", "a"), {"seed": 0.5}, "seed must be a whole number"),
    ],
)
def test_bad_input_names_its_cause(arguments, options, message):
    with pytest.raises(rflcs.InputError, match=message):
        rflcs.solve(*arguments, **options)


@pytest.mark.parametrize(
    ("outcome", "message"),
    [
        (optimal(np.array([[0, 0], [2, 2]])), "repeats"),
        (optimal(np.array([[1, 1], [0, 0]])), "do not increase"),
        (optimal(np.array([[0, 1]])), "but y"),
        (optimal(np.array([[-1, 0]])), "outside x"),
        (optimal(np.array([[0.0, 0.0]])), "not pairs of integers"),
        (feasible(np.array([[0, 0], [1, 1]]), 1), "above its bound"),
    ],
)
def test_no_solver_is_trusted(monkeypatch, outcome, message):
    monkeypatch.setitem(vars(rflcs.get_solver("lcs-rr")), "function", lambda *_: outcome)
    monkeypatch.setitem(vars(rflcs.get_solver("lcs-rr")), "_declared", {})
    with pytest.raises(rflcs.InvalidSolutionError, match=message):
        rflcs.solve("aba", "aba", "lcs-rr")


@pytest.mark.parametrize("solver", ["auto", "greedy", "lcs", "subset-dp", "branch-and-cut"])
def test_solutions_grow_to_the_result_in_the_callers_positions(solver):
    instance, seen = uniform(30, 12), []
    x, y = [-1, -1, *instance.x], [-2, *instance.y]  # preprocessing drops the strangers
    result = rflcs.solve(x, y, solver, on_solution=seen.append)
    lengths = [len(matches) for matches in seen]
    assert lengths == sorted(set(lengths))
    assert lengths[-1] == result.length
    assert all(x[i] == y[j] for matches in seen for i, j in matches)


def test_a_wrong_solution_is_not_passed_on(monkeypatch):
    def lie(_pair, budget, _rules):
        budget.report(1, 2, np.array([[0, 1]]))

    monkeypatch.setitem(vars(rflcs.get_solver("lcs-rr")), "function", lie)
    monkeypatch.setitem(vars(rflcs.get_solver("lcs-rr")), "_declared", {})
    with pytest.raises(rflcs.InvalidSolutionError, match="but y"):
        rflcs.solve("aba", "aba", "lcs-rr", on_solution=lambda _: pytest.fail("it was"))


def test_ctrl_c_hands_over_the_best_so_far():
    instance, sent = uniform(4096, 512), []

    def interrupt(length, _bound):
        if length > 280 and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))

    rflcs.warm_up("lagrangian")
    with pytest.raises(rflcs.Interrupted) as caught:
        rflcs.solve(instance.x, instance.y, "lagrangian", progress=interrupt, time_limit=60)
    assert 280 < caught.value.result.length < caught.value.result.upper_bound


@pytest.mark.parametrize("solver", rflcs.solvers(), ids=lambda solver: solver.name)
def test_every_result_is_json_and_no_time_at_all_still_gives_one(solver):
    instance = uniform(30, 12)
    result = rflcs.solve(instance.x, instance.y, solver.name.upper(), time_limit=0)
    assert json.loads(json.dumps(result.to_dict()))["length"] == result.length
    best = rflcs.solve(instance.x, instance.y, "auto" if solver.problem == "rflcs" else "lcs")
    assert result.length <= best.length <= result.upper_bound


def test_the_clock_stands_still_while_a_solver_is_imported(tmp_path, monkeypatch):
    (tmp_path / "probe.py").write_text(
        "from rflcs.runtime import clock\nprobe = [clock.now() for _ in range(1000)]"
    )
    monkeypatch.setattr(rflcs, "__path__", [*rflcs.__path__, str(tmp_path)])
    moments = rflcs.registry.Solver("probe", "probe", "", exact=False).function
    assert len(set(moments)) == 1
