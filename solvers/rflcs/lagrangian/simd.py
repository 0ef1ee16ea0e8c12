"""A number type for kernels: eight 32-bit floats that are computed with at once.

LLVM turns them into whatever vector instructions the machine has. The four operations work lane by
lane, and a plain number stands for itself in every lane. No product is fused with a sum, so every
processor rounds alike.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
Lanes: TypeAlias = Any  # neither these nor their arrays can leave compiled code
LaneArray: TypeAlias = Any

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


LANES = types.NumberClass(_LANES)  # for `empty` and `full`, whose alignment the vector loads need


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

    def select(builder: Any, first: Any, second: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", first, second), then, otherwise)

    return _LANES(first, second, then, otherwise), _on_vectors(select)


@intrinsic
def larger(_: Any, first: Any, second: Any) -> Any:
    return _LANES(first, second), _on_vectors(_larger)


@intrinsic
def clamp(_: Any, value: Any, low: Any, high: Any) -> Any:
    """The nearest number from `low` to `high`. Not-a-number becomes `high`."""

    def select(builder: Any, value: Any, low: Any, high: Any) -> Any:
        at_most_high = builder.select(builder.fcmp_ordered("<", value, high), value, high)
        return _larger(builder, at_most_high, low)

    return _LANES(value, low, high), _on_vectors(select)


def _larger(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", second, first), first, second)


def _on_vectors(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A code generator that puts each plain number into every lane, and then calls `emit`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = []
        for kind, value in zip(signature.args, arguments, strict=True):
            vector = value
            if kind != _LANES:
                number = context.cast(builder, value, kind, types.float32)
                vector = _VECTOR(None)
                for index in range(WIDTH):
                    vector = builder.insert_element(vector, number, ir.IntType(32)(index))
            vectors.append(vector)
        return emit(builder, *vectors)

    return generate


def _define(instruction: str, *operators: Any) -> None:
    """Make operators on lanes one instruction. `overload` would compile one for each two types."""

    def typer(_context: Any) -> Any:
        return lambda first, second: _LANES if _LANES in (first, second) else None

    emit = _on_vectors(lambda builder, first, second: getattr(builder, instruction)(first, second))
    for function in operators:
        type_callable(function)(typer)
        for first, second in ((_LanesType, types.Any), (types.Number, _LanesType)):
            lower_builtin(function, first, second)(emit)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)
