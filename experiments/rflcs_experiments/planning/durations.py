"""How long runs will take, going by the reference runs that ship with the package."""

import csv
import sys
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from rflcs_experiments.record.experiment import Experiment, PlannedRun
from rflcs_experiments.record.history import existing_history
from rflcs_experiments.record.serving import FINISHED, served

TABLE = Path(__file__).with_name("durations.csv")
_OVERHEAD_SECONDS = 0.02


class _Reference(NamedTuple):
    seconds: float  # the mean of the runs that ended by themselves
    stopped: float  # the share of the others, which hit the time limit or were skipped


def expected_seconds(run: PlannedRun) -> float | None:
    """None where no reference run has this solver at this point."""
    known, limit = _references().get(run.key[:2]), run.limits.seconds
    if known is None:
        return None
    ended = (1 - known.stopped) * min(known.seconds, limit)
    return _OVERHEAD_SECONDS + ended + known.stopped * limit


def presumed_out_of_reach(run: PlannedRun) -> bool:
    known = _references().get(run.key[:2])
    return known is not None and (known.stopped == 1 or known.seconds > 2 * run.limits.seconds)


@cache
def _references() -> dict[tuple[str, ...], _Reference]:
    with TABLE.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return {(s, p): _Reference(float(seconds), float(stopped)) for s, p, seconds, stopped in rows}


def table_of(folders: Iterable[Path]) -> list[list[str]]:
    times: dict[tuple[str, ...], list[float | None]] = defaultdict(list)
    for history in map(existing_history, folders):
        for stored in history.experiments.values():
            for run, line in served(history, Experiment(**stored)):
                ended = line["status"] in (*FINISHED, "memory_limit", "unavailable", "error")
                times[run.key[:2]].append(line.get("seconds", 0) if ended else None)
    rows = [["solver", "point", "seconds", "stopped"]]
    for key, own in sorted(times.items()):
        mean = fmean([seconds for seconds in own if seconds is not None] or [0])
        rows.append([*key, f"{round(mean, 3):.2g}", f"{own.count(None) / len(own):.2g}"])
    return rows


if __name__ == "__main__":
    with TABLE.open("w", encoding="utf-8", newline="") as out:
        csv.writer(out, lineterminator="\n").writerows(table_of(map(Path, sys.argv[1:])))
