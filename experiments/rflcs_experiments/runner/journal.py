"""What a run writes down as it goes, in files that outlast a kill: its reports, and what it opens.

A pipe would wake the supervisor for each entry, on the solver's clock and perhaps on its core.
"""

import io
import os
import pickle
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from rflcs_experiments.runner.replies import Report, Trace

_FOLDER = "journal"
_LEAST_BYTES_TO_THIN = 2**21


class Journal:
    """In a worker: writes entries, from any thread. Each of its forks has a file of its own.

    The worker's file serves many runs, as a new one would slow a quick run. None parts them.
    """

    def __init__(self, scratch: Path) -> None:
        self._folder = scratch / _FOLDER
        self._folder.mkdir(exist_ok=True)
        self._lock = threading.RLock()
        self._bytes = 0
        self._taken_bytes = 0
        self._open()

    def add(self, entry: Any) -> None:
        if os.getpid() != self._pid:
            self._lock = threading.RLock()
            self._open()
        with self._lock:
            self._bytes += self._file.write(pickle.dumps(entry))
            if self._bytes > self._thin_at_bytes:
                self._thin()

    def take(self, with_forks: bool) -> list[Any]:
        """The entries of the run that has just ended. Its forks must have ended too."""
        entries: list[Any] = []
        with self._lock:
            if self._bytes > self._taken_bytes:
                entries += self._own_entries()
                self._bytes += self._file.write(pickle.dumps(None))
                self._taken_bytes = self._bytes
        if with_forks:
            for name in set(os.listdir(self._folder)) - {self._path.name}:
                entries += _last_entries((self._folder / name).read_bytes())
                (self._folder / name).unlink()
        return entries

    def _open(self) -> None:
        self._pid = os.getpid()
        self._path = self._folder / str(self._pid)
        self._file = self._path.open("a+b", buffering=0)
        self._bytes = self._file.tell()
        self._taken_bytes = 0
        self._thin_at_bytes = 2 * self._bytes + _LEAST_BYTES_TO_THIN

    def _own_entries(self) -> list[Any]:
        self._file.seek(self._taken_bytes)
        return _last_entries(self._file.readall())

    def _thin(self) -> None:
        """Keep only the reports that the trace would, as long solutions could fill the disk."""
        entries = self._own_entries()
        others = [entry for entry in entries if not isinstance(entry, Report)]
        draft = self._path.with_suffix(".draft")
        draft.write_bytes(b"".join(map(pickle.dumps, others + Trace.of(entries).points)))
        self._file.close()
        draft.replace(self._path)
        self._open()


def left_in(scratch: Path) -> list[Any]:
    """The entries of the run during which a worker died."""
    files = scratch.glob(f"{_FOLDER}/*")
    return [entry for path in files for entry in _last_entries(path.read_bytes())]


def _last_entries(content: bytes) -> list[Any]:
    entries: list[Any] = []
    stream = io.BytesIO(content)
    # The last entry of a process that was killed may be cut short.
    with suppress(EOFError, pickle.UnpicklingError):
        while stream.tell() < len(content):
            entry = pickle.load(stream)
            if entry is None:
                entries.clear()
            else:
                entries.append(entry)
    return entries
