"""The files of a user's code. An edited solver is never to be shown with its old results."""

import ast
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path

_OURS = {"rflcs", "rflcs_plots", "rflcs_experiments"}  # their edits show in `code_version`


def file_digest(path: Path) -> bytes:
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
                if file not in found and (top == module.partition(".")[0] or is_own(file)):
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


def is_own(path: Path) -> bool:
    """Whether a file lies outside the system's and this Python's installation."""
    return not any(map(path.absolute().is_relative_to, _installed_folders()))


@cache
def _installed_folders() -> list[str]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "scripts")]
    folders += [*site.getsitepackages(), site.getusersitepackages(), f"{sys.base_prefix}/bin"]
    return [*folders, "/bin", "/usr/bin", "/usr/lib"]


def own_module_digests(module: str) -> list[bytes]:
    files = [] if module.partition(".")[0] in {*_OURS, "__main__"} else module_files(module)
    if not files or not is_own(files[-1]):
        return []
    return [file_digest(file) for file in (files[-1], *imported_files(files[-1], module))]
