"""Work on a thread that its caller may leave behind, and that a fork may therefore meet."""

import os
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from numba.core.compiler_lock import global_compiler_lock

Value = TypeVar("Value")

_running: set[threading.Thread] = set()
_repairs: list[Callable[[], None]] = [_running.clear]


class Background(Generic[Value]):
    """`work`, under way. Its thread does not keep the program from ending."""

    def __init__(self, work: Callable[[], Value], name: str) -> None:
        self._done = threading.Event()
        self._errors: list[BaseException] = []
        self._thread = threading.Thread(target=self._run, args=(work,), name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def ends_within(self, seconds: float | None) -> bool:
        return self._done.wait(seconds)

    def result(self) -> Value:
        """What the ended work returned or raised."""
        if self._errors:
            raise self._errors.pop()  # kept here, its traceback would pin the work's arrays
        return self._value

    def _run(self, work: Callable[[], Value]) -> None:
        _running.add(self._thread)
        try:
            self._value = work()
        except BaseException as error:
            self._errors.append(error)
        finally:
            _running.discard(self._thread)
            self._done.set()


def in_forked_child(repair: Callable[[], None]) -> None:
    """A child has none of its parent's threads, so a lock that one held needs replacing."""
    _repairs.append(repair)


class _CompilerPause(threading.local):
    """Half a compilation cannot be repaired, so a fork waits for its end."""

    held = False

    def begin(self) -> None:
        if _running:
            global_compiler_lock.acquire()
            self.held = True

    def end(self) -> None:
        if self.held:
            self.held = False
            global_compiler_lock.release()

    def end_in_child(self) -> None:
        for repair in _repairs:
            repair()
        self.end()


_pause = _CompilerPause()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_pause.begin, after_in_parent=_pause.end, after_in_child=_pause.end_in_child
    )
