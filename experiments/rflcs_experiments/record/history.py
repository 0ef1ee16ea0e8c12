"""The format of `runs.jsonl`, and its loader. Only this module knows about earlier formats."""

import json
import math
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias

from rflcs import InputError
from rflcs_experiments.record.experiment import Experiment, PlannedRun, Point, RunKey
from rflcs_experiments.record.files import Files, content_digest
from rflcs_experiments.record.provenance import hardware_id
from rflcs_plots.numerals import share_of_n

FILE_NAME = "runs.jsonl"
FORMAT = 3
_START = b'{"format":0,"session":{'  # of a record, with any digit

Line: TypeAlias = dict[str, Any]

# Marks the plans and runs of format 1. It is written out when they are merged into a new record.
_LEGACY = "legacy"
# Release 0.2.0 gave all its runs this digest of the whole library, not one for each solver.
_WHOLE_LIBRARY = "0.2.0+30a4ea05"


@dataclass
class History:
    """The lines of a record, sorted by kind.

    Attributes:
        sessions: A description of each invocation.
        experiments: The latest plan of each name, as `Experiment.stored` gives it.
        runs: Every line on each run, oldest first.
        retimed: The `machine`, `code` and `seconds` of stored runs, `then` and when timed `again`.
    """

    sessions: list[Line] = field(default_factory=list)
    experiments: dict[str, Line] = field(default_factory=dict)
    runs: dict[RunKey, list[Line]] = field(default_factory=dict)
    retimed: list[Line] = field(default_factory=list)
    _reads: dict[str, Files] = field(default_factory=dict)  # by their digests
    _left_out: Line = field(default_factory=dict)  # of a run's line, in a session of format 1

    def add(self, line: Line) -> None:
        """Take in the record's next line, and bring it up to date."""
        if "status" in line:
            line = self._left_out | line
            if isinstance(reads := line.get("reads"), str):
                line["reads"] = self._reads[reads]
            elif reads:
                line["reads"] = self._reads.setdefault(_reads_digest(reads), reads)
            self.runs.setdefault(key_of(line), []).append(line)
        elif "experiment" in line:
            stored = _migrated_plan(line["experiment"], in_format_1=bool(self._left_out))
            self.experiments[stored["name"]] = stored
        elif "retimed" in line:
            self.retimed.append(line["retimed"])
        elif "files" in line:
            self.experiments[line["of"]]["files"].update(line["files"])
        elif "output" not in line:  # format 2 listed the files that commands seemed to write
            self._left_out = _left_out(line["session"]) if line.get("format") == 1 else {}
            self.sessions.append(line["session"])

    def shortened(self, line: Line) -> Line:
        """The next line as it is written: `reads` that an earlier run had too become a digest."""
        known = "reads" in line and (digest := _reads_digest(line["reads"])) in self._reads
        return line | {"reads": digest} if known else line

    def line_under_own_limit(
        self, name: str, run: PlannedRun, why_not: Callable[[Line, PlannedRun], str | None]
    ) -> Line | None:
        """Find a result as format 1 did, whose plans show a run under the limit it was made with.

        Args:
            name: The experiment's name.
            run: One of its runs.
            why_not: The rule of reuse, which holds for the lines that were added since.

        Returns:
            The run's latest such line. None if it has none, or the plan is of a later format.
        """
        if self.experiments.get(name, {}).get(_LEGACY):
            for line in reversed(self.runs.get(run.key, ())):
                if line.get(_LEGACY) or why_not(line, run) is None:
                    return line
        return None

    def machines(self) -> dict[str, Line]:
        """The description of each machine that a session used, by its name."""
        described = (machine for session in self.sessions for machine in _machines(session))
        return {hardware_id(machine): machine for machine in described}

    def machine_names(self) -> dict[str, str]:
        """Format 1 lacks a processor's model: its machine is the one later one that fits."""
        fitting = defaultdict(list)
        for name, machine in self.machines().items():
            if machine.get("cpu_model"):
                fitting[hardware_id(machine | {"cpu_model": None})].append(name)
        return {vague: names[0] for vague, names in fitting.items() if len(names) == 1}


def _reads_digest(reads: Files) -> str:
    return content_digest(json.dumps(reads, sort_keys=True).encode())


def _machines(session: Line) -> list[Line]:
    return session.get("workers") or ([session["machine"]] if "machine" in session else [])


def _left_out(session: Line) -> Line:
    names = set(map(hardware_id, _machines(session)))
    return {_LEGACY: True, "machine": names.pop() if len(names) == 1 else ""}


def _migrated_plan(stored: Line, in_format_1: bool) -> Line:
    experiment = Experiment(**stored)
    if any("written" not in point for point in stored["points"]):
        _estimate_written(experiment.points)
    if not (in_format_1 or stored.get(_LEGACY)):
        return experiment.stored()
    for entry in experiment.solvers:
        entry.skip_harder = None  # format 1 has a line for each skipped run
    return experiment.stored() | {_LEGACY: True}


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
        return code.partition("+")[0] != version.partition("+")[0]
    return code != version


def merged_plan_line(experiment: Experiment, sources: Iterable[History]) -> Line:
    """The line that stores an `experiment` which was merged from the records `sources`."""
    legacy = any(source.experiments.get(experiment.name, {}).get(_LEGACY) for source in sources)
    return {"experiment": experiment.stored() | ({_LEGACY: True} if legacy else {})}


def key_of(line: Line) -> RunKey:
    """The key of a run's line."""
    return RunKey(line["solver"], line["point"], line["seed"], line["run"])


def encode_line(line: Line) -> bytes:
    """A line as the file holds it, with its newline."""
    return json.dumps(line, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def read_history(folder: Path) -> History:
    """Read a folder's record. Damaged lines are passed over, with a note on standard error.

    Args:
        folder: A folder of results, which need not exist.

    Returns:
        Its lines, which are none where there is no record.

    Raises:
        InputError: The file is no record, or has a newer format.
    """
    path, history, damaged = folder / FILE_NAME, History(), []
    if not path.exists():
        return history
    with path.open(encoding="utf-8-sig", errors="replace") as lines:
        for number, text in enumerate(lines, 1):
            # An unfinished last line is what a kill leaves behind, and no damage.
            if text.strip() and not _add_text(history, text, path) and text.endswith("\n"):
                damaged.append(number)
    if not (history.sessions or history.runs or _is_cut_short(path)):
        raise InputError(f"{path} is not a record of rflcs runs")
    if damaged:
        print(
            f"rflcs: {path}: ignored {len(damaged)} damaged line(s), from line {damaged[0]}",
            file=sys.stderr,
        )
    return history


def _is_cut_short(path: Path) -> bool:
    """Whether the file is blank, or the unfinished first line of a record."""
    with path.open("rb") as file:
        first, rest = file.readline(), file.read(1)
    start = re.sub(rb"\d", b"0", first[: len(_START)])
    return not rest and (not first.strip() or (_START.startswith(start) and b"\n" not in first))


def existing_history(folder: Path) -> History:
    """As `read_history`, but a folder without a record raises `InputError` too."""
    if not (folder / FILE_NAME).is_file():
        raise InputError(f"{folder} holds no {FILE_NAME}: name the --out folder of an `rflcs run`")
    return read_history(folder)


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
