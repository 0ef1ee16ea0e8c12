"""The detection of edits to a user's solver or generator, which must not show its old results.

Its key holds a digest of what defines it: its files and the user's modules that they import, or for
a live function its code and all that this refers to. Nothing here runs the user's code.
"""

import ast
import dis
import hashlib
import json
import os
import shutil
import site
import sys
import sysconfig
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import CodeType, FunctionType, GetSetDescriptorType, MemberDescriptorType, ModuleType
from typing import Any

from joblib.hashing import NumpyHasher

from rflcs import InputError
from rflcs_experiments.record.experiment import Entry, Experiment
from rflcs_experiments.record.history import History
from rflcs_experiments.record.provenance import scrubbed
from rflcs_experiments.runner.command import Command

_OURS = {"rflcs", "rflcs_plots", "rflcs_experiments"}  # the release stands for these
_LONGEST_NAME = 255
# What Python and dataclasses add to a class: it cannot be pickled, or names a line.
_GENERATED_MEMBERS = ("__slotnames__", "__firstlineno__", "_abc_impl", "__dataclass_")
_CODE = {".py", ".sh", ".bash", ".awk", ".pl", ".rb", ".r", ".jl", ".js", ".lua", ".jar", ".java"}
_DOCUMENTS = {".json", ".yaml", ".yml", ".toml", ".ini", ".cfg", ".conf", ".prm"}


def identity_digest(identity: Any, files: Iterable[Path] = ()) -> str:
    """The digest in the key of a user's solver or generator.

    Args:
        identity: Its name, options and the like: JSON values and live functions.
        files: The files whose contents count too.

    Returns:
        Ten hexadecimal digits.
    """
    text = json.dumps(identity, sort_keys=True, default=live_digest).encode()
    return hashlib.sha256(b"".join([text, *map(_file_digest, files)])).hexdigest()[:10]


def identity_fields(
    algorithm: str, definition: Any, files: list[tuple[str, Path]]
) -> dict[str, Any]:
    """Identify a user's solver.

    Args:
        algorithm: Its kind and name, such as "python:solve".
        definition: All that defines it but its files.
        files: Those files, each after the name that a record may hold of it.

    Returns:
        The fields `algorithm`, `key`, `definition` and `files` of its `Entry`.
    """
    return {
        "algorithm": algorithm,
        "key": f"{algorithm}@{identity_digest(definition, [path for _, path in files])}",
        "definition": identity_digest(definition),
        "files": [(name, _file_digest(path).hex()[:10]) for name, path in files],
    }


def edited_files(old: Entry, new: Entry) -> list[str]:
    """The names of the files that differ between an `old` and a `new` state of a user's solver."""
    return sorted({name for name, _ in set(old.files) ^ set(new.files)}) if old.definition else []


def _file_digest(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def module_files(module: str, folder: Path | None = None) -> list[Path]:
    """The files that importing a module runs, its packages first. Nothing is imported here."""
    top, *parts = module.split(".")
    spec, files = PathFinder.find_spec(top, [str(folder)]) if folder else None, []
    with suppress(ImportError, ValueError):
        spec = spec or find_spec(top)
    while spec is not None:
        if spec.has_location and spec.origin and Path(spec.origin).is_file():
            files.append(Path(spec.origin))
        places = list(spec.submodule_search_locations or ())
        spec = PathFinder.find_spec(parts.pop(0), places) if parts and places else None
    return files


def imported_files(path: Path, module: str = "") -> list[Path]:
    """All of the user's own code that a file imports, directly or not: not installed libraries.

    The package of `module`, the file's own name, counts wherever it is installed.
    """
    found, waiting = {path: module}, [path]
    while waiting:
        source = waiting.pop()
        for name in _imports(source, found[source]):
            top = name.partition(".")[0]
            if top in _OURS or top in sys.builtin_module_names:
                continue
            for file in module_files(name, None if module else path.parent):
                if file not in found and (top == module.partition(".")[0] or _is_own(file)):
                    found[file] = _name_of(file, name)
                    waiting.append(file)
    return sorted(found.keys() - {path})


def _name_of(file: Path, imported: str) -> str:
    """`imported` may go on past this file, to a submodule or an attribute."""
    parts = imported.split(".")
    own = file.parent.name if file.stem == "__init__" else file.name.partition(".")[0]
    return ".".join(parts[: len(parts) - parts[::-1].index(own)]) if own in parts else imported


def _imports(path: Path, module: str) -> Iterator[str]:
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    yield module
    with suppress(SyntaxError, ValueError, OSError):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and (package or not node.level):
                with suppress(ImportError):
                    base = resolve_name("." * node.level + (node.module or ""), package)
                    yield from (f"{base}.{alias.name}" for alias in node.names)


def _is_own(path: Path) -> bool:
    """Whether a file lies outside the system's and this Python's installation."""
    return not any(map(path.absolute().is_relative_to, _installed_folders()))


@cache
def _installed_folders() -> list[str]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "scripts")]
    folders += [*site.getsitepackages(), site.getusersitepackages(), f"{sys.base_prefix}/bin"]
    return [*folders, "/bin", "/usr/bin", "/usr/lib"]


