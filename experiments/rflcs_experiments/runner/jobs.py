"""What a worker does for a task: it makes the instance, and has a child solve it."""

import re
import time
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

from rflcs.encoding import Pair
from rflcs_experiments.config.recipes import Recipe, digest
from rflcs_experiments.record.history import Line
from rflcs_experiments.runner.child import Work
from rflcs_experiments.runner.compiling import around_compilation
from rflcs_experiments.runner.fields import Fields, of_answer, of_failure, with_reports
from rflcs_experiments.runner.meter import SET_UP_SECONDS, Meter
from rflcs_experiments.runner.methods.method import Setting
from rflcs_experiments.runner.methods.reporter import Reporter
from rflcs_experiments.runner.supervisor import Limits, Supervisor, Ties
from rflcs_experiments.runner.suspension import SuspendedError
from rflcs_experiments.runner.task import Task
from rflcs_experiments.runner.trace import Trace
from rflcs_experiments.runner.warm_pages import on_warm_pages

_GRACE_SECONDS, _GRACE_SHARE = 1.5, 0.02
_GRACE_PER_SYMBOL = 1e-7  # for encoding and verification
_TRIES = 5
_GENERATOR_SECONDS, _GENERATOR_MB = 60.0, 1024.0  # or the run's limits, where those are higher
_SIGNALLED = re.compile(
    r"SIG(TERM|INT|HUP|QUIT|KILL)|KeyboardInterrupt|(signal (1|2|3|9|15)|status 1(29|3[017]|43))\b"
)
_WAIT_IF_SIGNALLED, _WAIT_AT_FIRST_ERROR = 1.0, 0.2

_have_failed: set[str] = set()


def carry_out(task: Task, scratch: Path, ties: Ties) -> Line:
    fields = _fields(task, scratch, ties)
    if fields["status"] == "error":
        _await_end_of_job(task.key.solver, fields["error"])
    return task.line(**fields)


def _await_end_of_job(solver: str, cause: str) -> None:
    """A signal to the whole job may reach a solver first, and is no fault of the solver's.

    If that is the cause, this worker is killed while it waits, and the error is never stored.
    """
    if _SIGNALLED.search(cause):
        time.sleep(_WAIT_IF_SIGNALLED)
    elif solver not in _have_failed:  # it may have caught the signal, and failed in its own way
        time.sleep(_WAIT_AT_FIRST_ERROR)
    _have_failed.add(solver)


def _fields(task: Task, scratch: Path, ties: Ties) -> Fields:
    room = None
    if getattr(task.recipe, "runs_user_code", False):
        seconds = max(_GENERATOR_SECONDS, task.time_limit)
        room = Limits(seconds, max(_GENERATOR_MB, task.memory_limit), set_up_seconds=seconds)
    made = _instance(task.recipe, task.key.seed, task.key.run, room, ties)
    if "error" in made:
        return {"status": made["status"], "error": f"making the instance: {made['error']}"}
    method, pair = task.method, made["pair"]
    limits = Limits(
        task.time_limit, task.memory_limit, SET_UP_SECONDS, method.alone, method.external
    )

    def measure() -> Fields:
        fields, trace = _supervised(partial(_solve, task, pair, scratch), limits, ties)
        return with_reports(fields, trace, task, pair)

    return on_warm_pages(task, measure) | {"instance": made["instance"]}


@lru_cache(maxsize=1)
def _instance(recipe: Recipe, seed: int, run: int, room: Limits | None, ties: Ties) -> Fields:
    """A user's generator gets a child of its own, with so much room."""

    def make(*_: object) -> Fields:
        pair = recipe.make(seed, run)
        return {"pair": pair, "instance": digest(pair)}

    if room is not None:
        return _supervised(make, room, ties)[0]
    try:
        return make()
    except Exception as error:
        return of_failure(error)


def _supervised(work: Work, limits: Limits, ties: Ties) -> tuple[Fields, Trace]:
    for _ in range(_TRIES):
        with suppress(SuspendedError):
            supervisor = Supervisor(limits)
            return supervisor.run(work, ties), supervisor.trace
    return {"status": "error", "error": f"suspended in each of {_TRIES} tries"}, Trace()


def _solve(task: Task, pair: Pair, scratch: Path, meter: Meter, reporter: Reporter) -> Fields:
    around_compilation(meter.paused)
    setting = Setting(
        task.time_limit, task.memory_limit, task.solver_seed, scratch, reporter, meter.stop
    )
    grace = _GRACE_SECONDS + _GRACE_PER_SYMBOL * (len(pair.x) + len(pair.y))
    attempt = task.method.prepare(pair, setting)
    meter.start(task.time_limit * (1 + _GRACE_SHARE) + grace)
    answer = attempt()
    meter.stop()
    return of_answer(answer, task)
