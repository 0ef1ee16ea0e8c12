"""Pairs of sequences with a structure that uniform instances lack."""

import random
from collections.abc import Sequence
from typing import Any

from rflcs.generate import related


def shape(name: str, seed: int = 1) -> tuple[list[Any], list[Any]]:
    """Make the pair `kind:n:k`, of about n symbols over an alphabet of k.

    - `related`: the generator's model of two genomes.
    - `diverged`: y is x with 60% of its symbols edited.
    - `kmers`: the k-mers of some DNA, and of a copy with 10% of its letters edited.
    - `blocks`: blocks of k symbols, each over an alphabet of its own.
    - `periodic`: the alphabet again and again, against the same backwards.
    - `drift`: nearly sorted, against nearly reversed.
    - `domains`: ten stretches, each over a fifth of the alphabet.
    """
    kind, *sizes = name.split(":")
    n, k = map(int, sizes)
    draw = random.Random(seed)

    def mutated(symbols: list[Any], rate: float, alphabet: Sequence[Any]) -> list[Any]:
        copy = []
        for symbol in symbols:
            if draw.random() < rate:
                substitution = [draw.choice(alphabet)]
                insertion = [symbol, draw.choice(alphabet)]
                copy += draw.choice([[], substitution, insertion])
            else:
                copy.append(symbol)
        return copy

    def kmers(dna: list[str]) -> list[str]:
        return ["".join(dna[start : start + k]) for start in range(len(dna) - k + 1)]

    def blocks() -> list[int]:
        return [place // k * k + draw.randrange(k // 4) for place in range(n)]

    def domains() -> list[int]:
        stretches = (draw.choices(draw.sample(range(k), k // 5), k=n // 10) for _ in range(10))
        return [symbol for stretch in stretches for symbol in stretch]

    def drift() -> list[int]:
        return [min(k - 1, max(0, i * k // n + draw.randint(-3, 3))) for i in range(n)]

    match kind:
        case "related":
            instance = related(n, k, seed=seed - 1)
            return [*map(int, instance.x)], [*map(int, instance.y)]  # type: ignore[arg-type]
        case "diverged":
            x = draw.choices(range(k), k=n)
            return x, mutated(x, 0.6, range(k))
        case "kmers":
            dna = draw.choices("ACGT", k=n)
            return kmers(dna), kmers(mutated(dna, 0.1, "ACGT"))
        case "blocks":
            return blocks(), blocks()
        case "periodic":
            return [i % k for i in range(n)], [-i % k for i in range(n)]
        case "drift":
            return drift(), drift()[::-1]
        case "domains":
            return domains(), domains()
    raise ValueError(f"unknown shape {name!r}")
