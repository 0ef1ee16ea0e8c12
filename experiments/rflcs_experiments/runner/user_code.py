"""A user's function in a worker: loading it for a run, and resetting the worker afterwards."""

import builtins
import gc
import logging
import multiprocessing
import os
import pickle
import random
import signal
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from rflcs_experiments.record.user_files import is_installed
from rflcs_experiments.runner import system

_PROCESS_CONTEXT: Any = multiprocessing.context._default_context  # type: ignore[attr-defined]


def _import_folders() -> tuple[str, ...]:
    """Where this process imports from, apart from its installation: a script's folder, say."""
    folders = map(os.path.abspath, sys.path)
    return tuple(folder for folder in folders if not is_installed(folder))


@dataclass(frozen=True)
class UserCode:
    """A user's solver or generator, in a form that can be sent to the worker that calls it.

    Attributes:
        module: The path of a file if there is a `source`, or else an importable name.
        function: The function's name there.
        source: The file's content, so that a cluster needs no shared disk.
        pickled: A live function, such as a notebook's. If it is given, nothing is imported.
        folders: The import path of the user's own process, which the worker adds to its own.
    """

    module: str
    function: str
    source: bytes | None = field(default=None, repr=False)
    pickled: bytes | None = field(default=None, repr=False)
    folders: tuple[str, ...] = field(default_factory=_import_folders, repr=False, compare=False)

    @property
    def package(self) -> str:
        """The top-level package of an importable name, or ""."""
        return "" if self.source is not None else self.module.partition(".")[0]

    @property
    def paths(self) -> list[Path]:
        """The file whose `source` this is, if any."""
        return [] if self.source is None else [Path(self.module)]

    def load(self) -> Callable[..., Any]:
        """Import the function. This changes `sys.path` and `sys.modules`: call it in a worker."""
        sys.path[:0] = [folder for folder in self.folders if folder not in sys.path]
        if self.pickled is not None:
            return _unpickle_function(self.pickled)
        if self.source is None:
            return getattr(import_module(self.module), self.function)
        path = Path(self.module)
        sys.path.insert(0, str(path.parent))
        module = ModuleType(path.stem)
        module.__file__ = self.module
        sys.modules.setdefault(path.stem, module)
        exec(_compiled(self.source, self.module), module.__dict__)
        return getattr(module, self.function)


def _unpickle_function(pickled: bytes) -> Callable[..., Any]:
    function = pickle.loads(pickled)
    names = getattr(function, "__globals__", {})
    if names.get("__name__") == "__main__":  # a pool that it starts looks its helpers up there
        sys.modules["__main__"] = ModuleType("__main__")
        vars(sys.modules["__main__"]).update(names)
    return function


@lru_cache(maxsize=1000)
def _compiled(source: bytes, path: str) -> CodeType:
    return compile(source, path, "exec", dont_inherit=True)


class _SourceLoader(SourceFileLoader):
    """Reads the source at each import. A .pyc file misses an edit within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return _compiled(self.get_data(self.path), self.path)


class FreshStart:
    """The state of a worker before any of a user's code has run, to which it returns after a run.

    Installed libraries stay loaded, as importing them again would take longer than most runs.
    This is an import finder too, so that the user's modules are always read from their source.

    Args:
        is_users: Whether a path is one of the user's files.
    """

    def __init__(self, is_users: Callable[[str], bool]) -> None:
        self._is_users = is_users
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        # With any other way to start a pool's processes, they could not import a script's
        # functions. `set_start_method` works only once, and that call is left to the user.
        if "fork" in multiprocessing.get_all_start_methods():
            _PROCESS_CONTEXT._default_context = multiprocessing.get_context("fork")
        self._environment = dict(os.environ)
        self._folder = os.getcwd()
        self._import_path = list(sys.path)
        self._kept_modules = set(sys.modules)
        self._main = sys.modules["__main__"]
        self._builtins = dict(vars(builtins))
        self._streams = (sys.stdin, sys.stdout, sys.stderr)
        self._recursion_limit = sys.getrecursionlimit()
        self._warning_filters = list(warnings.filters)
        self._handlers = {number: signal.getsignal(number) for number in signal.valid_signals()}

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        """As Python's own finder, but the user's modules get a `_SourceLoader`."""
        spec = PathFinder.find_spec(name, path, target)
        if spec and type(spec.loader) is SourceFileLoader and self._is_users(spec.loader.path):
            spec.loader = _SourceLoader(name, spec.loader.path)
        return spec

    def restore(self) -> None:
        """Unload the user's modules, and reset the interpreter's settings that a run may change."""
        self._restore_signals()
        self._forget_users_modules()
        if dict(os.environ) != self._environment:
            os.environ.clear()
            os.environ.update(self._environment)
        os.chdir(self._folder)
        sys.path[:] = self._import_path
        for name in vars(builtins).keys() - self._builtins.keys():
            delattr(builtins, name)
        vars(builtins).update(self._builtins)
        sys.stdin, sys.stdout, sys.stderr = self._streams
        sys.setrecursionlimit(self._recursion_limit)
        sys.setprofile(None)
        sys.settrace(None)
        gc.enable()
        warnings.filters[:] = self._warning_filters  # type: ignore[index]
        _PROCESS_CONTEXT.set_start_method(None, force=True)
        _remove_log_handlers()
        random.seed()
        np.random.seed(random.getrandbits(32))  # noqa: NPY002

    def _restore_signals(self) -> None:
        system.cancel_timers()
        for number, handler in self._handlers.items():
            if handler is not None and signal.getsignal(number) != handler:
                signal.signal(number, handler)

    def _forget_users_modules(self) -> None:
        sys.modules["__main__"] = self._main
        new = {name: sys.modules[name] for name in sys.modules.keys() - self._kept_modules}
        users = {name for name, module in new.items() if self._is_users_module(module)}
        self._kept_modules |= new.keys() - users
        for name in users:
            del sys.modules[name]

    def _is_users_module(self, module: Any) -> bool:
        names = getattr(module, "__dict__", {})  # a lazy module would load on `getattr`
        if names.get("__file__"):
            return self._is_users(names["__file__"])
        folders = getattr(names.get("__spec__"), "submodule_search_locations", None) or ()
        return any(map(self._is_users, folders))  # a package without an __init__.py


def _remove_log_handlers() -> None:
    """A module that adds one as it loads would add one more in each run."""
    for logger in (logging.root, *logging.root.manager.loggerDict.values()):
        for handler in list(getattr(logger, "handlers", ())):
            if not isinstance(handler, logging.NullHandler):
                logger.removeHandler(handler)  # type: ignore[union-attr]
                handler.close()
