"""`auto` beside that of another checkout, on one core.

OTHER is the other checkout's solvers/ folder, as from `git archive REVISION solvers | tar -x`.
FOLDER is RFLCS_instances/. Each checkout runs in a process of its own, and the two take turns,
instance by instance.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from tqdm import tqdm

HERE = Path(__file__).resolve().parents[1] / "solvers"
PUBLISHED = HERE.parent / "configs" / "public-benchmark.csv"
HARD = {1024: range(10), 2048: (4, 11, 14, 22, 23), 4096: (2, 8)}
SHAPES = (
    *("related:20000:10000", "related:20000:20000", "kmers:20000:8", "diverged:20000:8000"),
    *("related:200000:100000", "kmers:100000:8", "periodic:20000:1000", "blocks:2000:48"),
    *("drift:20000:16", "drift:20000:64", "drift:20000:200", "domains:5000:50", "domains:5000:100"),
    "diverged:20000:2000",
)
SEEDS, SHAPE_SECONDS = (1, 2, 3), 10
FIRST_SOLVES = {"no tree": "related(2000, 1000)", "a tree": "uniform(512, 64)"}
PARTS = ("shapes", "hard", "published", "start", "threads")


class Contender(NamedTuple):
    label: str
    process: ProcessPoolExecutor
    settings: Mapping[str, Any] = {}


def checkout(solvers: Path) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _load, (solvers.resolve(),))


def _load(solvers: Path) -> None:
    sys.path.insert(0, str(solvers))
    import rflcs

    if not Path(rflcs.__file__).is_relative_to(solvers):
        raise ImportError(f"rflcs came from {rflcs.__file__}, not from {solvers}")
    rflcs.warm_up("auto")
    rflcs.warm_up("subset-dp")


def _read(file: Path) -> tuple[Any, Any]:
    import rflcs

    instance = rflcs.read_instance(file)
    return instance.x, instance.y


def _shape(name: str, seed: int) -> tuple[Any, Any]:
    from shapes import shape

    return shape(name, seed)


def _solve(make: Callable[[], tuple[Any, Any]], settings: Mapping[str, Any]) -> dict[str, float]:
    import rflcs

    x, y = make()
    started = time.perf_counter()
    result = rflcs.solve(x, y, **settings)
    seconds, gap = time.perf_counter() - started, result.upper_bound - result.length
    nodes = result.stats.get("nodes", 0)
    return {"length": result.length, "gap": gap, "nodes": nodes, "seconds": seconds}


def compare(cases: Mapping[str, Any], old: Contender, new: Contender, **more: Any) -> pd.DataFrame:
    """A row for each case. The seconds are those of the whole call. Who goes first alternates."""
    rows = {}
    for number, (name, make) in enumerate(tqdm(cases.items(), disable=None, leave=False)):
        runs = {
            each.label: each.process.submit(_solve, make, {**each.settings, **more}).result()
            for each in ((old, new) if number % 2 else (new, old))
        }
        longest = max(run["length"] for run in runs.values())
        if any(run["length"] + run["gap"] < longest for run in runs.values()):
            raise RuntimeError(f"the results for {name} contradict each other: {runs}")
        rows[name] = {
            f"{each.label} {measure}": runs[each.label][measure]
            for measure in ("gap", "nodes", "seconds")
            for each in (old, new)
        }
    return pd.DataFrame.from_dict(rows, "index")


def show(title: str, table: pd.DataFrame) -> None:
    table = pd.concat([table, table.agg(["sum"]).rename({"sum": "all"})])
    table["ratio"] = table.iloc[:, -2] / table.iloc[:, -1]
    print(f"\n{title}\n{table.to_string(float_format='{:.3f}'.format)}", flush=True)


def first_solve(solvers: Path, instance: str) -> float:
    """Seconds from the start of Python, with nothing compiled."""
    code = f"import rflcs.generate as g, rflcs; i = g.{instance}; rflcs.solve(i.x, i.y)"
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(solvers.resolve())}
        started = time.perf_counter()
        subprocess.run([sys.executable, "-c", code], env=environment, check=True)
        return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()
    if not (arguments.other / "rflcs").is_dir():
        parser.error(f"{arguments.other} has no folder rflcs")

    def files(names: Any) -> dict[str, Any]:
        return {name: partial(_read, arguments.folder / name) for name in names}

    hard = {n: files(f"type0/{n}_n-div-8.{number}" for number in HARD[n]) for n in HARD}
    with checkout(arguments.other) as theirs, checkout(HERE) as ours:
        other, this = Contender("other", theirs), Contender("this", ours)
        if "shapes" in arguments.parts:
            cases = {f"{name} #{s}": partial(_shape, name, s) for name in SHAPES for s in SEEDS}
            show("Shapes, for up to 10 s", compare(cases, other, this, time_limit=SHAPE_SECONDS))
            drift = {name: make for name, make in cases.items() if "drift:20000:16" in name}
            table = Contender("subset-dp", ours, {"solver": "subset-dp"})
            show("A small alphabet", compare(drift, table, this))
        for n in HARD if "hard" in arguments.parts else ():
            show(f"Hard instances, n = {n}", compare(hard[n], other, this))
        if "published" in arguments.parts:
            published = pd.read_csv(PUBLISHED, comment="#", index_col="file").query("proved")
            times = compare(files(published.index), other, this).filter(like="seconds")
            show("With a published proof", times.groupby(lambda name: name.split("/")[0]).sum())
            for label, own in times.items():
                speed, behind = published["seconds"].sum() / own.sum(), own > published["seconds"]
                print(
                    f"{label}: {speed:.0f} times the published speed, behind on {behind.mean():.1%}"
                )
        if "start" in arguments.parts:
            folders = {"other seconds": arguments.other, "this seconds": HERE}
            rows = {
                name: {label: first_solve(folder, instance) for label, folder in folders.items()}
                for name, instance in FIRST_SOLVES.items()
            }
            show("A first solve", pd.DataFrame.from_dict(rows, "index"))
        if "threads" in arguments.parts:
            one, two = Contender("1 thread", ours), Contender("2 threads", ours, {"threads": 2})
            show("This checkout on one thread and on two", compare(hard[2048], one, two))


if __name__ == "__main__":
    main()
