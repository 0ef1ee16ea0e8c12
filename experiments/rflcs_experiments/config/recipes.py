"""How a point makes its instances. Recipes are sent to the process that does the run."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Protocol

from rflcs import generate
from rflcs.encoding import Pair


class Recipe(Hashable, Protocol):
    def make(self, seed: int, run: int) -> Pair: ...


@dataclass(frozen=True)
class Generated:
    generator: str
    arguments: tuple[int, int]
    alphabet: int

    def make(self, seed: int, run: int) -> Pair:
        instance = getattr(generate, self.generator)(*self.arguments, seed=seed, run=run)
        return Pair(instance.x, instance.y, self.alphabet)


@dataclass(frozen=True, eq=False)
class Given:
    """A file's sequences themselves, so that a cluster needs no shared disk."""

    pair: Pair

    def make(self, seed: int, run: int) -> Pair:
        return self.pair


def digest(pair: Pair) -> str:
    hashed = hashlib.sha256(str(len(pair.x)).encode())
    for sequence in (pair.x, pair.y):
        hashed.update(sequence.astype("<i4", copy=False).data)
    return hashed.hexdigest()[:12]
