"""What `run` and `sweep` do with their experiments, and what they tell the user."""

import argparse
import signal
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from rflcs import InputError
from rflcs_experiments.cli import INTERRUPTED
from rflcs_experiments.planning.session import Request, Session
from rflcs_experiments.record.experiment import Experiment
from rflcs_experiments.record.history import Line, read_history
from rflcs_experiments.record.provenance import code_version
from rflcs_experiments.record.store import Store

FAILED = 1
_SHOWN_ERRORS = 5


def carry_out(
    experiments: Sequence[Experiment],
    folder: Path,
    arguments: argparse.Namespace,
    once_locked: Callable[[], object] = lambda: None,
) -> int:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out {folder} is a file, not a folder")
    labels = {entry.key: entry.label for experiment in experiments for entry in experiment.solvers}
    rerun = [
        name.strip()
        for given in arguments.rerun
        for name in ([given] if given in labels.values() else given.split(","))
    ]
    request = Request(experiments, arguments.jobs, arguments.scheduler, rerun)
    if arguments.dry_run:
        _print_estimate(request, folder)
        return 0
    with Store(folder) as store:
        once_locked()
        session, interrupted = Session(request, store), True
        with suppress(KeyboardInterrupt), _termination_as_interrupt():
            session.run()
            interrupted = False
        if interrupted:
            _tell("interrupted; run the same command to resume")
        lines = [line for key in session.planned if (line := store.history.runs.get(key))]
        failed = _print_summary(lines, session, labels)
        if lines and not arguments.no_report:
            failed |= _report(folder)
        else:
            print(f"The runs are in {folder}; `rflcs report {folder}` writes their report")
    return INTERRUPTED if interrupted else FAILED if failed else 0


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """A batch system ends a job with SIGTERM."""
    previous = None
    with suppress(ValueError):  # only the main thread may
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        if previous is not None:
            signal.signal(signal.SIGTERM, previous)


def _print_estimate(request: Request, folder: Path) -> None:
    capacity = request.local_capacity()
    plan = request.plan(read_history(folder), capacity)
    for experiment in request.experiments:
        print(
            f"{experiment.name}: {experiment.planned_runs:,} runs ({len(experiment.points):,} "
            f"points, {len(experiment.solvers)} solvers, {experiment.runs:,} runs a point)"
        )
    limits = [task.time_limit for task in plan.pending()]
    jobs = (request.jobs or 1) if request.scheduler else capacity.jobs
    wall = max(sum(limits) / jobs, max(limits, default=0))
    print(f"{len(plan.keys):,} distinct runs, {len(limits):,} to do")
    print(f"Worst case: {_duration(sum(limits))} of CPU, {_duration(wall)} with {jobs} job(s)")


def _duration(seconds: float) -> str:
    """
    >>> _duration(90), _duration(9000), _duration(1e6)
    ('90 s', '2.5 h', '11.6 days')
    """
    for size, unit in ((86400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.3g} s"


def _print_summary(lines: list[Line], session: Session, labels: dict[str, str]) -> bool:
    """Returns whether any run failed."""
    statuses = Counter(line["status"] for line in lines)
    counts = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
    print(
        f"{len(lines):,} of {len(session.planned):,} runs stored, {len(session.done):,} of them new"
        + (f": {counts}" if counts else "")
    )
    errors = Counter(
        f"{labels[line['solver']]}: {line.get('error')}"
        for line in lines
        if line["status"] == "error"
    )
    for cause, count in errors.most_common(_SHOWN_ERRORS):
        _tell(f"{count:,} run(s) failed in {cause}")
    if errors:
        _tell("add `--rerun failed` to try the failed runs again")
    if stale := sum(line.get("code") != code_version() for line in lines):
        _tell(
            f"{stale:,} run(s) come from another version of the code; `--rerun stale` redoes them"
        )
    return bool(errors)


def _report(folder: Path) -> bool:
    """Returns whether the results contradict each other."""
    from rflcs_experiments.report import write_report

    _tell("writing the report")
    outcome = write_report(folder)
    for warning in outcome.warnings:
        _tell(f"warning: {warning}")
    for contradiction in outcome.errors[:_SHOWN_ERRORS]:
        _tell(f"error: {contradiction}")
    print(f"Figures and tables are in {folder / 'figures'} and {folder / 'tables'}")
    print(f"Open {outcome.index} to see them all")
    return bool(outcome.errors)


def _tell(message: str) -> None:
    sys.stdout.flush()
    print(f"rflcs: {message}", file=sys.stderr)
