"""A run counts with what it had at its limit."""

import sys

import pytest

from rflcs import generate
from rflcs_experiments.runner.solvers import LibrarySolver
from rflcs_experiments.runner.task import Given

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM")
linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who handles SIGTERM")


def ending(line):
    return line["status"], line.get("length")


def test_a_late_answer_does_not_win(lab):
    lab.copy_case("late")
    assert lab.run("--runs", 2) == 0
    runs = lab.runs().set_index("solver")
    assert runs.loc["late", ["status", "length"]].values.tolist() == [["time_limit", 1]] * 2
    assert runs.loc["late", "error"].str.contains("a late answer is not counted").all()
    assert (runs.loc["punctual", "length"] > 1).all()


def test_a_late_report_is_not_counted_either(bench):
    line = bench.run(bench.function("answer_after", seconds=0.4), seconds=0.1)
    assert ending(line) == ("time_limit", 1)
    assert [length for _, length, _ in line["trace"]] == [1]


def test_an_answer_that_is_handed_over_just_after_the_limit_counts(bench):
    line = bench.run(bench.function("answer_after", seconds=0.21), seconds=0.2)
    assert ending(line) == ("feasible", 3)
    assert line["seconds"] > 0.2


def test_a_late_program_has_only_its_reports(bench):
    source = "import time; print('rflcs-report 1'); print(2, 3); time.sleep(99)"
    line = bench.run(bench.program(source), seconds=8 if sys.platform == "win32" else 1)
    assert ending(line) == ("time_limit", 1)
    assert "a late answer is not counted" in line["error"]


def test_our_own_solver_keeps_what_it_had_at_its_limit(bench):
    recipe = Given.of(generate.uniform(4000, 500))
    line = bench.run(LibrarySolver("two-way-search", {}), recipe=recipe, seconds=0.2)
    assert line["length"] > 100
    assert "error" not in line


@posix
def test_a_solver_that_prints_its_best_when_it_is_told_to_stop(lab):
    lab.copy_case("stop-signal")
    assert lab.run("--time-limit", 0.5) == 0
    assert lab.runs()[["status", "length", "error"]].values.tolist() == [["time_limit", 10, ""]]


@pytest.mark.parametrize(
    ("on_signal", "length"),
    [
        ("echo 1 2; exit 143", 2),
        ("echo 1 2", 2),
        ("echo stopping; exit 0", None),
        ("printf 1; exit 1", None),
        ("sleep 0.5; echo 1 2; exit 0", None),
    ],
)
def test_what_a_command_prints_in_time_after_the_signal_counts(bench, on_signal, length):
    script = f"echo 7; trap '{on_signal}' TERM; while :; do sleep 9; done"
    assert ending(bench.run(bench.script(script), seconds=0.3)) == ("time_limit", length)


def test_a_false_answer_after_the_signal_is_an_error(bench):
    line = bench.run(bench.script("trap 'echo 2 1; exit' TERM; sleep 9"), seconds=0.3)
    assert ending(line) == ("error", None)


@linux
def test_the_signal_spares_a_filter_and_a_program_that_is_about_to_answer(bench):
    piped = """sh -c "trap 'echo 1 2 3; exit' TERM; sleep 9" | cut -d' ' -f1,2"""
    assert ending(bench.run(bench.script(piped), seconds=0.3)) == ("time_limit", 2)
    punctual = bench.script("sleep {time_limit}; echo 1 2")
    assert ending(bench.run(punctual, seconds=0.3)) == ("time_limit", 2)
