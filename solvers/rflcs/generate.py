"""Random instances. Each depends on its arguments alone, on every platform and numpy version."""

from collections.abc import Callable
from typing import Annotated, TypeAlias

import numpy as np

from rflcs.errors import InputError
from rflcs.instance import Instance
from rflcs.jit import Floats, Ints, Words
from rflcs.options import Between, checked

MAX_GENERATED_LENGTH = 100_000_000
MAX_ALPHABET = 2**31 - 1
_SHORTEST_STRETCH = 5  # whose inversion has two symbols

Length: TypeAlias = Annotated[int, Between(0, MAX_GENERATED_LENGTH)]
Count: TypeAlias = Annotated[int, Between(1, MAX_GENERATED_LENGTH)]
Alphabet: TypeAlias = Annotated[int, Between(1, MAX_ALPHABET)]
Exponent: TypeAlias = Annotated[float, Between(0, 100)]
Rate: TypeAlias = Annotated[float, Between(0, 1)]


def uniform(
    n: Length, alphabet: Alphabet, *, m: Length | None = None, seed: int = 0, run: int = 0
) -> Instance:
    """Sequences of independent, uniform symbols. With m = n, the dissertation's (1.3).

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
    stream = _Stream(seed, run, 0, n, alphabet, *([] if m == n else [m]))
    return Instance(stream.below(alphabet, n), stream.below(alphabet, m))


def repeats(alphabet: Count, reps: Count, *, seed: int = 0, run: int = 0) -> Instance:
    """Shuffled sequences with a few copies of each symbol: Blum and Blesa's set 2.

    Args:
        alphabet: The number of symbols.
        reps: Each symbol occurs 1 to `reps` times in each sequence.
        seed, run: Together they choose the instance, as in an experiment.

    Returns:
        Two arrays of the symbols 0 to `alphabet` - 1.

    Raises:
        InputError: An argument is out of range.
    """
    alphabet, reps = checked("alphabet", alphabet, Count), checked("reps", reps, Count)
    expected_length(alphabet, reps)
    stream = _Stream(seed, run, 1, reps, alphabet)

    def sequence() -> Ints:
        symbols = np.repeat(np.arange(alphabet, dtype=np.int32), 1 + stream.below(reps, alphabet))
        return symbols[np.argsort(stream.words(len(symbols)), kind="stable")]

    return Instance(sequence(), sequence())


def expected_length(alphabet: int, reps: int) -> int:
    """Of a sequence of `repeats`. Refuses those that could be too long."""
    if alphabet * reps > MAX_GENERATED_LENGTH:
        raise InputError(
            f"alphabet times reps is {alphabet * reps:,}; the limit is {MAX_GENERATED_LENGTH:,}"
        )
    return alphabet * (reps + 1) // 2


def zipf(
    n: Length,
    alphabet: Count,
    *,
    exponent: Exponent = 1.0,
    m: Length | None = None,
    seed: int = 0,
    run: int = 0,
) -> Instance:
    """Independent symbols that are as skewed as words.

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
    ranks = np.arange(1.0, checked("alphabet", alphabet, Count) + 1)
    ends = np.cumsum(ranks ** -checked("exponent", exponent, Exponent))
    stream = _Stream(seed, run, 2, n, len(ranks), m)

    def sequence(length: int) -> Ints:
        draws = stream.fractions(length) * ends[-1]
        return np.searchsorted(ends[:-1], draws, side="right").astype(np.int32)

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
    """A uniform x, and a y that descends from it by four steps, in this order.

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
    n, alphabet = checked("n", n, Length), checked("alphabet", alphabet, Alphabet)
    stream = _Stream(seed, run, 3, n, alphabet)
    x = stream.below(alphabet, n)
    y = x[stream.fractions(n) >= checked("deletions", deletions, Rate)]
    copies = y[stream.fractions(len(y)) < checked("duplications", duplications, Rate)]
    y = np.insert(y, stream.below(len(y) + 1, len(copies)), copies)
    starts = np.flatnonzero(stream.fractions(len(y)) < checked("inversions", inversions, Rate))
    for start, end in zip(starts, starts + 2 + stream.below(99, len(starts)), strict=True):
        y[start:end] = y[start:end][::-1]
    segments = _long_segments(len(y), checked("planted", planted, Length), stream)
    for segment in (slice(*ends) for ends in segments):
        y[segment] = y[segment][::-1]
    return Instance(x, y, planted=segments)


def _long_segments(length: int, count: int, stream: "_Stream") -> tuple[tuple[int, int], ...]:
    stretch = length // max(1, count)
    if count > 0 and stretch < _SHORTEST_STRETCH:
        raise InputError(f"y has {length:,} symbols, too few for {count:,} planted inversions")
    sizes = (stretch * (0.4 + 0.4 * stream.fractions(count))).astype(np.int64)
    starts = stretch * np.arange(count) + ((stretch - sizes) * stream.fractions(count)).astype(int)
    return tuple(zip(starts.tolist(), (starts + sizes).tolist(), strict=True))


GENERATORS: dict[str, Callable[..., Instance]] = {
    "uniform": uniform,
    "repeats": repeats,
    "zipf": zipf,
    "related": related,
}


def _lengths(n: int, m: int | None) -> tuple[int, int]:
    return checked("n", n, Length), checked("m", n if m is None else m, Length)


class _Stream:
    """Raw PCG64 words, the only stream that numpy promises never to change."""

    def __init__(self, seed: int, run: int, *shape: int) -> None:
        seed = checked("seed", seed, Annotated[int, Between(0, 2**64 - 1)])
        run = checked("run", run, Annotated[int, Between(0, 2**32 - 1)])
        self._bits = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(run, *shape)))

    def words(self, count: int) -> Words:
        return self._bits.random_raw(count)

    def below(self, limit: int, count: int) -> Ints:
        # The bias of the remainder is under 2^-32.
        return (self.words(count) % np.uint64(limit)).astype(np.int32)

    def fractions(self, count: int) -> Floats:
        return (self.words(count) >> np.uint64(11)) / 2.0**53
