"""Random instances. Each depends on its arguments alone, on every platform and numpy version."""

from typing import Annotated

import numpy as np

from rflcs.arrays import Ints, Words
from rflcs.errors import InputError
from rflcs.instance import Instance
from rflcs.options import Between, checked

MAX_GENERATED_LENGTH = 100_000_000
MAX_ALPHABET = 2**31 - 1


def uniform(n: int, alphabet: int, *, seed: int = 0, run: int = 0) -> Instance:
    """Two sequences of n independent, uniform symbols: the dissertation's instances (1.3).

    >>> uniform(8, 4).x.tolist()
    [0, 1, 2, 2, 2, 0, 3, 2]
    """
    n = checked("n", n, Annotated[int, Between(0, MAX_GENERATED_LENGTH)])
    alphabet = checked("alphabet", alphabet, Annotated[int, Between(1, MAX_ALPHABET)])
    stream = _Stream(seed, run, 0, n, alphabet)
    return Instance(stream.below(alphabet, n), stream.below(alphabet, n))


def repeats(alphabet: int, reps: int, *, seed: int = 0, run: int = 0) -> Instance:
    """Each symbol occurs 1 to `reps` times in each sequence, shuffled: Blum and Blesa's set 2."""
    alphabet = checked("alphabet", alphabet, Annotated[int, Between(1, MAX_ALPHABET)])
    reps = checked("reps", reps, Annotated[int, Between(1)])
    if alphabet * reps > MAX_GENERATED_LENGTH:
        raise InputError(
            f"alphabet times reps is {alphabet * reps:,}; the limit is {MAX_GENERATED_LENGTH:,}"
        )
    stream = _Stream(seed, run, 1, reps, alphabet)

    def sequence() -> Ints:
        symbols = np.repeat(np.arange(alphabet, dtype=np.int32), 1 + stream.below(reps, alphabet))
        return symbols[np.argsort(stream.words(len(symbols)), kind="stable")]

    return Instance(sequence(), sequence())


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
