"""How a record refers to a user's files: by their digests, under names that tell nothing.

A file in the config's folder is named by its path from there, with each step replaced by a digest.
That leads back to the file, also after the folder has moved. Any other file is named by a random
token, and only a table on the user's own machine says which path that stands for.
"""

import hashlib
import json
import os
import secrets
import stat
import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

Files: TypeAlias = dict[str, str]  # the digest of each name

ABSENT = ""  # in place of a digest: there was no such file
UNSTEADY = "?"  # it changed while a run was using it

_TOKEN_MARK = "@"
_MOST_DIGESTED_BYTES = 2**28  # a larger file is known by its size and date


def name_of(path: Path, folder: Path) -> str:
    """The name of a `path`, as seen from a `folder`.

    >>> name_of(Path("/home/jane/paper/lib/k.txt"), Path("/home/jane/paper")).count("/")
    1
    """
    try:
        steps = Path(os.path.relpath(path, folder)).parts or (os.curdir,)
    except ValueError:  # they are on two drives
        return _outside_paths().token_of(str(path))
    if steps[0] == os.pardir and steps[-1] != os.pardir:
        return _outside_paths().token_of(os.path.join(*steps))
    return "/".join(map(_hidden, steps))


def is_outside(name: str) -> bool:
    """Whether a name is the token of a file outside the folder."""
    return name.startswith(_TOKEN_MARK)


def _hidden(step: str) -> str:
    return step if step in (os.curdir, os.pardir) else content_digest(os.fsencode(step))[:8]


def located(names: Iterable[str], folder: Path) -> dict[str, Path]:
    """The path of each of these `names` that leads from the `folder` to something."""

    @cache
    def entries_of(parent: Path) -> dict[str, Path]:
        entries = {os.curdir: parent, os.pardir: parent.parent}
        return entries | {_hidden(entry): parent / entry for entry in os.listdir(parent)}

    found = {}
    for name in names:
        path = folder
        with suppress(KeyError, OSError):
            if is_outside(name):
                path = Path(os.path.normpath(folder / _outside_paths().paths[name]))
                path.stat()
            else:
                for step in name.split("/"):
                    path = entries_of(path)[step]
            found[name] = path
    return found


class _OutsidePaths:
    """The private table of tokens. Each line of its file has a token and a relative path."""

    def __init__(self, file: Path) -> None:
        self.paths: dict[str, str] = {}
        self._file = file
        self._lock = threading.Lock()
        lines = []
        with suppress(OSError):
            lines = file.read_bytes().splitlines()
        for line in lines:
            with suppress(ValueError, TypeError):
                token, path = json.loads(line)
                self.paths[token] = path
        self._tokens = {path: token for token, path in reversed(self.paths.items())}

    def token_of(self, path: str) -> str:
        with self._lock:
            if path not in self._tokens:
                token = _TOKEN_MARK + secrets.token_hex(6)
                self._tokens[path] = token
                self.paths[token] = path
                with suppress(OSError):  # without the table, runs that used the file are redone
                    self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                    with self._file.open("a") as file:
                        file.write(json.dumps([token, path]) + "\n")
            return self._tokens[path]


@cache
def _outside_paths() -> _OutsidePaths:
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    return _OutsidePaths(Path(state, "rflcs", "paths.jsonl"))


def reread_outside_paths() -> None:
    """Another process may have added to the table since this one read it."""
    _outside_paths.cache_clear()


def content_digest(content: bytes) -> str:
    """Ten hexadecimal digits."""
    return hashlib.sha256(content).hexdigest()[:10]


class FileState(NamedTuple):
    """What changes with any edit of a file."""

    inode: int
    size: int
    modified_ns: int
    changed_ns: int


def file_state(path: Path | str) -> FileState | None:
    """None for anything but a regular file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    return FileState(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def file_digest(path: Path | str) -> str:
    """The `content_digest` of a file, or `ABSENT`. It is read again only once it has changed."""
    state = file_state(path)
    with suppress(OSError):
        return _digest_in_state(os.fspath(path), state) if state else ABSENT
    return ABSENT


@lru_cache(maxsize=50_000)
def _digest_in_state(path: str, state: FileState) -> str:
    if state.size > _MOST_DIGESTED_BYTES:
        return content_digest(f"{state.size} {state.modified_ns}".encode())
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:10]
