"""`auto` on the relatives of the RFLCS and with reversals, on one core.

    python benchmarks/relatives.py [--filled FOLDER] [--genomes FAMILIES FILE ...]

FOLDER has RANDOM/ and random_larger/ of the filled benchmark. The files are genomes with strands.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import rflcs
from checkouts import peak_bytes
from rflcs.generate import related, uniform

SEEDS, TIME_LIMIT = range(5), 30
REVERSALS = [(512, 256, 1), (512, 256, 2), (512, 256, 5), (1024, 512, 5), (256, 64, 2)]
PARTS = ("limits", "reversals")


def timed(x: Any, y: Any, **problem: Any) -> str:
    result = rflcs.solve(x, y, time_limit=TIME_LIMIT, **problem)
    if result.status == "optimal":
        return f"{result.seconds:.3f}"
    if result.status == "infeasible":
        return f"{result.seconds:.3f} (infeasible)"
    return f"{result.seconds:.3f} (gap {result.upper_bound - result.length})"


def limits() -> None:
    for alphabet in (512, 256, 128):
        pairs = [uniform(1024, alphabet, run=seed) for seed in SEEDS]
        problems: dict[str, dict[str, Any]] = {
            "the RFLCS": {},
            "at_most=2": {"at_most": 2},
            "a tenth required": {"required": range(alphabet // 10)},
        }
        for name, problem in problems.items():
            times = ", ".join(timed(pair.x, pair.y, **problem) for pair in pairs)
            print(f"n = 1,024, alphabet {alphabet}, {name}: {times}", flush=True)


def planted(seed: int) -> str:
    """Two genomes of 5,000 genes with 5 inversions. Each family has a strand of its own."""
    instance = related(5000, 10_000, inversions=0, planted=5, seed=seed)
    own = np.random.default_rng(seed).choice((1, -1), 10_000)
    strands = own[np.asarray(instance.x)], own[np.asarray(instance.y)]
    for start, end in instance.planted:
        strands[1][start:end] *= -1
    seconds = timed(instance.x, instance.y, reversals=5, strands=strands)
    return f"{seconds} in {peak_bytes() / 1e6:.0f} MB"


def reversals() -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print("5,000 genes, 5 planted inversions:", ", ".join(pool.map(planted, SEEDS)))
    for n, alphabet, most in REVERSALS:
        pairs = (uniform(n, alphabet, run=seed) for seed in SEEDS)
        times = ", ".join(timed(pair.x, pair.y, reversals=most) for pair in pairs)
        print(f"n = {n:,}, alphabet {alphabet}, {most} reversals: {times}", flush=True)


def filled(folder: Path) -> None:
    for part in ("RANDOM", "random_larger"):
        instances = [rflcs.read_instance(f, format="filled") for f in (folder / part).iterdir()]
        seconds, proved = 0.0, 0
        for each in instances:
            result = rflcs.solve(each.x, each.y, fill=each.fill, time_limit=TIME_LIMIT)
            seconds += result.seconds
            proved += result.status == "optimal"
        print(f"{part}: {proved:,} of {len(instances):,} proved, in {seconds:.2f} s", flush=True)


def genomes(families: Path, *files: Path) -> None:
    for x, y in combinations(rflcs.read_sequences(*files, families=families), 2):
        started = time.perf_counter()
        best = rflcs.compare(x, y, reversals=5, strands=True, each_number=True).best
        seconds = time.perf_counter() - started
        print(f"{x.source.name}, {y.source.name}: {best.length}, {best.status}, {seconds:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=PARTS)
    parser.add_argument("--filled", type=Path)
    parser.add_argument("--genomes", type=Path, nargs="+")
    arguments = parser.parse_args()
    rflcs.warm_up("auto")
    for alphabet in (24, 200):  # compiles the kernels of reversals
        rflcs.solve(uniform(100, alphabet).x, uniform(100, alphabet).y, reversals=2)
    print(f"Seconds for each of {len(SEEDS)} seeds, with a limit of {TIME_LIMIT}")
    if arguments.filled:
        filled(arguments.filled)
    if arguments.genomes:
        genomes(*arguments.genomes)
    for part in arguments.parts:
        {"limits": limits, "reversals": reversals}[part]()


if __name__ == "__main__":
    main()
