"""The digest of a module's source, which keys the cache of kernels and versions each solver."""

import hashlib
import re
import sys
from functools import cache
from pathlib import Path

# Parsing each file would cost a tenth of a second at every start. Ruff keeps imports in this form.
_IMPORT = re.compile(rb"^ *from ([\w.]+) import (\([^)]*|.*)|^ *import ([\w.]+)", re.MULTILINE)


def current_digest(module: str) -> str:
    """A digest of a module's file and of all that it imports from its own package, at any depth.

    The package's top `__init__.py` is left out, since it imports everything.

    Args:
        module: A dotted name, such as "rflcs.auto". Its package must have been imported.

    Returns:
        Eight hexadecimal digits, which are the same on every system.
    """
    package = module.partition(".")[0]
    folder = Path(sys.modules[package].__path__[0])
    sources: dict[str, bytes] = {}
    pending = {module}
    while pending:
        name = pending.pop()
        top, *parts = name.split(".")
        if top == package and parts and name not in sources:
            sources[name] = _source(folder.joinpath(*parts))
            pending |= _imported_names(sources[name])
    files = (name.encode() + source for name, source in sorted(sources.items()) if source)
    return hashlib.sha256(b"\0".join(files)).hexdigest()[:8]


source_digest = cache(current_digest)  # as this process first saw the files


def _source(stem: Path) -> bytes:
    """Empty if the name is no module, but something that a module defines."""
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        if path.is_file():
            return path.read_bytes().replace(b"\r\n", b"\n")
    return b""


@cache
def _imported_names(source: bytes) -> frozenset[str]:
    names: set[bytes] = set()
    for origin, members, module in _IMPORT.findall(source):
        names.add(origin or module)
        # A module's name is in lower case. Some file systems would find budget.py as `Budget`.
        names.update(origin + b"." + name for name in re.findall(rb"\b[a-z_0-9]+\b", members))
    return frozenset(name.decode() for name in names)
