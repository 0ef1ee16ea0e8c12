"""A number type for kernels: eight 32-bit floats that are computed with at once.

LLVM turns them into whatever vector instructions the machine has. `+`, `-` and `*` work lane by
lane, and a plain number stands for itself in every lane.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic, models, overload, register_model

from rflcs.jit import Function

WIDTH = 8
Lanes: TypeAlias = Any  # neither these nor their arrays can leave compiled code
LaneArray: TypeAlias = Any

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


def lanewise(function: Function) -> Function:
    """Like `inline`, for a helper that takes or returns lanes. Python must not call it."""
    compiled = njit(nogil=True, error_model="numpy", forceinline=True, no_cpython_wrapper=True)
    return cast(Function, compiled(function))


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


@lanewise
def empty_lanes(size: int) -> LaneArray:
    """numba aligns each new array to 32 bytes, as the vector loads assume."""
    return _as_lanes(np.empty((size, WIDTH), np.float32))


@lanewise
def full_lanes(size: int, value: float) -> LaneArray:
    return _as_lanes(np.full((size, WIDTH), value, np.float32))


@intrinsic
def _as_lanes(_: Any, rows: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        old = context.make_array(rows)(context, builder, arguments[0])
        new = context.make_array(signature.return_type)(context, builder)
        size, stride = builder.extract_value(old.shape, 0), builder.extract_value(old.strides, 0)
        data = builder.bitcast(old.data, new.data.type)
        context.populate_array(
            new, data=data, shape=[size], strides=[stride], itemsize=stride, meminfo=old.meminfo
        )
        context.nrt.incref(builder, rows, arguments[0])
        return new._getvalue()

    return types.Array(_LANES, 1, "C")(rows), generate


@intrinsic
def lane(_: Any, lanes: Any, index: Any) -> Any:
    """The number in one lane."""
    return types.float32(lanes, index), lambda _c, builder, _s, pair: builder.extract_element(*pair)


@intrinsic
def with_lane(_: Any, lanes: Any, index: Any, number: Any) -> Any:
    """A copy with another number in one lane."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.insert_element(arguments[0], arguments[2], arguments[1])

    return _LANES(lanes, index, types.float32), generate


@intrinsic
def broadcast(_: Any, value: Any) -> Any:
    """A number in every lane. Lanes stay as they are."""
    return _LANES(value), _on_vectors(lambda _, vector: vector)


@intrinsic
def if_less(_: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then if first < second else otherwise`."""

    def select(builder: Any, *vectors: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *vectors[:2]), *vectors[2:])

    return _LANES(first, second, then, otherwise), _on_vectors(select)


@lanewise
def larger(first: Lanes, second: Lanes) -> Lanes:
    return if_less(second, first, first, second)


@lanewise
def clamp(value: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return larger(if_less(value, high, value, high), low)


def _on_vectors(emit: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = []
        for kind, value in zip(signature.args, arguments, strict=True):
            vector = value
            if kind != _LANES:
                number, vector = context.cast(builder, value, kind, types.float32), _VECTOR(None)
                for index in range(WIDTH):
                    vector = builder.insert_element(vector, number, ir.IntType(32)(index))
            vectors.append(vector)
        return emit(builder, *vectors)

    return generate


def _define(instruction: str, *operators: Any) -> None:
    def emit(builder: Any, first: Any, second: Any) -> Any:
        return getattr(builder, instruction)(first, second, flags=["contract"])

    @intrinsic
    def apply(_: Any, first: Any, second: Any) -> Any:
        return _LANES(first, second), _on_vectors(emit)

    def choose(first, second):  # type: ignore[no-untyped-def]  # numba compares the annotations
        return (lambda first, second: apply(first, second)) if _LANES in (first, second) else None

    for function in operators:
        overload(function, jit_options={"forceinline": True})(choose)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
