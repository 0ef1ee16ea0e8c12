"""What Python sees a user's function import, open, list or start, through its audit events."""

import math
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from rflcs_experiments.record.files import UNSTEADY, FileState, file_digest, file_state
from rflcs_experiments.record.user_files import is_users_file, paths_named_by
from rflcs_experiments.runner.user_code import UserCode

_REPLACING = os.O_WRONLY | os.O_APPEND | os.O_TRUNC | os.O_EXCL
_FILE_CLOCK_LAG_NS = 20_000_000  # a file's date may come from a coarser clock than `time`'s


class Opened(NamedTuple):
    """An entry of the journal: one of the user's files, and its state before it was opened."""

    path: str
    flags: int
    state: FileState | None


class Listed(NamedTuple):
    """An entry of the journal: one of the user's folders, and the names in it."""

    path: str
    names: frozenset[str]


class Started(NamedTuple):
    """An entry of the journal: a process, with the words of its command if they are known."""

    time_ns: int
    words: tuple[str, ...] = ()
    folder: str = ""


class Seen(NamedTuple):
    """What a run did with the user's files. A path in the config's folder is relative to it."""

    read: dict[str, str]  # the digest of each
    listed: dict[str, frozenset[str]]
    written: set[str]
    started_process: bool


class Observer:
    """In a worker: writes down what one function does, while it is `watching`.

    Args:
        code: The function.
        folder: The config's.
        scratch: The worker's own folder.
        write: Adds an entry to the journal.
    """

    def __init__(
        self, code: UserCode, folder: Path, scratch: Path, write: Callable[[Any], None]
    ) -> None:
        self.changed_process = False  # in a way that cannot be undone
        self.is_own = lru_cache(maxsize=10_000)(partial(_is_own, code, folder, scratch))
        self._write = write
        self._noted: set[tuple[str, int | None]] = set()
        self._active: dict[str, Callable[..., None]] = {}
        self._handlers: dict[str, Callable[..., None]] = {
            "open": lambda path, _mode, flags: self._open(path, flags),
            "sqlite3.connect": lambda path: self._open(path, os.O_RDWR),
            "os.rename": lambda _old, new, *_: self._open(new, os.O_WRONLY),
            "import": lambda _name, path, *_: self._load_machine_code(path),
            "ctypes.dlopen": self._load_machine_code,
            "os.listdir": self._list,
            "os.scandir": self._list,
            "subprocess.Popen": lambda _program, words, cwd, *_: self._start(words, cwd),
            "os.system": self._start,
            "os.exec": lambda _program, words, *_: self._start(words),
            "os.posix_spawn": lambda _program, words, *_: self._start(words),
            "os.fork": self._start,
            "resource.setrlimit": self._change_process,
        }
        active = self._active

        def hook(event: str, arguments: tuple[Any, ...]) -> None:
            if event in active:
                active[event](*arguments)

        sys.addaudithook(hook)

    @contextmanager
    def watching(self) -> Iterator[None]:
        self._noted.clear()
        self._active.update(self._handlers)
        try:
            yield
        finally:
            self._active.clear()

    def _open(self, given: Any, flags: int) -> None:
        if path := self._new_own_path(given, flags):
            self._write(Opened(path, flags, file_state(path)))

    def _load_machine_code(self, given: Any) -> None:
        """It cannot be loaded afresh. A name without a folder is one of the system's libraries."""
        if given and os.path.dirname(given) and self.is_own(_absolute(given)):
            self._open(given, os.O_RDONLY)
            self._change_process()

    def _change_process(self, *_: Any) -> None:
        self.changed_process = True

    def _list(self, given: Any) -> None:
        caller = sys._getframe(2).f_globals.get("__name__", "")
        if caller.startswith("importlib"):  # it lists every folder that it might import from
            return
        if path := self._new_own_path(os.curdir if given is None else given, None):
            names: list[str] = []
            with suppress(OSError):
                names = os.listdir(path)
            self._write(Listed(path, frozenset(names)))

    def _start(self, words: Any = (), folder: Any = None) -> None:
        if isinstance(words, str | bytes | os.PathLike):
            words = [words]
        texts = tuple(map(os.fsdecode, words))
        self._write(Started(time.time_ns(), texts, _absolute(folder or os.curdir)))

    def _new_own_path(self, given: Any, flags: int | None) -> str | None:
        """The absolute path, if it is the user's and this run has not yet used it in this way."""
        if not isinstance(given, str | bytes | os.PathLike):
            return None
        path = _absolute(given)
        if (path, flags) in self._noted or not self.is_own(path):
            return None
        self._noted.add((path, flags))
        return path


def _is_own(code: UserCode, folder: Path, scratch: Path, path: str) -> bool:
    if _is_inside(path, scratch):
        return False
    return path == code.module or is_users_file(path, folder, code.package)


def _absolute(given: Any) -> str:
    """A step up from a symbolic link starts where the link leads."""
    before, step_up, after = os.fsdecode(given).rpartition(f"{os.pardir}{os.sep}")
    if step_up:
        after = os.path.join(os.path.realpath(before + step_up), after)
    return os.path.abspath(after)


def seen_in(entries: list[Any], folder: Path) -> Seen:
    """Sum up a journal's entries, after the run. A file that it wrote does not count as read."""
    starts = [entry for entry in entries if isinstance(entry, Started)]
    opened = [entry for entry in entries if isinstance(entry, Opened)]
    for start in starts:
        opened += _files_named(start, folder)
    first_start_ns = min((start.time_ns for start in starts), default=math.inf)

    read: dict[str, str] = {}
    written = set()
    for path, flags, state in opened:
        changed = file_state(path) != state
        if flags & _REPLACING or (changed and flags & os.O_RDWR):
            written.add(path)
        elif state and state.modified_ns > first_start_ns - _FILE_CLOCK_LAG_NS:
            continue  # a process of this run has written it
        elif changed:
            read[path] = UNSTEADY
        elif state or _is_inside(path, folder):  # a library looks for its settings in many places
            read.setdefault(path, file_digest(path))

    listed = {}
    for entry in entries:
        if isinstance(entry, Listed) and _is_lasting(entry, folder):
            listed[_relative(entry.path, folder)] = entry.names
    return Seen(
        read={_relative(path, folder): read[path] for path in read if path not in written},
        listed=listed,
        written={_relative(path, folder) for path in written if os.path.exists(path)},
        started_process=bool(starts),
    )


def _files_named(start: Started, folder: Path) -> Iterator[Opened]:
    for path in map(str, paths_named_by(start.words, Path(start.folder))):
        state = file_state(path)
        if state and is_users_file(path, folder):
            yield Opened(path, os.O_RDONLY, state)


def _is_lasting(listed: Listed, folder: Path) -> bool:
    """Whether a folder is no temporary one. One that is missing from the config's may yet come."""
    if os.path.isdir(listed.path):
        return listed.path != tempfile.gettempdir()
    return not listed.names and _is_inside(listed.path, folder)


def _is_inside(path: str, folder: Path) -> bool:
    return path.startswith(os.path.join(folder, ""))


def _relative(path: str, folder: Path) -> str:
    """On a cluster's node the config's folder may have another path."""
    return os.path.join(path, "").removeprefix(os.path.join(folder, "")).rstrip(os.sep)
