"""How workers share numba's cache of kernels."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher

from rflcs_experiments.record.locks import lock

_held_cache_locks: set[str] = set()


def wrap_compilation(context: Callable[[Any], AbstractContextManager[Any]]) -> None:
    """From now on, this process loads, compiles and saves each kernel in `context(kernel)`.

    numba's own events would not do: those that name the kernel leave out its cache.
    """
    compile_kernel = Dispatcher.compile

    def compile_within(kernel: Any, signature: Any) -> Any:
        with global_compiler_lock, context(kernel):
            return compile_kernel(kernel, signature)

    Dispatcher.compile = compile_within  # type: ignore[method-assign, assignment]


@contextmanager
def cache_lock(kernel: Any) -> Iterator[None]:
    """Keep two processes from filling one kernel's cache at once, which can crash numba.

    Each kernel has its own lock, so different ones still compile side by side. A kernel takes its
    lock before those of the kernels that it calls, so the locks cannot form a cycle.
    """
    cache_folder = kernel.stats.cache_path
    name = f"{cache_folder} {kernel.py_func.__module__} {kernel.py_func.__qualname__}"
    with ExitStack() as held:
        if cache_folder is not None and name not in _held_cache_locks:
            _held_cache_locks.add(name)
            held.callback(_held_cache_locks.remove, name)
            with suppress(OSError):
                path = Path(cache_folder) / f"{zlib.crc32(name.encode()):08x}.lock"
                lock(held.enter_context(path.open("ab")))
        yield
