"""Random instances. Each depends on its arguments alone, on every platform and numpy version."""

from collections.abc import Callable, Iterable
from typing import Annotated, TypeAlias

import numpy as np

from rflcs.errors import InputError
from rflcs.instance import Instance
from rflcs.options import Between, checked
from rflcs.runtime.jit import Floats, Ints, Longs, Mask, Words

MAX_GENERATED_LENGTH = 100_000_000
MAX_ALPHABET = 2**31 - 1
_SHORTEST_STRETCH = 5  # A planted inversion takes at least 40% of it, which is two symbols.
_LONGEST_RANDOM_INVERSION = 100
# Each generator draws from streams of its own. To change a number would change its instances.
_UNIFORM, _REPEATS, _ZIPF, _RELATED, _NESTED = range(5)

Length: TypeAlias = Annotated[int, Between(0, MAX_GENERATED_LENGTH)]
Count: TypeAlias = Annotated[int, Between(1, MAX_GENERATED_LENGTH)]
Alphabet: TypeAlias = Annotated[int, Between(1, MAX_ALPHABET)]
Depth: TypeAlias = Annotated[int, Between(0, 26)]
Exponent: TypeAlias = Annotated[float, Between(0, 100)]
Rate: TypeAlias = Annotated[float, Between(0, 1)]


def uniform(
    n: Length, alphabet: Alphabet, *, m: Length | None = None, seed: int = 0, run: int = 0
) -> Instance:
    """Draw two sequences of independent, uniform symbols, as the dissertation does (section 1.3).

    Args:
        n, m: The lengths of x and y. By default m is n.
        alphabet: The number of symbols.
        seed, run: Together they choose the instance, as in an experiment.

    Returns:
        Two arrays of the symbols 0 to `alphabet` - 1.

    Raises:
        InputError: An argument is out of range.

    >>> uniform(8, 4).x.tolist()
    [0, 1, 2, 2, 2, 0, 3, 2]
    """
    n, m = _lengths(n, m)
    alphabet = checked("alphabet", alphabet, Alphabet)
    if m == n:
        stream = _Stream(seed, run, key=(_UNIFORM, n, alphabet))
    else:
        stream = _Stream(seed, run, key=(_UNIFORM, n, alphabet, m))
    x = stream.below(alphabet, n)
    y = stream.below(alphabet, m)
    return Instance(x, y)


def repeats(alphabet: Count, reps: Count, *, seed: int = 0, run: int = 0) -> Instance:
    """Draw two shuffled sequences with a few copies of each symbol, as in Blum and Blesa's set 2.

    Args:
        alphabet: The number of symbols.
        reps: Each symbol occurs 1 to `reps` times in each sequence.
        seed, run: Together they choose the instance, as in an experiment.

    Returns:
        Two arrays of the symbols 0 to `alphabet` - 1.

    Raises:
        InputError: An argument is out of range.
    """
    alphabet = checked("alphabet", alphabet, Count)
    reps = checked("reps", reps, Count)
    _check_longest_possible(alphabet, reps)
    stream = _Stream(seed, run, key=(_REPEATS, reps, alphabet))

    def sequence() -> Ints:
        copies = 1 + stream.below(reps, alphabet)
        symbols = np.repeat(np.arange(alphabet, dtype=np.int32), copies)
        random_order = np.argsort(stream.words(len(symbols)), kind="stable")
        return symbols[random_order]

    return Instance(sequence(), sequence())


def _expected_length(alphabet: int, reps: int) -> int:
    """Return the mean length of a sequence of `repeats`, or refuse one that could be too long."""
    _check_longest_possible(alphabet, reps)
    return alphabet * (reps + 1) // 2


def _check_longest_possible(alphabet: int, reps: int) -> None:
    longest = alphabet * reps
    if longest > MAX_GENERATED_LENGTH:
        raise InputError(
            f"alphabet times reps is {longest:,}; the limit is {MAX_GENERATED_LENGTH:,}"
        )


