"""What solvers reply, and what they report as they go."""

import math
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rflcs import InvalidSolutionError
from rflcs.encoding import encode
from rflcs.generate import uniform
from rflcs.problem import PROBLEMS, RFLCS
from rflcs_experiments.runner.command import CommandOutput
from rflcs_experiments.runner.replies import (
    MAX_TRACE_POINTS,
    Claims,
    Report,
    Reporter,
    Trace,
    check_reply,
)
from rflcs_experiments.runner.solvers import LibrarySolver
from rflcs_experiments.runner.task import Given

PAIR = encode("abca", "bcaa")  # 0 1 2 0 and 1 2 0 0
HEURISTIC, EXACT, LCS = Claims("rflcs", False), Claims("rflcs", True), Claims("lcs", False)


@pytest.mark.parametrize(
    ("reply", "claims", "seconds", "expected"),
    [
        ([1, 2], HEURISTIC, 1, ("feasible", 2, None)),
        ([], HEURISTIC, 1, ("feasible", 0, None)),
        (np.array([[1, 0], [2, 1], [3, 2]]), EXACT, 1, ("optimal", 3, 3)),
        ([1, 2], EXACT, 11, ("time_limit", 2, None)),
        ([0, 0], LCS, 1, ("feasible", 2, None)),
        ({"subsequence": [1], "upper_bound": 3, "finished": False}, EXACT, 1, ("time_limit", 1, 3)),
        ({"matches": [(0, 2)], "upper_bound": 1}, HEURISTIC, 1, ("optimal", 1, 1)),
    ],
)
def test_replies(reply, claims, seconds, expected):
    answer = check_reply(
        reply, PAIR, PROBLEMS[claims.problem], claims.exact, seconds, time_limit=10
    )
    assert (answer.status, answer.length, answer.upper_bound) == expected


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (None, "expected a list"),
        (3, "expected a list"),
        ([0, 1], "no subsequence of y"),
        ([0, 0], "repeats"),
        ([(0, 0)], r"x\[0\] is 0 but y\[0\] is 1"),
        ({"subsequence": [1, 2], "upper_bound": 1}, "upper_bound is 1"),
        ({"subsequense": []}, "did you mean 'subsequence'"),
    ],
)
def test_invalid_replies(reply, cause):
    with pytest.raises(InvalidSolutionError, match=cause):
        check_reply(reply, PAIR, RFLCS, False, 1, time_limit=10)


PIECES = st.sampled_from([b"1", b" ", b"\n", b"\r", b"x", b"\n\n", b"\nrflcs-report 7\n"])


@given(st.lists(PIECES, min_size=1, max_size=12).map(b"".join), st.integers(1, 9))
def test_however_the_output_arrives_its_last_line_and_its_reports_are_found(output, size):
    reports = []
    printed = CommandOutput(Reporter(reports.append), longest_line=100)
    for start in range(0, len(output), size):
        printed.add(output[start : start + size])
    assert printed.tail().lines[-1].strip() == output.strip().rpartition(b"\n")[2].strip()
    assert len(reports) == (b"rflcs-report" in output)


def test_a_line_that_was_cut_is_no_reply():
    printed = CommandOutput(Reporter(print), longest_line=10)
    for _ in range(20):
        printed.add(b"1 ")
    with pytest.raises(InvalidSolutionError, match="too long"):
        printed.reply(printed.tail())


def reply_to(text):
    printed = CommandOutput(Reporter(print), longest_line=100)
    printed.add(text.encode())
    return printed.reply(printed.tail())


@pytest.mark.parametrize(
    "text",
    [
        "4 7 9\n3\n",
        "4,7,9\r\n\r\n3",
        "solution: 4 7 9\nseconds: 0\n3\n",
        "[[0, 1], [2, 3]]\n2\n",
        "7\n1\n",
        "\n0\n",
    ],
)
def test_a_length_after_a_solution_is_no_solution(text):
    with pytest.raises(InvalidSolutionError, match="is the length of a solution before it"):
        reply_to(text)


@pytest.mark.parametrize(
    ("text", "reply"),
    [("3\n", [3]), ("3\n4 7 9\n", [4, 7, 9]), ("1\n7\n", [7]), ("4 7 9\n[3]", [3]), ("go\n0", [0])],
)
def test_but_a_solution_may_follow_its_length_or_have_one_symbol(text, reply):
    assert reply_to(text) == reply


REPORTS = [([1],), (None, 9), ([0],), ({"matches": [[2, 2], [3, 3]], "upper_bound": 7},)]
PRINTED = """
for line in 1 '{"upper_bound": 9}' 0 '{"matches": [[2, 2], [3, 3]], "upper_bound": 7}'
do echo "rflcs-report $line"; echo 0 1 2 3 4 5; echo '{"upper_bound": 3}'; sleep 0.05; done
"""
STEPS = [[1, None], [1, 9], [2, 7]]


def steps(line):
    moments = [point[0] for point in line["trace"]]
    assert moments == sorted(moments)
    assert moments[0] >= 0
    assert moments[-1] < line["seconds"]
    return [point[1:] for point in line["trace"]]


