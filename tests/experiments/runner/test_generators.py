"""A user's generator is held at arm's length, as a user's solver is."""

import subprocess
import sys

import pytest

from rflcs_experiments.config.recipes import OwnGenerated

HANGING = """
import os, time
from rflcs_experiments.runner.supervisor import Limits, Supervisor, Ties
lifeline, _ = os.pipe()
print(Supervisor(Limits(1, 100, 0.1)).run(lambda *_: time.sleep(99), Ties(os.dup(0), lifeline)))
"""


def run_with(bench, fault):
    code = bench.function("generate").code
    recipe = OwnGenerated(f"own/{fault}", code, {"n": 50_000, "fault": fault})
    return bench.run(bench.function("count_threads"), recipe=recipe)


def test_a_generator_leaves_no_mark_on_the_worker(bench):
    line = run_with(bench, None)
    assert (line["status"], line["stats"]) == ("feasible", {"threads": 1})


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("raise_error", "ValueError: no luck"), ("segfault", "SIGSEGV"), ("leave", "SystemExit: 3")],
)
def test_a_generators_fault_is_an_error_with_its_cause(bench, fault, cause):
    line = run_with(bench, fault)
    assert line["status"] == "error"
    assert line["error"].startswith("making the instance: ")
    assert cause in line["error"]


def test_work_that_never_gets_ready_is_killed():
    command = [sys.executable, "-c", HANGING]
    assert "not ready after 0.1 s" in subprocess.check_output(
        command, text=True, start_new_session=True
    )
