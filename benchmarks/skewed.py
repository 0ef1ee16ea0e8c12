"""`auto` on skewed input: texts, Zipf's law, and a genome with one huge family.

python benchmarks/skewed.py [--time-limit SECONDS] [--texts FOLDER]
"""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import rflcs
from rflcs.counting import count_matches
from rflcs.encoding import encode
from rflcs.generate import zipf
from rflcs.instance import Instance

DEBIAN_LICENCES = Path("/usr/share/common-licenses")
WORDS = [("GPL-3", "GFDL-1.3"), ("GPL-3", "GPL-2"), ("GPL-2", "LGPL-2.1"), ("GPL-3", "BSD")]
ZIPF = [  # n, m, alphabet, exponent
    (10_000, 10_000, 5000, 1.0),
    (10_000, 10_000, 5000, 0.7),
    (10_000, 10_000, 5000, 1.5),
    (100_000, 100_000, 5000, 2.0),
    (1000, 100_000, 5000, 1.0),
    (50_000, 50_000, 20_000, 1.0),
]


def skewed_inputs(texts: Path) -> Iterator[tuple[str, Instance]]:
    def words(name: str) -> list[str]:
        return re.findall(r"\w+", (texts / name).read_text().lower())

    for a, b in WORDS:
        yield f"words of {a} and {b}", Instance(words(a), words(b))
    a, b = WORDS[0]
    yield f"characters of {a} and {b}", Instance((texts / a).read_text(), (texts / b).read_text())
    for n, m, alphabet, exponent in ZIPF:
        name = f"Zipf, {n:,} by {m:,}, alphabet {alphabet:,}, exponent {exponent}"
        yield name, zipf(n, alphabet, exponent=exponent, m=m)
    yield "20,000 genes in 100 moved blocks, and a family of 10,000", _with_family(20_000, 10_000)


def _with_family(genes: int, members: int) -> Instance:
    rng, x = np.random.default_rng(0), np.arange(1, genes + 1)
    y = rng.permutation(x.reshape(100, -1)).ravel()
    x, y = (np.insert(order, rng.integers(0, genes, members), 0) for order in (x, y))
    return Instance(x, y)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=15)
    parser.add_argument("--texts", type=Path, default=DEBIAN_LICENCES)
    arguments = parser.parse_args()
    rflcs.warm_up("auto")
    print("| input | matches | length | bound | seconds |\n| --- | --- | --- | --- | --- |")
    for name, instance in skewed_inputs(arguments.texts):
        result = rflcs.solve(instance.x, instance.y, time_limit=arguments.time_limit)
        matches = count_matches(encode(instance.x, instance.y))
        figures = f"{matches:,} | {result.length} | {result.upper_bound} | {result.seconds:.3f}"
        print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
