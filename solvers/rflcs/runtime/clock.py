"""A clock that stands still while numba compiles a kernel or loads it from its cache."""

import threading
import time
from importlib import import_module
from typing import Any

from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from rflcs.runtime.background import in_forked_child


class _CompilerWatch(event.Listener):
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._compiling: list[int] = []  # a thread's id, once for each level of nesting
        self._entered = 0.0
        self._total = 0.0

    def on_start(self, _event: Any) -> None:
        with self._lock:
            if not self._compiling:
                self._entered = time.perf_counter()
            self._compiling.append(threading.get_ident())

    def on_end(self, _event: Any) -> None:
        self._leave(threading.get_ident())

    def now(self) -> float:
        with self._lock:
            return (self._entered if self._compiling else time.perf_counter()) - self._total

    def forget_other_threads(self) -> None:
        self._lock = threading.Lock()
        for thread in [thread for thread in self._compiling if thread != threading.get_ident()]:
            self._leave(thread)

    def _leave(self, thread: int) -> None:
        with self._lock:
            if thread in self._compiling:  # not if it entered before this watch began
                self._compiling.remove(thread)
                if not self._compiling:
                    self._total += time.perf_counter() - self._entered


_watch = _CompilerWatch()
event.register("numba:compiler_lock", _watch)
in_forked_child(_watch.forget_other_threads)


def now() -> float:
    """Seconds of wall time since an arbitrary origin, compilation left out."""
    return _watch.now()


def late_import(name: str) -> Any:
    """A module that is slow to import and seldom needed. Like a kernel, it loads off the clock."""
    with global_compiler_lock:
        return import_module(name)
