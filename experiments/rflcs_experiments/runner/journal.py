"""What a run writes down as it goes, in files that outlast a kill: its reports, and what it opens.

A pipe would wake the supervisor for each entry, on the solver's clock and perhaps on its core.
"""

import os
import pickle
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from rflcs_experiments.runner.replies import Report, Trace

_FOLDER = "journal"
_LEAST_BYTES_TO_THIN = 2**24


class Journal:
    """In a worker: writes entries, from any thread. Each of its forks has a file of its own."""

    def __init__(self, scratch: Path) -> None:
        self._folder = scratch / _FOLDER
        self._folder.mkdir(exist_ok=True)
        self._lock = threading.RLock()
        self._bytes = 0
        self._open()

    def add(self, entry: Any) -> None:
        if os.getpid() != self._pid:
            self._lock = threading.RLock()
            self._open()
        with self._lock:
            self._bytes += self._file.write(pickle.dumps(entry))
            if self._bytes > self._thin_at_bytes:
                self._thin()

    def take(self) -> list[Any]:
        """Remove and return the entries, once the worker's forks have ended."""
        entries: list[Any] = []
        if self._bytes:
            entries += _entries_in(self._path)
            self._file.close()
            self._path.unlink()  # to empty a file may mean waiting for the disk
            self._open()
        for name in os.listdir(self._folder):
            if name != self._path.name:
                entries += _entries_in(self._folder / name)
                (self._folder / name).unlink()
        return entries

    def _open(self) -> None:
        self._pid = os.getpid()
        self._path = self._folder / str(self._pid)
        self._file = self._path.open("ab", buffering=0)
        self._bytes = self._file.tell()
        self._thin_at_bytes = 2 * self._bytes + _LEAST_BYTES_TO_THIN

    def _thin(self) -> None:
        """Keep only the reports that the trace would, as long solutions could fill the disk."""
        entries = list(_entries_in(self._path))
        others = [entry for entry in entries if not isinstance(entry, Report)]
        draft = self._path.with_suffix(".draft")
        draft.write_bytes(b"".join(map(pickle.dumps, others + Trace.of(entries).points)))
        self._file.close()
        draft.replace(self._path)
        self._open()


def left_in(scratch: Path) -> list[Any]:
    """The entries that a worker had written when it died."""
    return [entry for path in scratch.glob(f"{_FOLDER}/*") for entry in _entries_in(path)]


def _entries_in(path: Path) -> Iterator[Any]:
    # The last entry of a process that was killed may be cut short.
    with path.open("rb") as file, suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(file)
