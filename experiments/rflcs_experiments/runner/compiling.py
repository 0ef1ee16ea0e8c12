"""Keeps two processes from filling one kernel's cache at once, which can crash numba.

The lock is a kernel's own, so different kernels still compile side by side. A kernel takes it
before those that it calls, so the locks cannot form a cycle.
"""

import fcntl
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher

_held: set[str] = set()


def around_compilation(context: Callable[[Any], AbstractContextManager[Any]]) -> None:
    """From now on, this process loads, compiles and saves each kernel in `context(kernel)`."""
    compile_kernel = Dispatcher.compile

    def compile_within(dispatcher: Any, signature: Any) -> Any:
        with global_compiler_lock, context(dispatcher):
            return compile_kernel(dispatcher, signature)

    Dispatcher.compile = compile_within  # type: ignore[method-assign, assignment]


@contextmanager
def cache_lock(dispatcher: Any) -> Iterator[None]:
    cache_folder = dispatcher.stats.cache_path
    name = f"{cache_folder} {dispatcher.py_func.__module__} {dispatcher.py_func.__qualname__}"
    with ExitStack() as held:
        if cache_folder is not None and name not in _held:
            _held.add(name)
            held.callback(_held.remove, name)
            with suppress(OSError):
                path = Path(cache_folder) / f"{zlib.crc32(name.encode()):08x}.lock"
                fcntl.flock(held.enter_context(path.open("a")), fcntl.LOCK_EX)
        yield
