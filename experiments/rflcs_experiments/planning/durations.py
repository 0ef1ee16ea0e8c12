"""How long a run is expected to take, going by the means of the committed runs.

`make durations` writes those means to `durations.csv`, which ships with the package.
"""

import csv
import math
import sys
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from rflcs_experiments.record.experiment import Experiment, PlannedRun, Point
from rflcs_experiments.record.history import existing_history
from rflcs_experiments.record.reuse import results
from rflcs_experiments.record.runs import Line

MEANS_FILE = Path(__file__).with_name("durations.csv")

_OVERHEAD_SECONDS = 0.001  # of the harness, for each run
_NEARLY_ALL = 0.9
_MOST_ALPHABET_RATIO = 2  # between a point and the stored one that stands in for it


class Cell(NamedTuple):
    """One solver on the instances of one size."""

    solver: str  # its key
    generator: str
    n: int
    alphabet: int


class Mean(NamedTuple):
    """What the stored runs of a cell took."""

    seconds: float  # of those that ended by themselves
    stopped: float  # the share that reached their time limit, or were skipped


def expected_seconds(run: PlannedRun) -> float | None:
    """How long a `run` is expected to take, or None if no stored runs are like it."""
    mean = _mean_for(run)
    if mean is None:
        return None
    limit = run.limits.seconds
    if_it_ends = min(mean.seconds, limit)
    return (1 - mean.stopped) * if_it_ends + mean.stopped * limit + _OVERHEAD_SECONDS


def expected_to_hit_limit(run: PlannedRun) -> bool:
    """Whether the time limit is expected to stop every run at the point of this `run`."""
    mean = _mean_for(run)
    if mean is None or run.entry.is_anytime:
        return False
    return mean.stopped >= _NEARLY_ALL or mean.seconds > run.limits.seconds


def _mean_for(run: PlannedRun) -> Mean | None:
    cell = _cell_of(run.key.solver, run.point)
    return None if cell is None else _nearest_mean(cell, MEANS_FILE)


def _cell_of(solver: str, point: Point) -> Cell | None:
    """None where n and the alphabet say too little: for another m, or a file of no benchmark."""
    has_other_m = point.parameters.get("m", point.n) != point.n
    is_users_file = point.source and not point.published
    if not point.n or not point.alphabet or has_other_m or is_users_file:
        return None
    return Cell(solver, point.generator, point.n, point.alphabet)


@cache
def _nearest_mean(cell: Cell, path: Path) -> Mean | None:
    """The mean of the nearest stored cell that is at least as long, and has a like alphabet."""
    means = _read_means(path).get((cell.solver, cell.generator), {})
    distances = {}
    for stored in means:
        longer = math.log(stored.n / cell.n)
        wider = math.log(stored.alphabet / cell.alphabet)
        # An alphabet is alike if it has nearly the same size, or nearly the same share of n.
        unlikeness = min(abs(wider), abs(wider - longer))
        if longer >= 0 and unlikeness <= math.log(_MOST_ALPHABET_RATIO):
            distances[stored] = longer + 2 * unlikeness
    if not distances:
        return None
    return means[min(distances, key=distances.__getitem__)]


@cache
def _read_means(path: Path) -> dict[tuple[str, str], dict[Cell, Mean]]:
    """The means in a file, by solver and generator."""
    means: dict[tuple[str, str], dict[Cell, Mean]] = defaultdict(dict)
    with path.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    for solver, generator, n, alphabet, seconds, stopped in rows:
        cell = Cell(solver, generator, int(n), int(alphabet))
        means[solver, generator][cell] = Mean(float(seconds), float(stopped))
    return means


def means_in(folders: Iterable[Path]) -> dict[Cell, Mean]:
    """The mean of each cell in some folders of results, under the longest limit that it has had.

    Raises:
        InputError: A folder holds no record.
    """
    lines_by_limit: dict[Cell, dict[float, list[Line]]] = defaultdict(lambda: defaultdict(list))
    for history in map(existing_history, folders):
        for stored in history.experiments.values():
            for run, line in results(history, Experiment(**stored)):
                if cell := _cell_of(run.key.solver, run.point):
                    lines_by_limit[cell][line["limit"]].append(line)
    return {cell: _mean_of(lines[max(lines)]) for cell, lines in lines_by_limit.items()}


def _mean_of(lines: list[Line]) -> Mean:
    ended = [line for line in lines if line["status"] not in ("time_limit", "skipped")]
    seconds = fmean(line.get("seconds", 0) for line in ended) if ended else 0
    return Mean(seconds, stopped=1 - len(ended) / len(lines))


def write_means(means: dict[Cell, Mean]) -> None:
    """Replace `MEANS_FILE`."""
    with MEANS_FILE.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*Cell._fields, *Mean._fields])
        for cell, mean in sorted(means.items()):
            writer.writerow([*cell, f"{mean.seconds:.2g}", f"{mean.stopped:.2g}"])


if __name__ == "__main__":
    write_means(means_in(map(Path, sys.argv[1:])))