def zipf(
    n: Length,
    alphabet: Count,
    *,
    exponent: Exponent = 1.0,
    m: Length | None = None,
    seed: int = 0,
    run: int = 0,
) -> Instance:
    """Draw two sequences of independent symbols whose frequencies follow Zipf's law, as words do.

    Args:
        n, m: The lengths of x and y. By default m is n.
        alphabet: The number of symbols.
        exponent: The symbol k has a weight of 1 / (k + 1) to this power.
        seed, run: Together they choose the instance, as in an experiment.

    Returns:
        Two arrays of the symbols 0 to `alphabet` - 1.

    Raises:
        InputError: An argument is out of range.
    """
    n, m = _lengths(n, m)
    alphabet = checked("alphabet", alphabet, Count)
    exponent = checked("exponent", exponent, Exponent)
    stream = _Stream(seed, run, key=(_ZIPF, n, alphabet, m))
    # Each symbol owns an interval as long as its weight, and a draw falls into one of them.
    ranks = np.arange(1.0, alphabet + 1)
    interval_ends = np.cumsum(ranks**-exponent)
    total_weight = interval_ends[-1]

    def sequence(length: int) -> Ints:
        draws = stream.fractions(length) * total_weight
        symbols = np.searchsorted(interval_ends[:-1], draws, side="right")
        return symbols.astype(np.int32)

    return Instance(sequence(n), sequence(m))


def related(
    n: Length,
    alphabet: Alphabet,
    *,
    deletions: Rate = 0.1,
    duplications: Rate = 0.1,
    inversions: Rate = 0.01,
    planted: Length = 0,
    seed: int = 0,
    run: int = 0,
) -> Instance:
    """Draw a uniform x, and a y that descends from it.

    y undergoes deletions, duplications, short inversions and planted inversions, in this order.

    Args:
        n: The length of x.
        alphabet: The number of symbols.
        deletions: Each symbol's chance of being deleted.
        duplications: Each remaining symbol's chance of being copied to a random place.
        inversions: Each symbol's chance of starting an inversion of 2 to 100 symbols.
        planted: The number of long, disjoint inversions. y is cut into this many equal stretches,
            and 40 to 80% of each is inverted.
        seed, run: Together they choose the instance, as in an experiment.

    Returns:
        Two arrays of the symbols 0 to `alphabet` - 1, and in `planted` where those inversions are.

    Raises:
        InputError: An argument is out of range.

    >>> instance = related(8, 100, deletions=0, duplications=0, inversions=0)
    >>> instance.x.tolist() == instance.y.tolist()
    True
    """
    n = checked("n", n, Length)
    alphabet = checked("alphabet", alphabet, Alphabet)
    deletions = checked("deletions", deletions, Rate)
    duplications = checked("duplications", duplications, Rate)
    inversions = checked("inversions", inversions, Rate)
    planted = checked("planted", planted, Length)
    stream = _Stream(seed, run, key=(_RELATED, n, alphabet))
    x = stream.below(alphabet, n)

    deleted = stream.events(deletions, len(x))
    y = x[~deleted]

    copies = y[stream.events(duplications, len(y))]
    places = stream.below(len(y) + 1, len(copies))
    y = np.insert(y, places, copies)

    starts = np.flatnonzero(stream.events(inversions, len(y)))
    sizes = 2 + stream.below(_LONGEST_RANDOM_INVERSION - 1, len(starts))
    _invert(y, zip(starts, starts + sizes, strict=True))

    segments = _planted_segments(len(y), planted, stream)
    _invert(y, segments)
    return Instance(x, y, planted=segments)


def _invert(sequence: Ints, segments: Iterable[tuple[int, int]]) -> None:
    """Reverse each segment (start, end) in place, one after another."""
    for start, end in segments:
        sequence[start:end] = np.flip(sequence[start:end])


def _planted_segments(length: int, count: int, stream: "_Stream") -> tuple[tuple[int, int], ...]:
    """Cut the length into `count` equal stretches, and draw a segment (start, end) in each."""
    if count == 0:
        return ()
    stretch = length // count
    if stretch < _SHORTEST_STRETCH:
        raise InputError(f"y has {length:,} symbols, too few for {count:,} planted inversions")
    shares = 0.4 + 0.4 * stream.fractions(count)
    sizes = (stretch * shares).astype(np.int64)
    room = stretch - sizes
    offsets = (room * stream.fractions(count)).astype(np.int64)
    starts = stretch * np.arange(count) + offsets
    ends = starts + sizes
    return tuple(zip(starts.tolist(), ends.tolist(), strict=True))


