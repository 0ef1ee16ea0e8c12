"""Observes which of the user's files a run reads. It is reused only while these stay the same.

Linux tells of each file that is opened. Elsewhere Python tells of its own, and a program that the
run starts is taken to have read the whole folder.
"""

import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.util import source_from_cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import rflcs
from rflcs_experiments.record.files import ABSENT, UNSTEADY, Files, file_digest, file_state, name_of
from rflcs_experiments.record.history import FILE_NAME

_SYSTEM = re.compile(
    r"/(usr/)?(s?bin|lib\w*|share|include)/|/(private/)?(proc|sys|dev|etc|run|System|Library)/"
    r"|/var/(cache|lib|run)/"
)
_INSTALLED = re.compile(  # parts of any Python, and caches
    r"/((site|dist)-packages|lib\w*/python[\d.]+t?|__pycache__|\.cache|\.git|\.pyenv)/"
    r"|/hsperfdata_"  # where each JVM looks at the files of the others
    r"|/(python[\d.]*|libpython[^/]*|pyvenv\.cfg|pybuilddir\.txt|[^/]*\._pth|\.python-version)$"
)
# The release stands for these.
_OURS = (
    f"{rflcs.__path__[0]}/",
    f"{Path(__file__).parents[1]}/",
    *(os.path.join(prefix, "lib", "") for prefix in (sys.prefix, sys.base_prefix)),
)

_REPLACING = os.O_WRONLY | os.O_APPEND | os.O_TRUNC | os.O_EXCL
_STARTS_PROGRAM = {"subprocess.Popen", "os.exec", "os.posix_spawn", "os.spawn", "os.system"}
_MOST_ASSUMED = 5000  # files of a folder, the nearest first
_WORKER_STARTED_NS = time.time_ns()


class Opened(NamedTuple):
    """A file that a run opens. Without a path: it may open any, unobserved."""

    path: str | None
    flags: int = os.O_RDONLY


class Reads:
    """In the supervisor: the user's files that one run has opened.

    Args:
        folder: The config's, from which the files are named.
        package: One that is the user's even if it is installed, or "".
        scratch: A folder with the harness's own files for the run.
    """

    def __init__(self, folder: Path, package: str, scratch: Path | None = None) -> None:
        self.assumed = False  # some files count because the run could not be observed
        self._folder = folder if folder.is_dir() else Path.cwd()  # it may be absent on a cluster
        self._package = package and f"-packages/{package}"
        self._ours = (*_OURS, str(scratch)) if scratch else _OURS
        self._states: dict[Path, tuple[int, ...] | None] = {}  # when first opened
        self._assumed_status: dict[Path, os.stat_result] = {}
        self._writable: set[Path] = set()
        self._written: set[Path] = set()

    def note(self, opened: str | None, flags: int) -> None:
        """Take in the fields of an `Opened`."""
        if opened is None:
            self._assume_folder()
        elif not flags & os.O_DIRECTORY and (path := self._users_file(opened)):
            self._states.setdefault(path, file_state(path))
            if flags & _REPLACING:
                self._written.add(path)
            elif flags & os.O_RDWR:
                self._writable.add(path)

    def files(self) -> Files:
        """The digests of what was read, or looked for in the folder, and not written by the run."""
        found = {}
        for path, before in self._states.items():
            changed = file_state(path) != before
            written = path in self._written or (changed and path in self._writable)
            if written or self._seems_output(path):
                continue
            digest = UNSTEADY if changed else file_digest(path)
            if digest != ABSENT or path.is_relative_to(self._folder):
                found[name_of(path, self._folder)] = digest
        return found

    def _users_file(self, opened: str) -> Path | None:
        if "/../" in opened:
            head, _, tail = opened.rpartition("/../")
            opened = os.path.join(os.path.realpath(f"{head}/.."), tail)
        with suppress(ValueError):
            if opened.endswith(".pyc"):  # Python reads this in place of a source that it matches
                opened = source_from_cache(opened)
        if self._package and re.search(rf"{self._package}[/.](?!.*__pycache__)", opened):
            return Path(opened)
        inner = opened.removeprefix(str(self._folder).rstrip("/"))
        inside = inner != opened and inner.startswith("/")
        if opened.startswith(self._ours) or _INSTALLED.search(inner if inside else opened):
            return None
        return Path(opened) if inside or not _SYSTEM.match(opened) else None

    def _assume_folder(self) -> None:
        if self.assumed:
            return
        self.assumed = True
        for path in islice(_files_under(self._folder), _MOST_ASSUMED):
            with suppress(OSError):
                self._assumed_status[path] = path.stat()
                self.note(str(path), os.O_RDONLY)

    def _seems_output(self, path: Path) -> bool:
        """Of a file that is only assumed to be read: it was written lately, and not read since."""
        with suppress(KeyError, OSError):
            before, now = self._assumed_status[path], path.stat()
            was_read = before.st_atime_ns > before.st_mtime_ns
            was_read |= before.st_ino == now.st_ino and before.st_atime_ns != now.st_atime_ns
            return not was_read and now.st_mtime_ns > _WORKER_STARTED_NS
        return False


def _files_under(top: Path) -> Iterator[Path]:
    """Breadth first, without hidden files, Python's own, and folders of results."""
    folders = [top]
    for folder in folders:
        with suppress(OSError):
            for path in sorted(folder.glob("[!.]*")):
                if path.name == FILE_NAME or (path / FILE_NAME).exists():
                    continue
                if path.is_file():
                    yield path
                elif not path.is_symlink() and not _INSTALLED.search(f"/{path.name}/"):
                    folders.append(path)


def audit(send: Callable[[Opened], None]) -> None:
    """In a run's process that the kernel does not observe: `send` what Python sees it open."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            tell(arguments[0], arguments[2])
        elif event == "os.rename":
            tell(arguments[1], os.O_WRONLY)
        elif event in ("import", "ctypes.dlopen"):  # of machine code
            tell(arguments[1] if event == "import" else arguments[0])
        elif event in _STARTS_PROGRAM:
            send(Opened(None))
            if event == "subprocess.Popen":
                for word in map(os.fsdecode, arguments[1]):
                    named = os.path.join(arguments[2] or "", word)
                    tell(named if os.path.isfile(named) else shutil.which(word))

    def tell(path: Any, flags: int = os.O_RDONLY) -> None:
        if isinstance(path, str | bytes | os.PathLike):
            send(Opened(os.path.abspath(os.fsdecode(path)), flags))

    sys.addaudithook(hook)