def ending(line):
    return line["status"], line.get("length"), line.get("bound")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"reply": [1, 2, 3]}, ("feasible", 3, 7)),
        ({"reply": [1]}, ("feasible", 2, 7)),
        ({"reply": list(range(7))}, ("optimal", 7, 7)),
        ({}, ("feasible", 2, 7)),
        ({"then": "segfault"}, ("error", 2, 7)),
        ({"then": "swell"}, ("memory_limit", 2, 7)),
    ],
)
def test_a_function_has_the_best_that_it_gave_however_it_ends(bench, options, expected):
    line = bench.run(bench.function("replay", reports=REPORTS, **options), megabytes=100)
    assert ending(line) == expected
    assert steps(line) == STEPS


@pytest.mark.parametrize(
    ("end", "expected"),
    [
        ("echo 1 2 3", ("feasible", 3, 7)),
        ("printf 'rflcs-report 1 2 3 4'", ("feasible", 4, 7)),
        ("exit 1", ("error", 2, 7)),
    ],
)
def test_a_command_reports_by_marked_lines_alone(bench, end, expected):
    line = bench.run(bench.script(PRINTED + end))
    assert ending(line) == expected
    assert steps(line)[:3] == STEPS


def test_a_killed_solver_keeps_its_last_whole_report(bench):
    text = "echo rflcs-report 4 5; printf 'rflcs-report 1 2 3'; sleep 99"
    line = bench.run(bench.script(text), seconds=0.5, witness_above=1)
    assert ending(line) == ("time_limit", 2, None)
    assert line["matches"] == [[4, 4], [5, 5]]


@pytest.mark.parametrize(
    ("reports", "options", "cause"),
    [
        ([([1],), ([3, 2],)], {"then": "swell"}, "no subsequence of x"),
        ([([1],), ([[1, 1], [2, 3]],)], {"reply": [1, 2, 3]}, "x[2] is 2 but y[3] is 3"),
        ([(None, 1)], {"reply": [1, 2]}, "upper_bound is 1 for a solution of length 2"),
        ([([1, 2],)], {"reply": [1], "exact": True}, "upper_bound is 1 for a solution of length 2"),
        ([(None, 2.5)], {}, "not an integer"),
        ([(3,)], {}, "expected a list"),
        ([([1, [2]],)], {}, "neither symbols nor pairs"),
        ([({"subsequence": [1], "stats": {}},)], {}, "stats belongs in the reply"),
    ],
)
def test_a_false_report_is_an_error_and_never_a_result(bench, reports, options, cause):
    line = bench.run(bench.function("replay", reports=reports, **options), megabytes=100)
    assert line["status"] == "error"
    assert cause in line["error"]
    assert line.get("length", 0) <= 1
    assert all(point[1] in (None, 1) for point in line.get("trace", []))


@pytest.mark.skipif(sys.platform == "win32", reason="forks")
def test_forks_report_long_solutions_side_by_side(bench):
    line = bench.run(bench.function("grow_in_forks"), n=5000)
    assert ending(line) == ("feasible", 5000, None)
    assert 2 < len(steps(line)) <= MAX_TRACE_POINTS


def test_a_flag_that_happens_to_be_called_report_keeps_its_default(bench):
    assert bench.run(bench.function("has_a_flag_called_report"))["stats"] == {"flag": 0}


def test_a_library_solver_has_a_trace_if_it_improves_as_it_goes(bench):
    instance = uniform(256, 64)
    recipe = Given.of(instance)
    assert "trace" not in bench.run(LibrarySolver("greedy", {}), recipe=recipe)

    line = bench.run(LibrarySolver("lagrangian", {}), recipe=recipe)
    lengths, bounds = zip(*steps(line), strict=True)
    assert line["status"] == "optimal"
    assert sorted(lengths, key=lambda length: length or 0) == list(lengths)
    assert sorted(bounds, reverse=True) == list(bounds)
    assert bounds[0] > line["bound"] >= lengths[-1]


def test_a_thinned_trace_stays_near_the_whole_one_and_never_above_it():
    trace, moments = Trace(), np.geomspace(0.01, 100, 3000)
    for length, moment in enumerate(moments, 1):
        trace.add(Report(moment, length))
    points = trace.stored(math.inf, 3000)
    lengths = [length for _, length, _ in points]

    assert len(points) == MAX_TRACE_POINTS
    assert (lengths[0], lengths[-1]) == (1, 3000)
    assert max(np.diff(lengths)) < 3000 / 16
    assert [p[0] for p in points] == pytest.approx(moments[np.array(lengths) - 1], rel=1e-3)


def test_thinning_keeps_the_moment_of_the_best_length():
    trace = Trace()
    for length in range(1, 1001):
        trace.add(Report(1 + length / 1e6, length, 5000))
    for step in range(1, 200):
        trace.add(Report(1.001 * 1.1**step, 1000, 5000 - step))
    assert Report(1.001, 1000, 5000) in trace.points


def test_a_crash_after_a_flood_of_long_reports_keeps_the_last(bench):
    line = bench.run(bench.function("report_each_prefix"), n=2500)
    assert ending(line) == ("error", 2500, None)
    assert len(line["trace"]) > MAX_TRACE_POINTS / 2
