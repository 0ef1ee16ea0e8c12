"""What all numba kernels share: array types, decorators, instructions and the cache on disk."""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numba import njit, types
from numba.core import cgutils, event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.registry import CPUDispatcher
from numba.core.serialize import dumps
from numba.extending import intrinsic
from numpy.typing import NDArray

from rflcs.runtime.source import current_digest, source_digest

Ints: TypeAlias = NDArray[np.int32]
Longs: TypeAlias = NDArray[np.int64]
Words: TypeAlias = NDArray[np.uint64]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.integer]  # shape (length, 2): positions in x and in y
StopFlag: TypeAlias = NDArray[np.uint8]  # one element, read with `should_stop`


Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use and cache. The GIL is released so that the stop flag can be set."""
    return cast(Function, _cached(_jit(function)))


def inline(function: Function) -> Function:
    """A helper of kernels, which LLVM merges into each caller."""
    dispatcher = _jit(function, forceinline=True, no_cpython_wrapper=True)
    dispatcher.__class__ = _Inlined
    return cast(Function, dispatcher)


class _Inlined(CPUDispatcher):
    """It has no entry from Python, which is slow to compile. So a call from there gets a copy."""

    @cached_property
    def _copy(self) -> Any:
        return _jit(self.py_func)

    def __call__(self, *arguments: Any) -> Any:
        return self._copy(*arguments)


def _jit(function: Callable[..., Any], **options: bool) -> Any:
    dispatcher = njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    # numba would compile a callee once more for each constant that it is called with.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
    return dispatcher


@intrinsic
def empty(_: Any, size: Any, dtype: Any) -> Any:
    """`np.empty` in one dimension, aligned to 32 bytes. numba's takes far longer to compile."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _allocate(context, builder, signature.return_type, arguments[0])._getvalue()

    return types.Array(dtype.dtype, 1, "C")(types.intp, dtype), generate


@intrinsic
def full(_: Any, size: Any, value: Any, dtype: Any) -> Any:
    """`np.full` in one dimension, likewise."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = _allocate(context, builder, signature.return_type, arguments[0])
        with cgutils.for_range(builder, arguments[0]) as loop:
            context.pack_value(
                builder, dtype.dtype, arguments[1], builder.gep(array.data, [loop.index])
            )
        return array._getvalue()

    return types.Array(dtype.dtype, 1, "C")(types.intp, dtype.dtype, dtype), generate


def _allocate(context: Any, builder: Any, array_type: Any, size: Any) -> Any:
    array = context.make_array(array_type)(context, builder)
    itemsize = size.type(context.get_abi_sizeof(context.get_data_type(array_type.dtype)))
    memory = context.nrt.meminfo_alloc_aligned(builder, builder.mul(size, itemsize), 32)
    data = builder.bitcast(context.nrt.meminfo_data(builder, memory), array.data.type)
    context.populate_array(
        array, data=data, shape=[size], strides=[itemsize], itemsize=itemsize, meminfo=memory
    )
    return array


@intrinsic
def should_stop(_: Any, flag: Any) -> Any:
    """Whether `Budget.stop` is set. The load is atomic, so it is never hoisted out of a loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        value = builder.load_atomic(array.data, "monotonic", 1)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return types.boolean(flag), generate


@intrinsic
def popcount(_: Any, word: Any) -> Any:
    """The number of set bits of a 64-bit word, as an int64."""
    return types.int64(types.uint64), lambda _c, builder, _s, arguments: builder.ctpop(arguments[0])


@intrinsic
def trailing_zeros(_: Any, word: Any) -> Any:
    """The index of the lowest set bit of a 64-bit word, or 64, as an int64."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), generate


def _cached(dispatcher: Any) -> Any:
    """Give a jitted function a cache, if there is a folder to keep it in."""
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _Cache(dispatcher.py_func)
    return dispatcher


class _CompilerNotice(event.Listener):
    """Tells a terminal, once, why nothing seems to happen."""

    told = False

    def on_start(self, started: Any) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("rflcs.")
        if ours and not self.told and sys.stderr is not None and sys.stderr.isatty():
            self.told = True
            print("rflcs: compiling the solver, which is needed only once", file=sys.stderr)

    def on_end(self, _ended: Any) -> None:
        pass


event.register("numba:compile", _CompilerNotice())


class _Cache(FunctionCache):
    """numba's cache, made safe to rely on and safe to do without.

    A kernel holds the machine code of all that it calls, while numba looks at the kernel's own
    file alone. Here an entry belongs to the source of its module and of all that this imports.
    One that cannot be read, checked or written is compiled afresh.
    """

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._module = function.__module__
        self._digest = source_digest(self._module)
        name = f"{self._impl.filename_base}.{self._digest}"
        self._cache_file = _Files(self.cache_path, name, self._impl.locator.get_source_stamp())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # damaged bytes can raise anything
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            # If the files have changed since the import, this may be code of both versions.
            if current_digest(self._module) == self._digest:
                self._remove_other_versions()
                super().save_overload(sig, data)

    def _remove_other_versions(self) -> None:
        stem = self._module.rpartition(".")[2]
        for path in Path(self.cache_path).glob(f"{stem}.*.nb[ic]*"):
            if self._digest not in path.name:
                path.unlink(missing_ok=True)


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
