"""The decorators and machine instructions that all numba kernels share."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit, types
from numba.extending import intrinsic

from rflcs.kernel_cache import cached

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use and cache. The GIL is released so that the stop flag can be set."""
    return cast(Function, cached(njit(nogil=True, error_model="numpy")(function)))


def reduction(function: Function) -> Function:
    """A kernel whose floating-point sums may be reordered, so that they run in vector lanes."""
    return cast(Function, njit(nogil=True, error_model="numpy", fastmath={"reassoc"})(function))


def inline(function: Function) -> Function:
    """A small helper of kernels: LLVM merges it into each caller."""
    return cast(Function, njit(nogil=True, error_model="numpy", forceinline=True)(function))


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
