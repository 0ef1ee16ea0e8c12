"""`auto` beside that of a release, on one core: on pairs of many shapes, at a start, on threads.

The release is a git revision of this project, or the folder of a checkout.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from checkouts import THIS_CHECKOUT, Case, Solver, in_turns, solvers_of
from rflcs.generate import uniform
from shapes import shape

SHAPES = (
    "related:20000:10000",
    "related:20000:20000",
    "related:200000:100000",
    "kmers:20000:8",
    "kmers:100000:8",
    "diverged:20000:8000",
    "diverged:20000:2000",
    "periodic:20000:1000",
    "blocks:2000:48",
    "drift:20000:16",
    "drift:20000:64",
    "drift:20000:200",
    "domains:5000:50",
    "domains:5000:100",
)
SEEDS, SHAPE_SECONDS = (1, 2, 3), 10
FIRST_SOLVES = {"no tree": "related(2000, 1000)", "a tree": "uniform(512, 64)"}
PARTS = ("shapes", "start", "threads")


def compare(cases: Mapping[str, Case], solvers: Mapping[str, Solver]) -> pd.DataFrame:
    """A row for each case, and columns for each of two solvers."""
    both = in_turns(list(cases.values()), *solvers.values())
    tables = {
        label: pd.DataFrame(timings, index=list(cases))
        for label, timings in zip(solvers, both, strict=True)
    }
    for table in tables.values():
        table["gap"] = table["upper_bound"] - table["length"]
    return pd.DataFrame(
        {
            f"{label} {measure}": table[measure]
            for measure in ("gap", "nodes", "seconds")
            for label, table in tables.items()
        }
    )


def show(title: str, table: pd.DataFrame) -> None:
    table = pd.concat([table, table.agg(["sum"]).rename({"sum": "all"})])
    table["ratio"] = table.iloc[:, -2] / table.iloc[:, -1]
    print(f"\n{title}\n{table.to_string(float_format='{:.3f}'.format)}", flush=True)


def shapes(release: Path) -> None:
    cases = {}
    for name in SHAPES:
        for seed in SEEDS:
            x, y = shape(name, seed)
            cases[f"{name} #{seed}"] = Case(x, y, {"time_limit": SHAPE_SECONDS})
    drift = {name: case for name, case in cases.items() if "drift:20000:16" in name}
    with Solver(THIS_CHECKOUT) as this:
        with Solver(release) as other:
            show("Shapes, for up to 10 s", compare(cases, {"release": other, "this": this}))
        with Solver(THIS_CHECKOUT, solver="subset-dp") as table:
            show("A small alphabet", compare(drift, {"subset-dp": table, "auto": this}))


def first_solve(solvers: Path, instance: str) -> float:
    """Seconds from the start of Python, with nothing compiled."""
    code = f"import rflcs.generate as g, rflcs; i = g.{instance}; rflcs.solve(i.x, i.y)"
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(solvers)}
        started = time.perf_counter()
        subprocess.run([sys.executable, "-c", code], env=environment, check=True)
        return time.perf_counter() - started


def start(release: Path) -> None:
    folders = {"release seconds": release, "this seconds": THIS_CHECKOUT}
    rows = {
        name: {label: first_solve(folder, instance) for label, folder in folders.items()}
        for name, instance in FIRST_SOLVES.items()
    }
    show("A first solve", pd.DataFrame.from_dict(rows, "index"))


def threads() -> None:
    instances = {f"#{seed}": uniform(2000, 280, seed=seed) for seed in range(5)}
    cases = {name: Case(each.x, each.y, {}) for name, each in instances.items()}
    with Solver(THIS_CHECKOUT) as one, Solver(THIS_CHECKOUT, threads=2) as two:
        table = compare(cases, {"1 thread": one, "2 threads": two})
    show("This checkout on one thread and on two: uniform, n = 2,000, alphabet 280", table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()
    with solvers_of(arguments.release) as release:
        if "shapes" in arguments.parts:
            shapes(release)
        if "start" in arguments.parts:
            start(release)
    if "threads" in arguments.parts:
        threads()


if __name__ == "__main__":
    main()
