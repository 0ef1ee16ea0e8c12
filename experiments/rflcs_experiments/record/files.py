"""How a record refers to a user's files: by their digests, under names that tell nothing.

A name is the path from some folder, with each step replaced by a digest. So it gives away no
folder or user, and yet leads back to the file, also after the folder has moved.
"""

import hashlib
import os
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import TypeAlias

Files: TypeAlias = dict[str, str]  # the digest of each name

ABSENT = ""  # in place of a digest: there was no such file
UNSTEADY = "?"  # it changed while a run was using it


def name_of(path: Path, folder: Path) -> str:
    """The name of a `path`, as seen from a `folder`.

    >>> name_of(Path("/home/jane/lib/k.txt"), Path("/home/jane/paper")).count("/")
    2
    """
    return "/".join(map(_hidden, os.path.relpath(path, folder).split(os.sep)))


def _hidden(step: str) -> str:
    return step if step in (".", "..") else content_digest(os.fsencode(step))[:8]


def located(names: Iterable[str], folder: Path) -> dict[str, Path]:
    """The path of each of these `names` that leads from the `folder` to something."""
    listings: dict[Path, dict[str, str]] = {}
    found = {}
    for name in names:
        path = folder
        with suppress(KeyError, OSError):
            for step in name.split("/"):
                if step in (".", ".."):
                    path = path.parent if step == ".." else path
                    continue
                if path not in listings:
                    listings[path] = {_hidden(entry): entry for entry in os.listdir(path)}
                path /= listings[path][step]
            found[name] = path
    return found


def current(names: Iterable[str], folder: Path) -> Files:
    """The digests that the files of these `names`, as seen from the `folder`, have now."""
    absent = dict.fromkeys(names, ABSENT)
    return absent | {name: file_digest(path) for name, path in located(absent, folder).items()}


def content_digest(content: bytes) -> str:
    """Ten hexadecimal digits."""
    return hashlib.sha256(content).hexdigest()[:10]


def file_digest(path: Path) -> str:
    """The `content_digest` of a file, or `ABSENT`. It is read again only once it has changed."""
    state = file_state(path)
    with suppress(OSError):
        return _digest_in_state(path, state) if state else ABSENT
    return ABSENT


def file_state(path: Path) -> tuple[int, ...] | None:
    """What changes with any edit of a regular file. None for anything else."""
    with suppress(OSError):
        if path.is_file():
            status = path.stat()
            return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return None


@lru_cache(maxsize=10_000)
def _digest_in_state(path: Path, _state: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:10]
