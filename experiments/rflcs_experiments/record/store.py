"""The one writer of a folder's `runs.jsonl`."""

import json
import os
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from rflcs import RflcsError
from rflcs_experiments.record.history import FILE_NAME, encode_line, read_history
from rflcs_experiments.record.locks import try_lock
from rflcs_experiments.record.runs import Line

_RESERVE_BYTES = 2**18
_SYNC_SECONDS = 1.0


class StoreError(RflcsError):
    """The folder is in use, or cannot take more."""


class Store:
    """Appends whole lines, from any thread, and holds the folder's lock until it is closed.

    A reserve file, which has no name, keeps room for the runs under way when the disk fills up.

    Args:
        folder: The folder of results, which is made if need be.

    Raises:
        StoreError: Another process is writing to the folder.
        InputError: Its `runs.jsonl` is no record, or has a newer format.
    """

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder = folder
        self._path, self._reserve = folder / FILE_NAME, ExitStack()
        self._file = self._path.open("a+b", buffering=0)
        self._writing = threading.Lock()
        self._synced = time.monotonic()
        try:
            self._lock()
            self.history = read_history(folder)
            self._repair_last_line()
        except BaseException:
            self._file.close()
            raise
        with suppress(OSError):
            reserve = self._reserve.enter_context(tempfile.TemporaryFile(buffering=0, dir=folder))  # noqa: SIM115
            reserve.write(os.urandom(_RESERVE_BYTES))  # random: disks may compress

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._writing, self._file, suppress(OSError):
            self._reserve.close()
            os.fsync(self._file.fileno())

    def append(self, line: Line) -> None:
        """Store a line, and add it to `history`.

        Args:
            line: Any that docs/results.md lists.

        Raises:
            StoreError: The disk is full. The line went into the room that the reserve file kept,
                or else, if it is a run, to standard error.
        """
        with self._writing:
            encoded = encode_line(line)
            self.history.add(line)
            try:
                self._write(encoded)
            except OSError as error:
                self._rescue(encoded, is_run="status" in line)
                raise StoreError(
                    f"cannot write {self._path}: {error.strerror}. "
                    "Make room, then run the same command to resume"
                ) from None
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                with suppress(OSError):
                    os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def _lock(self) -> None:
        try:
            is_ours = try_lock(self._file)
        except OSError as error:  # some cluster file systems have no locks
            print(f"rflcs: {self._path} cannot be locked: {error.strerror}", file=sys.stderr)
            return
        if not is_ours:
            raise StoreError(
                f"another rflcs process is writing to {self.folder}: wait, or choose another --out"
            )

    def _repair_last_line(self) -> None:
        with self._path.open("rb") as lines:
            last = b"".join(line for line in lines if not line.endswith(b"\n"))
        if last and _is_whole_line(last):
            self._write(b"\n")
        elif last:
            self._file.truncate(self._file.seek(0, os.SEEK_END) - len(last))

    def _write(self, content: bytes) -> None:
        size = self._file.seek(0, os.SEEK_END)
        try:
            while content:
                content = content[self._file.write(content) :]
        except BaseException:
            self._file.truncate(size)
            raise

    def _rescue(self, encoded: bytes, is_run: bool) -> None:
        try:
            self._reserve.close()
            self._write(encoded)
        except OSError:
            if is_run:
                advice = f"rflcs: to keep this run, append the next line to {self._path}"
                sys.stderr.write(f"\n{advice}\n{encoded.decode()}")


def _is_whole_line(content: bytes) -> bool:
    try:
        json.loads(content)
    except ValueError:
        return False
    return True
