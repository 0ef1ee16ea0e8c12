"""From a caller's configs and settings to stored runs and their report."""

import gc
import signal
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from rflcs import InputError
from rflcs_experiments.config.loading import Config, load_experiments
from rflcs_experiments.config.resolve import Choices
from rflcs_experiments.config.settings import Settings
from rflcs_experiments.planning.estimate import Estimate
from rflcs_experiments.planning.plan import identity
from rflcs_experiments.planning.session import Request, Session, tell
from rflcs_experiments.record.frame import record_of
from rflcs_experiments.record.history import History, read_history, read_outputs
from rflcs_experiments.record.provenance import code_version
from rflcs_experiments.record.serving import served
from rflcs_experiments.record.store import Store

if TYPE_CHECKING:
    from rflcs_experiments.report import ReportOutcome

_SHOWN_CAUSES = 5
_OBJECTS_PER_COLLECTION = 200_000


@dataclass
class Outcome:
    """Runs that several experiments share count once."""

    history: History
    interrupted: bool
    planned: int
    new: int
    statuses: Counter[str] = field(default_factory=Counter)
    failures: Counter[str] = field(default_factory=Counter)  # by solver and cause
    stale: int = 0
    report: "ReportOutcome | None" = None

    def warnings(self) -> list[str]:
        causes = self.failures.most_common(_SHOWN_CAUSES)
        lines = [f"{count:,} run(s) failed in {cause}" for cause, count in causes]
        if self.failures:
            lines.append("add `--rerun failed` to try the failed runs again")
        if self.stale:
            lines.append(
                f"{self.stale:,} run(s) come from another version of the code; "
                "`--rerun stale` redoes them"
            )
        return lines


class Invocation:
    """Making one checks everything, and writes nothing."""

    def __init__(self, configs: Sequence[Config], settings: Settings) -> None:
        self._settings = settings
        self.folder = settings.out or Path("results", settings.profile)
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"--out {self.folder} is a file, not a folder")
        limits = (settings.runs, settings.time_limit, settings.memory_limit)
        choices = Choices(settings.profile, *limits, read_outputs(self.folder))
        experiments = load_experiments(configs, choices)
        labels = {entry.label for experiment in experiments for entry in experiment.solvers}
        rerun = [
            name.strip()
            for given in settings.rerun
            for name in ([given] if given in labels else given.split(","))
        ]
        self._request = Request(experiments, settings.jobs, settings.scheduler, rerun)

    def estimate(self) -> Estimate:
        return self._request.estimate(read_history(self.folder))

    def carry_out(self, once_locked: Callable[[], object] = lambda: None) -> Outcome:
        with _seldom_collecting(), Store(self.folder) as store:
            once_locked()
            session, interrupted = Session(self._request, store), True
            with suppress(KeyboardInterrupt), _termination_as_interrupt():
                session.run()
                interrupted = False
            if interrupted:
                tell("interrupted; run the same command to resume")
            outcome = _tally(session, store.history, interrupted)
            if outcome.statuses and not self._settings.no_report:
                from rflcs_experiments.report import report_on

                tell("writing the report")
                outcome.report = report_on(record_of(store.history), self.folder)
        return outcome


def _tally(session: Session, history: History, interrupted: bool) -> Outcome:
    rows = {
        identity(run): (run.entry.label, line)
        for experiment in session.experiments
        for run, line in served(history, experiment)
    }
    outcome = Outcome(history, interrupted, session.planned, len(session.done))
    for label, line in rows.values():
        outcome.statuses[line["status"]] += 1
        outcome.stale += line.get("code", code_version()) != code_version()
        if line["status"] == "error":
            outcome.failures[f"{label}: {line.get('error')}"] += 1
    return outcome


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A large record is millions of objects, which the collector would go through many times."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """A batch system ends a job with SIGTERM, and a closed terminal with SIGHUP."""
    with ExitStack() as restoring:
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) == signal.SIG_DFL:  # not under nohup
                with suppress(ValueError):  # only the main thread may
                    signal.signal(number, signal.default_int_handler)
                    restoring.callback(signal.signal, number, signal.SIG_DFL)
        yield