def nested(alphabet: Count, depth: Depth, *, seed: int = 0, run: int = 0) -> Instance:
    """Draw a pair on which the extended-star relaxation is far from the optimum.

    At depth 0, x and y are the same random order of the symbols. At a greater depth, the symbols
    are split at random into halves A and B, and again into halves C and D. Each half gets a pair of
    one depth less. Then x is A B C D, and y is B A D C. docs/integrality-gap.md has the reason.

    Args:
        alphabet: The number of symbols.
        depth: How often they are split. Each symbol then occurs 2^depth times in each sequence.
        seed, run: Together they choose the instance, as in an experiment.

    Returns:
        Two arrays of the symbols 0 to `alphabet` - 1.

    Raises:
        InputError: An argument is out of range.

    >>> instance = nested(2, 1)
    >>> instance.x.tolist(), instance.y.tolist()
    ([0, 1, 1, 0], [1, 0, 0, 1])
    """
    alphabet = checked("alphabet", alphabet, Count)
    depth = checked("depth", depth, Depth)
    _nested_length(alphabet, depth)
    stream = _Stream(seed, run, key=(_NESTED, depth, alphabet))

    # Each occurrence of a symbol lies in a block, which has a place in x and a place in y.
    symbols = np.arange(alphabet, dtype=np.int32)
    places_in_x = np.zeros(alphabet, np.int64)
    places_in_y = np.zeros(alphabet, np.int64)
    for _ in range(depth):
        a_or_b = _random_halves(places_in_x, stream)
        c_or_d = 2 + _random_halves(places_in_x, stream)
        quarters = np.concatenate((a_or_b, c_or_d))
        exchanged_quarters = np.array([1, 0, 3, 2])[quarters]
        symbols = np.tile(symbols, 2)
        places_in_x = 4 * np.tile(places_in_x, 2) + quarters
        places_in_y = 4 * np.tile(places_in_y, 2) + exchanged_quarters

    order_in_block = stream.words(len(symbols))
    x = symbols[np.lexsort((order_in_block, places_in_x))]
    y = symbols[np.lexsort((order_in_block, places_in_y))]
    return Instance(x, y)


def _random_halves(blocks: Longs, stream: "_Stream") -> Longs:
    """Give 0 to a random half of each block's members, and 1 to the others."""
    shuffled_by_block = np.lexsort((stream.words(len(blocks)), blocks))
    halves = np.empty(len(blocks), np.int64)
    halves[shuffled_by_block] = np.arange(len(blocks)) % 2
    return halves


def _nested_length(alphabet: int, depth: int) -> int:
    """Return the length of a sequence of `nested`, or refuse one that is too long."""
    length = alphabet * 2**depth
    if length > MAX_GENERATED_LENGTH:
        raise InputError(
            f"alphabet times 2^depth is {length:,}; the limit is {MAX_GENERATED_LENGTH:,}"
        )
    return length


GENERATORS: dict[str, Callable[..., Instance]] = {
    "uniform": uniform,
    "repeats": repeats,
    "zipf": zipf,
    "related": related,
    "nested": nested,
}
# For each generator that takes no n, the length that follows from its parameters.
IMPLIED_LENGTHS: dict[str, Callable[..., int]] = {
    "repeats": _expected_length,
    "nested": _nested_length,
}


def _lengths(n: int, m: int | None) -> tuple[int, int]:
    """Check both lengths. By default m is n."""
    if m is None:
        m = n
    return checked("n", n, Length), checked("m", m, Length)


class _Stream:
    """Random numbers made of raw PCG64 words, the only stream that numpy promises never to change.

    The key names the generator and the sizes, so that instances of different sizes are independent.
    """

    def __init__(self, seed: int, run: int, key: tuple[int, ...]) -> None:
        seed = checked("seed", seed, Annotated[int, Between(0, 2**64 - 1)])
        run = checked("run", run, Annotated[int, Between(0, 2**32 - 1)])
        seeds = np.random.SeedSequence(seed, spawn_key=(run, *key))
        self._generator = np.random.PCG64(seeds)

    def words(self, count: int) -> Words:
        """Draw words of 64 random bits."""
        return self._generator.random_raw(count)

    def below(self, limit: int, count: int) -> Ints:
        """Draw integers from 0 to `limit` - 1. The bias of the remainder is under 2^-32."""
        remainders = self.words(count) % np.uint64(limit)
        return remainders.astype(np.int32)

    def fractions(self, count: int) -> Floats:
        """Draw numbers in [0, 1), each from the 53 bits that a float holds."""
        return (self.words(count) >> np.uint64(11)) / 2.0**53

    def events(self, chance: float, count: int) -> Mask:
        """Draw flags, each of which is set with this chance."""
        return self.fractions(count) < chance
