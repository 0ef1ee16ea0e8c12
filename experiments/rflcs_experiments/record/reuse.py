"""The rules for reusing a stored run, for showing it in a plan, and for merging it with another.

A stored run is reused if doing it again would give the same row. Whether the user's files are
still as a snapshot has them is a question for the disk, which `planning/edits.py` asks.
"""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

from rflcs_experiments.record.experiment import Experiment, PlannedRun
from rflcs_experiments.record.history import History
from rflcs_experiments.record.provenance import release_of
from rflcs_experiments.record.runs import FINISHED, PROVED, Line, key_of, last_moment
from rflcs_experiments.record.skips import skipped_runs

# Release 0.2.0 gave all its runs this digest of the whole library, not one for each solver.
_WHOLE_LIBRARY = "0.2.0+30a4ea05"


def results(history: History, experiment: Experiment) -> Iterator[tuple[PlannedRun, Line]]:
    """Pair the runs of an experiment with their results.

    Args:
        history: The record.
        experiment: The plan.

    Returns:
        Each planned run that is stored or skipped, and its line with the status and the limit that
        hold under the plan.
    """
    runs = list(experiment.planned())
    skipped = skipped_runs(runs, lambda run: hits_limit(reusable_line(history, run), run))
    for index, run in enumerate(runs):
        limit = run.limits.seconds
        line = _line_as_it_was_run(history, run) if experiment.legacy else None
        if line is not None:
            limit = line.get("limit", limit)
        elif index in skipped:
            line = {"status": "skipped"}
        else:
            line = reusable_line(history, run)
        if line is None:
            continue
        status = _status_under(line, limit)
        if status != line["status"] or limit != line.get("limit"):
            line = line | {"status": status, "limit": limit}
        yield run, line


def _line_as_it_was_run(history: History, run: PlannedRun) -> Line | None:
    """A plan of format 1 shows a run's latest line, whatever limit that was made with."""
    for line in reversed(history.runs.get(run.key, ())):
        if line.get("legacy") or why_not_reusable(line, run) is None:
            return line
    return None


def reusable_line(history: History, run: PlannedRun) -> Line | None:
    """Find the stored run to reuse for a planned one.

    Args:
        history: The record.
        run: The planned run.

    Returns:
        Of those that can be reused: the one redone last, else one made under this time limit, else
        the latest. None if there is none.
    """
    best = None
    for line in history.runs.get(run.key, ()):
        reusable = why_not_reusable(line, run) is None
        if reusable and (best is None or _rank(line, run) >= _rank(best, run)):
            best = line
    return best


def _rank(line: Line, run: PlannedRun) -> tuple[int, bool]:
    return line.get("redo", 0), line.get("limit") == run.limits.seconds


def why_not_reusable(line: Line, run: PlannedRun) -> str | None:
    """Apply the rule of reuse.

    Args:
        line: A stored run.
        run: A planned run of the same solver on the same instance.

    Returns:
        Why it must be done again, in words for the user, or None if it need not.
    """
    if line["status"] == "skipped":
        return "they were skipped before"
    if not has_current_files(line, run.snapshots):
        return "a file that they depend on has changed"
    if line["status"] == "unavailable":
        return None
    if not _fits_time_limit(line, run):
        return _had_limit(line)
    if not _fits_memory_limit(line, run):
        return "the stored runs had another memory limit"
    return None


def has_current_files(line: Line, counting: Collection[str]) -> bool:
    """Whether each snapshot of a stored run is among those that count."""
    return all(name in counting for name in line.get("snapshots", ()))


def _had_limit(line: Line) -> str:
    return f"the stored runs had a time limit of {line.get('limit', 0):g} s"


def _fits_time_limit(line: Line, run: PlannedRun) -> bool:
    if line.get("limit") == run.limits.seconds:
        return True
    if line["status"] == "time_limit":
        return False
    if run.entry.plans_by_limit and line["status"] not in PROVED:
        return False
    return line.get("seconds", 0) <= run.limits.seconds


