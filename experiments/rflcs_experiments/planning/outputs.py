"""Tells the files that a command writes, such as a log, from those that make it what it is."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from rflcs_experiments.config.commands import named_paths
from rflcs_experiments.record.experiment import Entry, Experiment
from rflcs_experiments.record.history import History
from rflcs_experiments.runner.methods.command import Command

_CODE = {".py", ".sh", ".bash", ".awk", ".pl", ".rb", ".r", ".jl", ".js", ".lua", ".jar", ".java"}
_DOCUMENTS = {".json", ".yaml", ".yml", ".toml", ".ini", ".cfg", ".conf", ".prm"}


class OutputWatch:
    """An output is a file that a run makes or that runs keep changing. Code is never one.

    One change may be the user's own edit, so it counts only where the file has grown and is no
    kind of settings file.
    """

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._named = {
            entry.key: named_paths(entry.method.words, entry.method.folder)
            for entry in entries
            if isinstance(entry.method, Command)
        }
        self._states = {path: _state(path) for own in self._named.values() for path in own}
        self._changes: Counter[Path] = Counter()

    def after_run_of(self, solver_key: str) -> Iterator[str]:
        for path, name in self._named.get(solver_key, {}).items():
            before, now = self._states[path], _state(path)
            if now == before or now is None or _is_code(path):
                continue
            self._states[path] = now
            self._changes[path] += 1
            grown = before is None or (now[0] > before[0] and path.suffix not in _DOCUMENTS)
            if grown or self._changes[path] > 1:
                yield name


def _state(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        if path.is_file():
            return path.stat().st_size, path.stat().st_mtime_ns
    return None


def _is_code(path: Path) -> bool:
    return path.suffix.lower() in _CODE or os.access(path, os.X_OK)


def with_stored_keys(experiment: Experiment, history: History) -> Experiment:
    """A solver keeps the key that it got before one of its files was known to be an output."""
    keys = {
        (stored["definition"], *_inputs(stored["files"], history)): key
        for key, stored in reversed(history.own_solvers.items())
    }
    entries = [
        entry.model_copy(
            update={"key": keys.get((entry.definition, *_inputs(entry.files, history)), entry.key)}
        )
        for entry in experiment.solvers
    ]
    return experiment.model_copy(update={"solvers": entries})


def _inputs(files: Sequence[Sequence[str]], history: History) -> list[str]:
    return [digest for name, digest in files if name not in history.outputs]
