"""The result of a run, from how it ended and what it had by its limit.

A worker concludes its own run. If it has died, its supervisor does.
"""

import math
from typing import Any

from rflcs_experiments.record.runs import last_moment
from rflcs_experiments.runner.reads import seen_in
from rflcs_experiments.runner.replies import Fields, Trace, merge_reports
from rflcs_experiments.runner.solvers import Case
from rflcs_experiments.runner.task import Task

KILLED = {"status": "time_limit", "error": "killed: it did not stop at the time limit"}


def conclude(
    task: Task, case: Case, ending: Fields, measured: Fields, journal: list[Any]
) -> Fields:
    """Hold a run to its limits, and add what it reported and which files it used.

    Args:
        task: The run.
        case: Its instance.
        ending: The fields of its answer or of its failure.
        measured: Its time and memory.
        journal: The entries that it wrote.

    Returns:
        The fields of its line. Under `seen` are the user's files, by the key of the solver.
    """
    method = task.method
    # Our own solvers stop searching at the limit, so whatever they hand over was found in time.
    cutoff = last_moment(task.time_limit) if method.is_own else math.inf
    fields = measured | ending  # a solver that replied has timed itself, more closely
    if fields.get("seconds", 0) > cutoff and ending != KILLED:
        fields = measured | _too_late(fields["seconds"] - task.time_limit)
    elif measured["mb"] > task.memory_limit:
        fields = measured | over_memory(task.memory_limit)

    trace = Trace.of(journal, until=cutoff)
    fields = merge_reports(fields, trace, case.pair, method.problem_on(case), task.witness_above)
    fields["instance"] = case.instance
    if method.is_own:
        seen = seen_in(journal, task.home)
        if method.external:
            seen = seen._replace(started_process=True)
        fields["seen"] = {task.key.solver: seen}
    return fields


def _too_late(seconds: float) -> Fields:
    error = f"it went on for {seconds:.2g} s after the limit, and a late answer is not counted"
    return {"status": "time_limit", "error": error}


def over_memory(megabytes: float) -> Fields:
    return {"status": "memory_limit", "error": f"went over the limit of {megabytes:g} MB"}


def without_instance(failure: Fields) -> Fields:
    """The fields of a run whose instance could not be made."""
    return {"status": failure["status"], "error": f"making the instance: {failure['error']}"}
