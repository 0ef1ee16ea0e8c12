"""The time to read and compare genomes with the default settings.

    python benchmarks/genomes.py [FOLDER ...]

Each folder holds the two files of a pair. Made-up drafts and circles are always measured.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

import rflcs
from rflcs.generate import related

GENES, SEEDS = 5000, range(3)


def write_orders(path: Path, alphabet: int, pieces: int, end: str, seed: int) -> list[Path]:
    """Two related genomes in GRIMM's format, each in pieces of any order and direction."""
    instance, rng = related(GENES, alphabet, seed=seed), np.random.default_rng(seed)
    with path.open("w") as file:
        for name, genes in (("x", np.asarray(instance.x)), ("y", np.asarray(instance.y))):
            turned = np.roll(genes, rng.integers(len(genes)))
            parts = np.split(turned, np.sort(rng.choice(len(genes), pieces - 1, replace=False)))
            print(f">{name}", file=file)
            for at in rng.permutation(pieces):
                print(*parts[at][:: rng.choice((1, -1))], end, file=file)
    return [path]


def measure(name: str, paths: list[Path]) -> None:
    started = time.perf_counter()
    x, y = rflcs.read_sequences(*paths)
    best = rflcs.compare(x, y).best
    seconds = time.perf_counter() - started
    shared = len({*x.symbols} & {*y.symbols})
    print(f"{name:44} {best.length:6,} of {shared:6,} shared, {best.status}, {seconds:5.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*")
    arguments = parser.parse_args()
    rflcs.warm_up("auto")
    for folder in arguments.folders:
        measure(folder.name, sorted(folder.iterdir()))
    shapes = {"300 contigs": (300, "$"), "one circle": (1, ")"), "six circles": (6, ")")}
    with tempfile.TemporaryDirectory() as folder:
        for shape, (pieces, end) in shapes.items():
            for alphabet in (20_000, 2500):
                for seed in SEEDS:
                    paths = write_orders(Path(folder, "pair"), alphabet, pieces, end, seed)
                    measure(f"{shape}, {alphabet:,} families, seed {seed}", paths)


if __name__ == "__main__":
    main()
