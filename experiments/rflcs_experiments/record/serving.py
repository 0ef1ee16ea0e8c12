"""The one rule of reuse: a stored run serves a planned one if doing it again gives the same row."""

from collections.abc import Iterator

from rflcs_experiments.record.experiment import Entry, Experiment, Limits, PlannedRun
from rflcs_experiments.record.history import History, Line
from rflcs_experiments.record.skipping import skipped_runs

FINISHED = ("optimal", "feasible")
_SKIPPED = {"status": "skipped"}


def objection(line: Line, entry: Entry, limits: Limits) -> str | None:
    """Why a stored run does not serve under these limits, if it does not."""
    if line["status"] == "skipped":
        return "they were skipped before"
    if line["status"] == "unavailable":
        return None
    if not _serves_time(line, entry, limits):
        return f"the stored runs had a time limit of {line.get('limit', 0):g} s"
    if not _serves_memory(line, entry, limits):
        return "the stored runs had another memory limit"
    return None


def _serves_time(line: Line, entry: Entry, limits: Limits) -> bool:
    if line.get("limit") == limits.seconds:
        return True
    if line["status"] == "time_limit" or (entry.plans_by_limit and line["status"] != "optimal"):
        return False
    return line.get("seconds", 0) <= limits.seconds


def _serves_memory(line: Line, entry: Entry, limits: Limits) -> bool:
    stored = line.get("mb_limit", limits.megabytes)
    # An exact solver that ends without a proof has given up for want of memory.
    if line["status"] == "memory_limit" or (entry.exact and line["status"] == "feasible"):
        return stored == limits.megabytes if limits.states_memory else stored >= limits.megabytes
    return not limits.states_memory or line.get("mb", 0) <= limits.megabytes


def serving(history: History, run: PlannedRun) -> Line | None:
    """Of those that serve: the one redone last, else one made under this limit, else the latest."""
    best = None
    for line in history.runs.get(run.key, ()):
        serves = objection(line, run.entry, run.limits) is None
        if serves and (best is None or _rank(line, run) >= _rank(best, run)):
            best = line
    return best


def _rank(line: Line, run: PlannedRun) -> tuple[int, bool]:
    return line.get("redo", 0), line.get("limit") == run.limits.seconds


def status_under(line: Line, seconds: float) -> str:
    """A run that ended after the limit is unfinished at that limit, whatever it then held."""
    late = line["status"] in FINISHED and line.get("seconds", 0) > seconds
    return "time_limit" if late else line["status"]


def out_of_reach(line: Line | None, run: PlannedRun) -> bool:
    limited = ("time_limit", "memory_limit")
    return line is not None and status_under(line, run.limits.seconds) in limited


def served(history: History, experiment: Experiment) -> Iterator[tuple[PlannedRun, Line]]:
    """Each planned run that has a result, with its line as the planned limits make it."""
    runs = list(experiment.planned())
    skipped = set()
    if not experiment.legacy:
        skipped = skipped_runs(runs, lambda run: out_of_reach(serving(history, run), run))
    for index, run in enumerate(runs):
        line, limit = _SKIPPED if index in skipped else serving(history, run), run.limits.seconds
        if experiment.legacy and (stored := _as_in_format_1(history, run)):
            line, limit = stored, stored.get("limit", limit)
        if line is not None:
            status = status_under(line, limit)
            same = status == line["status"] and limit == line.get("limit")
            yield run, line if same else line | {"status": status, "limit": limit}


def _as_in_format_1(history: History, run: PlannedRun) -> Line | None:
    for line in reversed(history.runs.get(run.key, ())):
        if line.get("legacy") or objection(line, run.entry, run.limits) is None:
            return line
    return None
