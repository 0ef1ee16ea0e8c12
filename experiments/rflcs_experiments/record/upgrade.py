"""Brings the lines of earlier formats up to date as they are loaded. The file stays as it is."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from rflcs_experiments.record.experiment import Experiment, Point
from rflcs_experiments.record.files import Files, content_digest
from rflcs_experiments.record.provenance import hardware_id, machines_of
from rflcs_experiments.record.runs import Line, key_of
from rflcs_experiments.record.snapshots import Snapshot
from rflcs_plots.numerals import share_of_n

FORMAT = 4


class Upgrader:
    """Takes a record's lines in their order, and gives those that stand for each today.

    - Format 1 names no machine in a run's line, and has a line for each skipped run.
    - Format 2 lists the files that commands seemed to write.
    - Formats 1 and 2 do not say which sizes were written as a share of n.
    - Format 3 has the files that a run read in its line, and the versions that count in the plan.
    """

    def __init__(self) -> None:
        self._format = FORMAT
        self._machine = ""
        self._reads: dict[str, Files] = {}  # by their digests
        self._snapshots: dict[str, Snapshot] = {}
        self._files_that_count: dict[str, Files] = {}  # by experiment

    def upgrade(self, line: Line) -> Iterator[Line]:
        if "session" in line:
            self._format = line.get("format", FORMAT)
            names = {hardware_id(machine) for machine in machines_of(line["session"])}
            self._machine = names.pop() if len(names) == 1 else ""
            if self._format == FORMAT:
                yield from self.last_lines()
            yield line
        elif self._format == FORMAT:
            yield line
        elif "status" in line:
            yield from self._run(line)
        elif "experiment" in line:
            yield {"experiment": self._plan(line["experiment"])}
        elif "files" in line:
            self._files_that_count[line["of"]].update(line["files"])
        elif "output" not in line:
            yield line

    def last_lines(self) -> Iterator[Line]:
        """Which snapshots count for each plan is known only after the last of the old lines."""
        for experiment, files in self._files_that_count.items():
            counting = {
                name: snapshot.files.items() <= files.items()
                for name, snapshot in self._snapshots.items()
            }
            yield {"counting": counting, "of": experiment}
        self._files_that_count.clear()

    def _run(self, line: Line) -> Iterator[Line]:
        if self._format == 1:
            line = {"legacy": True, "machine": self._machine} | line
        key = key_of(line)
        if key.is_own:
            reads = line.pop("reads", {})
            if isinstance(reads, str):  # the digest of an earlier line's
                reads = self._reads[reads]
            self._reads[_digest(reads)] = reads
            owner = key.solver if key.has_own_solver else key.generator
            if line.pop("reads_assumed", False):
                snapshot = Snapshot(owner, assumed=reads, starts_processes=True)
            else:
                snapshot = Snapshot(owner, read=reads)
            name = _digest(vars(snapshot))
            if name not in self._snapshots:
                self._snapshots[name] = snapshot
                yield snapshot.line(name)
            line["snapshots"] = [name]
        yield line

    def _plan(self, stored: Line) -> Line:
        experiment = Experiment(**stored)
        self._files_that_count[experiment.name] = dict(stored.get("files", {}))
        if any("written" not in point for point in stored["points"]):
            _estimate_written(experiment.points)
        if self._format == 1:
            experiment.legacy = True
            for entry in experiment.solvers:
                entry.skip_harder = None
        return experiment.stored()


def _digest(value: Any) -> str:
    return content_digest(json.dumps(value, sort_keys=True).encode())


def _estimate_written(points: list[Point]) -> None:
    """Fill in `Point.written` for a plan that was stored without it.

    A size counts as a share of n if that share occurs at several n, and at no fewer than the size
    itself does. In a tie it counts as both.
    """
    for name in ("alphabet", "m"):
        sized = [
            (point, point.n, size)
            for point in points
            if point.n and not point.source and type(size := point.parameters.get(name)) is int
        ]
        shares = {(n, size): _simplest_share(size, n) for _, n, size in sized}
        with_share = Counter(shares.values())
        with_size = Counter(size for _, size in shares)
        for point, n, size in sized:
            share = shares[n, size]
            if with_share[share] >= max(2, with_size[size]):
                tie = with_share[share] == with_size[size]
                point.written[name] = [size, share_of_n(share)] if tie else [share_of_n(share)]


def _simplest_share(size: int, n: int) -> Fraction:
    """A share of n that rounds down to the size, with a denominator of at most 16 if one does.

    >>> _simplest_share(12, 100), _simplest_share(25, 1000)
    (Fraction(1, 8), Fraction(1, 40))
    """
    exact = Fraction(size, n)
    if exact.denominator > 16:
        for denominator in range(1, 17):
            share = Fraction(math.ceil(exact * denominator), denominator)
            if math.floor(share * n) == size:
                return share
    return exact
