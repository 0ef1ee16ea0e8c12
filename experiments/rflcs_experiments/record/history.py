"""The format of `runs.jsonl`, and its reader. Of two lines on one thing, the later holds."""

import json
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from rflcs import InputError
from rflcs_experiments.record.experiment import Experiment, RunKey

FILE_NAME = "runs.jsonl"
FORMAT = 1

Line: TypeAlias = dict[str, Any]


@dataclass
class History:
    sessions: list[Line] = field(default_factory=list)
    experiments: dict[str, Line] = field(default_factory=dict)
    runs: dict[RunKey, Line] = field(default_factory=dict)

    def add(self, line: Line) -> None:
        if "status" in line:
            self.runs[key_of(line)] = line
        elif "experiment" in line:
            self.experiments[Experiment(**line["experiment"]).name] = line["experiment"]
        else:
            self.sessions.append(line["session"])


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