def _fits_memory_limit(line: Line, run: PlannedRun) -> bool:
    limits = run.limits
    stored = line.get("mb_limit", limits.megabytes)
    # An exact solver that ends without a proof has given up for want of memory.
    if line["status"] == "memory_limit" or (run.entry.exact and line["status"] == "feasible"):
        return stored == limits.megabytes if limits.states_memory else stored >= limits.megabytes
    return not limits.states_memory or line.get("mb", 0) <= limits.megabytes


class Rerun(NamedTuple):
    """What an invocation wants done again, though it could be reused."""

    words: Collection[str]  # among "all", "failed" and "stale"
    solvers: Collection[str]  # by their keys
    packages_changed: bool  # since the last session

    def reason(self, line: Line, run: PlannedRun) -> str | None:
        """Why to replace a reusable `line`, or None. It stays the run's result until then."""
        if self._asks_for(line, run):
            return "--rerun asks for them"
        if line["status"] == "unavailable" and self.packages_changed:
            return "the installed packages have changed"
        seconds = line.get("seconds", 0)
        limit = line.get("limit", math.inf)
        if run.key.has_own_solver:
            # A late run says so in its error, unless an earlier release took its answer.
            if seconds > last_moment(limit) and "length" in line and "error" not in line:
                return "their answers came too long after the limit"
        elif run.entry.exact and limit <= seconds and limit < run.limits.seconds:
            return _had_limit(line)  # it was stopped, though it turned out to hold the optimum
        best = run.point.published.length if run.point.published else None
        if best is not None and line.get("length", 0) > best and "matches" not in line:
            return "they beat the best known length, and their solutions were not kept"
        return None

    def _asks_for(self, line: Line, run: PlannedRun) -> bool:
        if "all" in self.words or run.key.solver in self.solvers:
            return True
        if "failed" in self.words and line["status"] in ("error", "unavailable"):
            return True
        return "stale" in self.words and is_stale(line, run.entry.version)


def is_stale(line: Line, version: str) -> bool:
    """Whether a run was made by other code than its solver has now.

    Args:
        line: The stored run.
        version: The solver's version: the release, and for the library's solvers a digest.

    Returns:
        Whether the versions differ. A run of release 0.2.0 has no digest of its own solver, so
        only its release is compared.
    """
    code = line.get("code", version)
    if code == _WHOLE_LIBRARY:
        return release_of(code) != release_of(version)
    return code != version


def hits_limit(line: Line | None, run: PlannedRun) -> bool:
    """Whether there is a `line`, and a limit of the planned `run` kept it from its answer."""
    if line is None:
        return False
    status = _status_under(line, run.limits.seconds)
    if status == "time_limit":
        searched_to_the_end = line.get("seconds", 0) >= run.limits.seconds  # and did not give up
        return not (run.entry.is_anytime and searched_to_the_end and "length" in line)
    return status == "memory_limit"


def _status_under(line: Line, seconds: float) -> str:
    """A run that ended after the limit is unfinished at that limit, whatever it then held."""
    late = line["status"] in FINISHED and line.get("seconds", 0) > seconds
    return "time_limit" if late else line["status"]


class Conditions(NamedTuple):
    """What a run was made under. In a merge, one line stands for all with the same conditions."""

    seconds: float | None
    megabytes: float | None  # only if it ran out of memory
    files: frozenset[str]


def conditions_of(line: Line, history: History) -> Conditions:
    """The conditions of a `line` of this record.

    Each record has its own names for snapshots, so its files are known by the experiments for which
    they count. If they count for none, they are like no other record's.
    """
    files = frozenset(line.get("snapshots", ()))
    if files:
        files = frozenset(history.experiments_counting(files)) or files
    megabytes = line.get("mb_limit") if line["status"] == "memory_limit" else None
    return Conditions(line.get("limit"), megabytes, files)


def disagreement(line: Line, other: Line) -> str | None:
    """How two lines of one run, made with the same files, contradict each other, if they do."""
    instances = {line.get("instance"), other.get("instance")} - {None}
    if len(instances) > 1:
        return "have different instances"
    # A library solver that ends by itself is repeatable. A user's need not be.
    repeatable = not key_of(line).has_own_solver and line.get("code") == other.get("code")
    ended = line["status"] in FINISHED and other["status"] in FINISHED
    if repeatable and ended and line.get("length") != other.get("length"):
        return f"have the lengths {other.get('length')} and {line.get('length')}"
    return None
