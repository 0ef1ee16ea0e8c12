"""From the caller's symbols to the dense integer codes that the solvers work on."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rflcs.errors import InputError, TooLargeError
from rflcs.runtime.jit import Ints

Symbols: TypeAlias = str | bytes | NDArray[Any] | Sequence[Hashable]

MAX_LENGTH = 2**30


class Pair(NamedTuple):
    """Two contiguous int32 sequences over the codes 0 to `alphabet` - 1."""

    x: Ints
    y: Ints
    alphabet: int


def encode(x: Symbols, y: Symbols) -> Pair:
    """Number the symbols that occur, so that equal symbols and only those get equal codes.

    >>> encode("cab", "bz")
    Pair(x=array([2, 0, 1], dtype=int32), y=array([1, 3], dtype=int32), alphabet=4)
    """
    check_sequence("x", x)
    check_sequence("y", y)
    if isinstance(x, str) and isinstance(y, str):
        return _encode_integers(_code_points(x), _code_points(y))
    if isinstance(x, str | bytes) and isinstance(y, str | bytes) and type(x) is not type(y):
        raise InputError("one sequence is text and the other is bytes: no symbol could match")
    first = _as_integers(x)
    second = _as_integers(y)
    if first is not None and second is not None:
        return _encode_integers(first, second)
    return _encode_hashables(x, y)


def check_sequence(name: str, sequence: object) -> None:
    if not isinstance(sequence, Sequence | np.ndarray):
        raise InputError(
            f"{name} must be a str, bytes, numpy array or sequence, not {type(sequence).__name__}"
        )
    if isinstance(sequence, np.ndarray) and sequence.ndim != 1:
        raise InputError(f"{name} must have one dimension, but its shape is {sequence.shape}")
    if len(sequence) > MAX_LENGTH:
        raise TooLargeError(f"{name} has {len(sequence):,} symbols; the limit is {MAX_LENGTH:,}")


def _code_points(text: str) -> NDArray[np.uint32]:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.uint32)


def _as_integers(sequence: Symbols) -> NDArray[Any] | None:
    if isinstance(sequence, bytes):
        return np.frombuffer(sequence, np.uint8)
    # uint64 is left out: joined with a signed array it would turn into rounded floats.
    if isinstance(sequence, np.ndarray) and sequence.dtype.kind in "iu":
        return sequence if np.can_cast(sequence.dtype, np.int64) else None
    return None


def _encode_integers(x: NDArray[Any], y: NDArray[Any]) -> Pair:
    both = np.concatenate((x, y))
    highest = int(both.max(initial=0))
    # A table with an entry for each value is quicker than sorting, unless it is far longer.
    fits_a_table = both.min(initial=0) >= 0 and highest <= 8 * len(both) + 1024
    if fits_a_table:
        occurs = np.zeros(highest + 1, np.int32)
        occurs[both] = 1
        symbols_up_to = occurs.cumsum(dtype=np.int32)
        codes = (symbols_up_to - occurs)[both]
        alphabet = int(symbols_up_to[-1])
    else:
        symbols, places = np.unique(both, return_inverse=True)
        codes = places.astype(np.int32)
        alphabet = len(symbols)
    return Pair(codes[: len(x)], codes[len(x) :], alphabet)


def _encode_hashables(x: Symbols, y: Symbols) -> Pair:
    code: dict[Hashable, int] = {}
    encoded = []
    for name, sequence in (("x", x), ("y", y)):
        symbols = sequence.tolist() if isinstance(sequence, np.ndarray) else sequence
        try:
            codes = [code.setdefault(symbol, len(code)) for symbol in symbols]
        except TypeError as error:
            raise InputError(f"the symbols of {name} must be hashable: {error}") from None
        encoded.append(np.array(codes, np.int32))
    for symbol in code:
        if symbol != symbol:  # such as NaN
            raise InputError(f"the symbol {symbol!r} does not equal itself, so it cannot match")
    return Pair(encoded[0], encoded[1], len(code))
