"""The time to read and compare genomes.

    python benchmarks/genomes.py [FOLDER ...]

Each folder holds the two files of a pair. Made-up drafts and circles are always measured.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import rflcs
from rflcs.generate import related, uniform

GENES = 5000
SEEDS = range(3)
LINE, CIRCLE = "$", ")"
SHAPES = {"300 contigs": (300, LINE), "one circle": (1, CIRCLE), "six circles": (6, CIRCLE)}
DRAFT_GENES, DRAFT_CONTIGS, DRAFT_COPIES = 20_000, 2000, 1000


def write_orders(path: Path, x: Any, y: Any, pieces: int, end: str, seed: int) -> None:
    """Two genomes in GRIMM's format, each in pieces of any order and direction."""
    rng = np.random.default_rng(seed)
    with path.open("w") as file:
        for name, genes in (("x", x), ("y", y)):
            turned = np.roll(genes, rng.integers(len(genes)))
            breaks = np.sort(rng.choice(len(genes), pieces - 1, replace=False))
            parts = np.split(turned, breaks)
            print(f">{name}", file=file)
            for at in rng.permutation(pieces):
                direction = rng.choice((1, -1))
                print(*parts[at][::direction], end, file=file)


def with_repeated_family(seed: int) -> np.ndarray:
    """One family has many copies, and every other has one."""
    genes = np.arange(1, DRAFT_GENES + 1)
    genes[np.random.default_rng(seed).choice(DRAFT_GENES, DRAFT_COPIES, replace=False)] = 0
    return genes


def measure(name: str, *paths: Path, **settings: Any) -> None:
    started = time.perf_counter()
    x, y = rflcs.read_sequences(*paths)
    best = rflcs.compare(x, y, **settings).best
    seconds = time.perf_counter() - started
    shared = len(set(x.symbols) & set(y.symbols))
    print(f"{name:44} {best.length:6,} of {shared:6,} shared, {best.status}, {seconds:5.2f} s")


def measure_made_up(path: Path) -> None:
    for shape, (pieces, end) in SHAPES.items():
        for alphabet in (20_000, 2500):
            for seed in SEEDS:
                pair = related(GENES, alphabet, seed=seed)
                write_orders(path, pair.x, pair.y, pieces, end, seed)
                measure(f"{shape}, {alphabet:,} families, seed {seed}", path)
    for seed in SEEDS:
        genes = with_repeated_family(seed)
        write_orders(path, genes, genes, DRAFT_CONTIGS, LINE, seed)
        measure(f"drafts with a repeated family, seed {seed}", path)
    measure("the same, in 1 s and 100 MB", path, time_limit=1, memory_limit=100)
    hard = uniform(4000, 250)
    write_orders(path, hard.x, hard.y, 2, LINE, 0)
    measure("greedy on two hard chromosomes", path, solver="greedy")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*")
    arguments = parser.parse_args()
    rflcs.warm_up("auto")
    rflcs.warm_up("greedy")
    for folder in arguments.folders:
        measure(folder.name, *sorted(folder.iterdir()))
    with tempfile.TemporaryDirectory() as scratch:
        measure_made_up(Path(scratch, "pair"))


if __name__ == "__main__":
    main()
