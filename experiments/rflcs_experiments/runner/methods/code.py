"""A user's Python function, in a form that can be sent to the process that calls it."""

import os
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any


def _own_folders() -> tuple[str, ...]:
    """Where this process imports from, apart from its installation: a script's folder, say."""
    folders = (Path(os.path.abspath(entry)) for entry in sys.path)
    libraries = [Path(prefix, sys.platlibdir) for prefix in (sys.prefix, sys.base_prefix)]
    return tuple(str(f) for f in folders if not any(map(f.is_relative_to, libraries)))


@dataclass(frozen=True)
class UserCode:
    """A function of a file's `source`, a `pickled` live one, or one of an installed module.

    `module` is the file's path where there is a `source`.
    """

    module: str
    function: str
    source: bytes | None = field(default=None, repr=False)
    pickled: bytes | None = field(default=None, repr=False)
    folders: tuple[str, ...] = field(default_factory=_own_folders, repr=False, compare=False)

    def load(self) -> Callable[..., Any]:
        """This changes the process's modules and path, so it is for a run's own process."""
        sys.path[:0] = [folder for folder in self.folders if folder not in sys.path]
        if self.pickled is not None:
            return _revived(self.pickled)
        if self.source is None:
            return getattr(import_module(self.module), self.function)
        path = Path(self.module)
        sys.path.insert(0, str(path.parent))
        module = ModuleType(path.stem)
        module.__file__ = self.module
        sys.modules.setdefault(path.stem, module)
        exec(compile(self.source, self.module, "exec"), module.__dict__)
        return getattr(module, self.function)


def _revived(pickled: bytes) -> Callable[..., Any]:
    function = pickle.loads(pickled)
    names = getattr(function, "__globals__", {})
    if names.get("__name__") == "__main__":  # a pool that it starts looks its helpers up there
        sys.modules["__main__"] = ModuleType("__main__")
        vars(sys.modules["__main__"]).update(names)
    return function
