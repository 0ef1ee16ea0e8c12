"""A clock that stands still while numba compiles a kernel or loads it from its cache."""

import threading
import time
from typing import Any

from numba.core import event


class _CompilerWatch(event.Listener):
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._entered = 0.0
        self._total = 0.0

    def on_start(self, _event: Any) -> None:
        with self._lock:
            if self._depth == 0:
                self._entered = time.perf_counter()
            self._depth += 1

    def on_end(self, _event: Any) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._total += time.perf_counter() - self._entered

    def now(self) -> float:
        with self._lock:
            return (self._entered if self._depth else time.perf_counter()) - self._total


_watch = _CompilerWatch()
event.register("numba:compiler_lock", _watch)


def now() -> float:
    """Seconds of wall time since an arbitrary origin, compilation left out."""
    return _watch.now()
