"""Asking early for the matches of coming rows, which a large alphabet scatters over memory."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rflcs.arrays import Ints
from rflcs.kernels import inline

_ROWS_AHEAD = 8


@inline
def prefetch_matches(x: Ints, row: int, first_slots: Ints, positions: Ints) -> None:
    """A symbol's occurrences start at `positions[first_slots[symbol]]`: fetch both in turn."""
    if row + 2 * _ROWS_AHEAD < len(x):
        _prefetch(first_slots, x[row + 2 * _ROWS_AHEAD])
        _prefetch(positions, first_slots[x[row + _ROWS_AHEAD]])


@intrinsic
def _prefetch(_: Any, values: Any, index: Any) -> Any:
    """A hint that `values[index]` will be read. It never faults, whatever the index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        data = builder.bitcast(array.data, ir.IntType(8).as_pointer())
        stride = builder.extract_value(array.strides, 0)
        address = builder.gep(data, [builder.mul(arguments[1], stride)])
        flag = ir.IntType(32)
        declared = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], declared)
        for_reading, keep_in_all_caches, as_data = flag(0), flag(3), flag(1)
        builder.call(hint, [address, for_reading, keep_in_all_caches, as_data])
        return context.get_dummy_value()

    return types.void(values, types.int64), generate
