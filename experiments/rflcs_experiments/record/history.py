"""The lines of `runs.jsonl`, and its loader. docs/results.md describes the format."""

import json
import re
import sys
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from rflcs import InputError
from rflcs_experiments.record.files import Files
from rflcs_experiments.record.provenance import hardware_id, machines_of
from rflcs_experiments.record.runs import Line, RunKey, key_of
from rflcs_experiments.record.snapshots import Snapshot
from rflcs_experiments.record.upgrade import FORMAT, Upgrader
from rflcs_experiments.record.user_files import RECORD_FILE

FILE_NAME = RECORD_FILE
_START = b'{"format":0,"session":{'  # of a record, with any digit


@dataclass
class History:
    """The lines of a record, sorted by kind.

    Attributes:
        folder: The folder of results.
        sessions: A description of each invocation.
        experiments: The latest plan of each name, as `Experiment.stored` gives it.
        runs: Every line on each run, oldest first.
        retimed: The `machine`, `code` and `seconds` of stored runs, `then` and when timed `again`.
        snapshots: The versions of the user's files that runs were made with, by name.
        outputs: The files that runs have made, for the name of each config's folder.
    """

    folder: Path = Path()
    sessions: list[Line] = field(default_factory=list)
    experiments: dict[str, Line] = field(default_factory=dict)
    runs: dict[RunKey, list[Line]] = field(default_factory=dict)
    retimed: list[Line] = field(default_factory=list)
    snapshots: dict[str, Snapshot] = field(default_factory=dict)
    outputs: dict[str, Files] = field(default_factory=dict)

    def add(self, line: Line) -> None:
        """Take in the record's next line."""
        if "status" in line:
            self.runs.setdefault(key_of(line), []).append(line)
        elif "experiment" in line:
            self.experiments[line["experiment"]["name"]] = line["experiment"]
        elif "retimed" in line:
            self.retimed.append(line["retimed"])
        elif "snapshot" in line:
            more = Snapshot(**{key: line[key] for key in line if key != "snapshot"})
            self.snapshots.setdefault(line["snapshot"], Snapshot(more.owner)).add(more)
        elif "counting" in line:
            plan = self.experiments[line["of"]]
            counts = dict.fromkeys(plan["snapshots"], True) | line["counting"]
            plan["snapshots"] = sorted(name for name in counts if counts[name])
        elif "outputs" in line:
            outputs = self.outputs.setdefault(line["in"], {})
            outputs.update(line["outputs"])
            for name in line["outputs"]:
                if outputs[name] is None:
                    del outputs[name]
        else:
            self.sessions.append(line["session"])

    def experiments_counting(self, snapshots: Collection[str]) -> list[str]:
        """The names of the experiments for which all these snapshots count."""
        plans = self.experiments.values()
        return [plan["name"] for plan in plans if all(s in plan["snapshots"] for s in snapshots)]

    def machines(self) -> dict[str, Line]:
        """The description of each machine that a session used, by its name."""
        described = (machine for session in self.sessions for machine in machines_of(session))
        return {hardware_id(machine): machine for machine in described}

    def machine_names(self) -> dict[str, str]:
        """Format 1 lacks a processor's model: its machine is the one later one that fits."""
        fitting = defaultdict(list)
        for name, machine in self.machines().items():
            if machine.get("cpu_model"):
                fitting[hardware_id(machine | {"cpu_model": None})].append(name)
        return {vague: names[0] for vague, names in fitting.items() if len(names) == 1}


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
    path = folder / FILE_NAME
    history = History(folder)
    if not path.exists():
        return history
    upgrader = Upgrader()
    damaged = []
    with path.open(encoding="utf-8-sig", errors="replace") as lines:
        for number, text in enumerate(lines, 1):
            is_sound = not text.strip() or _add_text(history, upgrader, text)
            # An unfinished last line is what a kill leaves behind, and no damage.
            if not is_sound and text.endswith("\n"):
                damaged.append(number)
    for line in upgrader.last_lines():
        history.add(line)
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


def _add_text(history: History, upgrader: Upgrader, text: str) -> bool:
    try:
        line = json.loads(text)
        version = line.get("format", FORMAT)
        if version <= FORMAT:
            for upgraded in upgrader.upgrade(line):
                history.add(upgraded)
            return True
    except (ValueError, KeyError, TypeError, AttributeError):
        return False
    path = history.folder / FILE_NAME
    raise InputError(
        f"{path} has format {version}, and this rflcs reads up to format {FORMAT}: upgrade rflcs"
    )