def _own_module_digests(module: str) -> list[bytes]:
    files = [] if module.partition(".")[0] in {*_OURS, "__main__"} else module_files(module)
    if not files or not _is_own(files[-1]):
        return []
    return [_file_digest(file) for file in (files[-1], *imported_files(files[-1], module))]


def live_digest(function: Any) -> str:
    """A digest of a function's code and all that it refers to, the same in any process or cell."""
    return _LiveHasher().hash(function)


class _LiveHasher(NumpyHasher):
    def __init__(self) -> None:
        super().__init__()
        self._seen: dict[int, Any] = {}

    def save(self, value: Any) -> None:
        if isinstance(value, frozenset):
            value = set(value)
        elif isinstance(value, CodeType):
            value = (value.co_code, value.co_consts, value.co_names, value.co_varnames)
        elif isinstance(value, ModuleType):
            value = (value.__name__, _own_module_digests(value.__name__))
        elif isinstance(value, staticmethod | classmethod | property):
            value = value.fget if isinstance(value, property) else value.__func__
            return self.save(value)
        elif isinstance(value, FunctionType | type):
            again, self._seen[id(value)] = id(value) in self._seen, value
            value = (value.__qualname__, None if again else _definition(value))
        elif callable(value) and hasattr(value, "__wrapped__"):  # numba's and functools' wrappers
            value = (type(value).__name__, value.__wrapped__)
        return super().save(value)

    def memoize(self, value: Any) -> None:
        if not isinstance(value, tuple):  # whether equal tuples are one object is an accident
            super().memoize(value)


def _definition(value: FunctionType | type) -> Any:
    module = value.__module__ or ""
    if module != "__main__" and "<" not in value.__qualname__ and module in sys.modules:
        return module, _own_module_digests(module)
    if isinstance(value, type):
        return value.__bases__, {
            name: member
            for name, member in vars(value).items()
            if not name.startswith(_GENERATED_MEMBERS)
            and not isinstance(member, GetSetDescriptorType | MemberDescriptorType)
        }
    used = {
        k: value.__globals__[k] for k in _global_names(value.__code__) if k in value.__globals__
    }
    cells = []
    for cell in value.__closure__ or ():
        with suppress(ValueError):
            cells.append(cell.cell_contents)
    return value.__code__, value.__defaults__, value.__kwdefaults__, used, cells


def _global_names(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)


def named_files(words: Sequence[str], folder: Path, outputs: Container[str]) -> list[Path]:
    """The files in `folder` that a command's `words` name, without its known `outputs`."""
    words = [word for word in words if _may_be_file(word) and scrubbed(word) not in outputs]
    return [folder / word for word in words if (folder / word).is_file()]


def command_files(words: Sequence[str], folder: Path, named: list[Path]) -> list[tuple[str, Path]]:
    """Find the files that define a command.

    Args:
        words: The command.
        folder: Where it runs.
        named: Its `named_files`.

    Returns:
        Those, the user's own program on the PATH, and the modules that the named scripts import,
        each after the name that a record may hold of it.

    Raises:
        InputError: The program cannot be run.
    """
    program = shutil.which(str(folder / words[0]) if "/" in words[0] else words[0])
    if program is None:
        raise InputError(f"the program {words[0]!r} is not found, or is not executable")
    on_path = [Path(program)] if "/" not in words[0] and _is_own_program(Path(program)) else []
    imported = [file for path in named if path.suffix == ".py" for file in imported_files(path)]
    names = _named_paths(words, folder)
    return [(names.get(path, path.name), path) for path in named + on_path + imported]


def _named_paths(words: Sequence[str], folder: Path) -> dict[Path, str]:
    """Each word as the path that it may be, with the name that a record may hold of it."""
    return {folder / word: scrubbed(word) for word in words if _may_be_file(word)}


def _is_own_program(path: Path) -> bool:
    return _is_own(path) and not path.name.startswith("python")


def _may_be_file(word: str) -> bool:
    return 0 < len(word.encode(errors="replace")) < _LONGEST_NAME and "\0" not in word


class OutputWatch:
    """Tells the files that commands write, such as logs, from those that define them.

    An output is a file that a run makes or that runs keep changing. Code is never one.
    One change may be the user's own edit, so it counts only where the file has grown and is no
    kind of settings file.
    """

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._named = {
            entry.key: _named_paths(entry.method.words, entry.method.folder)
            for entry in entries
            if isinstance(entry.method, Command)
        }
        self._states = {path: _state(path) for own in self._named.values() for path in own}
        self._changes: Counter[Path] = Counter()

    def after_run_of(self, solver_key: str) -> Iterator[str]:
        """The names of the files that a run of this solver has shown to be outputs."""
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
    """Give each solver the key that it got before one of its files was known to be an output.

    Args:
        experiment: As resolved from its config.
        history: The record that it will be run on.

    Returns:
        A copy of the experiment with those keys.
    """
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
