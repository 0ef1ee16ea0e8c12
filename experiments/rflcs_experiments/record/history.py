"""The format of `runs.jsonl`, and its reader, which brings lines of format 1 up to date."""

import json
import math
import sys
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias

from rflcs import InputError
from rflcs_experiments.record.experiment import Experiment, Point, RunKey, share_of_n
from rflcs_experiments.record.provenance import hardware_id

FILE_NAME = "runs.jsonl"
FORMAT = 2

Line: TypeAlias = dict[str, Any]


@dataclass
class History:
    """`runs` has every line on a run, oldest first, and `experiments` the latest plans."""

    sessions: list[Line] = field(default_factory=list)
    experiments: dict[str, Line] = field(default_factory=dict)
    runs: dict[RunKey, list[Line]] = field(default_factory=dict)
    own_solvers: dict[str, Line] = field(default_factory=dict)  # of any plan, by key
    outputs: set[str] = field(default_factory=set)  # files that commands name and write
    _legacy: Line = field(default_factory=dict)  # what format 1 left out of a run's line

    def add(self, line: Line) -> None:
        if "status" in line:
            self.runs.setdefault(key_of(line), []).append(self._legacy | line)
        elif "experiment" in line:
            stored = line["experiment"] | ({"legacy": True} if self._legacy else {})
            experiment = Experiment(**stored)
            outdated = any("written" not in point for point in stored["points"])
            if outdated:
                _estimate_written(experiment.points)
            self.experiments[experiment.name] = experiment.stored() if outdated else stored
            self.own_solvers |= {s["key"]: s for s in stored["solvers"] if s.get("definition")}
        elif "output" in line:
            self.outputs.add(line["output"])
        else:
            self._legacy = _left_out(line["session"]) if line.get("format") == 1 else {}
            self.sessions.append(line["session"])

    def machines(self) -> dict[str, Line]:
        described = (machine for session in self.sessions for machine in _machines(session))
        return {hardware_id(machine): machine for machine in described}

    def machine_names(self) -> dict[str, str]:
        """Format 1 lacks a processor's model: its machine is the one later one that fits."""
        fitting = defaultdict(list)
        for name, machine in self.machines().items():
            if machine.get("cpu_model"):
                fitting[hardware_id(machine | {"cpu_model": None})].append(name)
        return {vague: names[0] for vague, names in fitting.items() if len(names) == 1}


def _machines(session: Line) -> list[Line]:
    return session.get("workers") or ([session["machine"]] if "machine" in session else [])


def _left_out(session: Line) -> Line:
    names = set(map(hardware_id, _machines(session)))
    return {"legacy": True, "machine": names.pop() if len(names) == 1 else ""}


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


def key_of(line: Line) -> RunKey:
    return RunKey(line["solver"], line["point"], line["seed"], line["run"])


def encode_line(line: Line) -> bytes:
    return json.dumps(line, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def read_history(folder: Path) -> History:
    """All that a folder's record holds, which is nothing where there is no record."""
    path, history, damaged = folder / FILE_NAME, History(), []
    if not path.exists():
        return history
    with path.open(encoding="utf-8-sig", errors="replace") as lines:
        for number, text in enumerate(lines, 1):
            # An unfinished last line is what a kill leaves behind, and no damage.
            if text.strip() and not _add_text(history, text, path) and text.endswith("\n"):
                damaged.append(number)
    if damaged and not history.sessions:
        raise InputError(f"{path} is not a record of rflcs runs")
    if damaged:
        print(
            f"rflcs: {path}: ignored {len(damaged)} damaged line(s), from line {damaged[0]}",
            file=sys.stderr,
        )
    return history


def existing_history(folder: Path) -> History:
    if not (folder / FILE_NAME).is_file():
        raise InputError(f"{folder} holds no {FILE_NAME}: name the --out folder of an `rflcs run`")
    return read_history(folder)


def read_outputs(folder: Path) -> frozenset[str]:
    """`History.outputs` alone, at a fraction of the cost."""
    history = History()
    with suppress(OSError), (folder / FILE_NAME).open("rb") as lines:
        for line in lines:
            if line.startswith(b'{"output"'):
                _add_text(history, line.decode(errors="replace"), folder)
    return frozenset(history.outputs)


def _add_text(history: History, text: str, path: Path) -> bool:
    try:
        line = json.loads(text)
        version = line.get("format", FORMAT)
        if version <= FORMAT:
            history.add(line)
            return True
    except (ValueError, KeyError, TypeError, AttributeError):
        return False
    raise InputError(
        f"{path} has format {version}, and this rflcs reads up to format {FORMAT}: upgrade rflcs"
    )
