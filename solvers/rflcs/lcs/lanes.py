"""The bit-parallel step on several words at once, in LLVM's portable vector operations.

numba cannot vectorise an addition whose carry runs through all its words. Here the lanes are
added apart, and one scalar addition, of a bit for each lane, finds those that a carry reaches.
LLVM maps the vectors to whatever the processor has: AVX-512, AVX2, NEON or plain words.
"""

import sys
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 8

_WORD = ir.IntType(64)
_INDEX = ir.IntType(32)
_VECTOR = ir.VectorType(_WORD, LANES)


@intrinsic
def advance_lanes(_: Any, state: Any, word: Any, masks: Any, mask_word: Any, carry: Any) -> Any:
    """v = (v + (v & m) + carry) | (v & ~m) on `LANES` words. Returns the carry out, 0 or 1.

    v starts at `state[word]` and m at `masks[mask_word]`, both contiguous arrays of uint64.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def address(at: int) -> Any:
            array = context.make_array(signature.args[at])(context, builder, arguments[at])
            first = builder.gep(array.data, [arguments[at + 1]])
            return builder.bitcast(first, _VECTOR.as_pointer())

        v, m = builder.load(address(0), align=8), builder.load(address(2), align=8)
        total, carry_out = _add_subset(builder, v, builder.and_(v, m), arguments[4])
        builder.store(builder.or_(total, builder.and_(v, builder.not_(m))), address(0), align=8)
        return carry_out

    return types.int64(state, types.int64, masks, types.int64, types.int64), generate


def _add_subset(builder: Any, whole: Any, subset: Any, carry: Any) -> tuple[Any, Any]:
    """The sum and carry out of two vectors read as long integers; `whole` has `subset`'s bits."""
    total = builder.add(whole, subset)
    # The overflow as a sign bit, since AVX2 has no unsigned comparison.
    overflow = builder.or_(subset, builder.and_(whole, builder.not_(total)))
    starts = _lane_bits(builder, builder.icmp_signed("<", overflow, _VECTOR(None)))
    passes = _lane_bits(builder, builder.icmp_signed("==", total, _VECTOR([-1] * LANES)))
    rippled = builder.add(builder.add(builder.shl(starts, _WORD(1)), passes), carry)
    reached = _bit_lanes(builder, builder.xor(rippled, passes))
    return builder.add(total, reached), builder.lshr(rippled, _WORD(LANES))


def _lane_bits(builder: Any, flags: Any) -> Any:
    """A word whose bit k is the flag of lane k."""
    bits = builder.bitcast(flags, ir.IntType(LANES))
    return builder.zext(builder.bitreverse(bits) if sys.byteorder == "big" else bits, _WORD)


def _bit_lanes(builder: Any, word: Any) -> Any:
    """A vector whose lane k is bit k of the word."""
    in_first_lane = builder.insert_element(_VECTOR(None), word, _INDEX(0))
    first_lane = ir.VectorType(_INDEX, LANES)(None)
    copies = builder.shuffle_vector(in_first_lane, in_first_lane, first_lane)
    return builder.and_(builder.lshr(copies, _VECTOR(list(range(LANES)))), _VECTOR([1] * LANES))
