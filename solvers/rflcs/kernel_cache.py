"""numba's cache on disk, made safe to rely on and safe to do without.

A kernel holds the machine code of all that it calls, while numba looks at the kernel's own file
alone. Here an entry belongs to the source of the whole package. One that cannot be read, checked
or written is compiled afresh.
"""

import hashlib
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

_PACKAGE = Path(__file__).parent


def cached(dispatcher: Any) -> Any:
    """Give a jitted function a cache, if there is a folder to keep it in."""
    if hasattr(dispatcher, "py_func"):  # not with NUMBA_DISABLE_JIT
        with suppress(RuntimeError, OSError):
            dispatcher._cache = _Cache(dispatcher.py_func)
    return dispatcher


def _source_digest() -> str:
    hashed = hashlib.sha256()
    for path in sorted(filter(Path.is_file, _PACKAGE.rglob("*.py"))):
        hashed.update(path.relative_to(_PACKAGE).as_posix().encode(errors="replace"))
        hashed.update(hashlib.sha256(path.read_bytes()).digest())
    return hashed.hexdigest()[:16]


_imported_digest = cache(_source_digest)


class _Cache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._is_ours = Path(function.__code__.co_filename).is_relative_to(_PACKAGE)
        name = f"{self._impl.filename_base}.{_imported_digest()}"
        self._cache_file = _Files(self.cache_path, name, self._impl.locator.get_source_stamp())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # damaged bytes can raise anything
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            # After an upgrade under its feet, a process may hold modules of both versions.
            if _source_digest() == _imported_digest():
                self._remove_other_versions()
                super().save_overload(sig, data)

    def _remove_other_versions(self) -> None:
        for path in Path(self.cache_path).glob("*.nb[ic]*") if self._is_ours else ():
            if _imported_digest() not in path.name:
                with suppress(OSError):
                    path.unlink()


class _Files(IndexDataCacheFile):
    """An entry has a checksum and names its own key, as an index can point to another's file."""

    def save(self, key: Any, data: Any) -> None:
        content = dumps((self._version, self._source_stamp, key, data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: Any) -> Any:
        checksum, content = super().load(key) or (None, b"")
        if checksum != hashlib.sha256(content).digest():
            return None
        *identity, data = pickle.loads(content)
        return data if identity == [self._version, self._source_stamp, key] else None

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):  # a damaged index is an empty one, which the next save replaces
            return dict(super()._load_index())
        return {}
