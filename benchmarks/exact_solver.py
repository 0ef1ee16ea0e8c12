"""`lagrangian` beside that of another checkout, on the public RFLCS instances.

OTHER is the other checkout's solvers/ folder, as from `git archive REVISION solvers | tar -x`.
FOLDER is RFLCS_instances/. Each checkout runs in a process of its own, and the two take turns,
instance by instance.
"""

import argparse
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from tqdm import tqdm

HERE = Path(__file__).resolve().parents[1] / "solvers"
PUBLISHED = HERE.parent / "configs" / "public-benchmark.csv"
SMALLER = [f"1024_n-div-8.{number}" for number in range(10)]
LARGER = [f"2048_n-div-8.{number}" for number in (4, 11, 14, 22, 23)]
PARTS = ("hard", "published", "threads")


class Contender(NamedTuple):
    label: str
    process: ProcessPoolExecutor
    threads: int = 1


def checkout(solvers: Path) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _load, (solvers.resolve(),))


def _load(solvers: Path) -> None:
    sys.path.insert(0, str(solvers))
    import rflcs

    if not Path(rflcs.__file__).is_relative_to(solvers):
        raise ImportError(f"rflcs came from {rflcs.__file__}, not from {solvers}")
    rflcs.warm_up("lagrangian")


def _solve(file: Path, threads: int, cpu: bool) -> dict[str, float]:
    import rflcs

    instance, clock = rflcs.read_instance(file), time.process_time if cpu else time.perf_counter
    started = clock()
    result = rflcs.solve(instance.x, instance.y, "lagrangian", threads=threads)
    seconds = clock() - started
    if result.status != "optimal":
        raise RuntimeError(f"{file} ended as {result.status}")
    return {"optimum": result.length, "nodes": result.stats["nodes"], "seconds": seconds}


def compare(files: list[Path], old: Contender, new: Contender, *, cpu: bool) -> pd.DataFrame:
    """A row for each file. Who goes first alternates."""
    rows = {}
    for number, file in enumerate(tqdm(files, disable=None, leave=False)):
        runs = {
            each.label: each.process.submit(_solve, file, each.threads, cpu).result()
            for each in ((old, new) if number % 2 else (new, old))
        }
        if runs[old.label]["optimum"] != runs[new.label]["optimum"]:
            raise RuntimeError(f"the optima of {file} differ: {runs}")
        rows[f"{file.parent.name}/{file.name}"] = {
            f"{each.label} {measure}": runs[each.label][measure]
            for measure in ("nodes", "seconds")
            for each in (old, new)
        }
    return pd.DataFrame.from_dict(rows, "index")


def show(title: str, table: pd.DataFrame) -> None:
    table = pd.concat([table, table.agg(["sum"]).rename({"sum": "all"})])
    table["ratio"] = table.iloc[:, -2] / table.iloc[:, -1]
    print(f"\n{title}\n{table.to_string(float_format='{:.2f}'.format)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--cpu", action="store_true", help="CPU time, except for the threads")
    arguments = parser.parse_args()
    if not (arguments.other / "rflcs").is_dir():
        parser.error(f"{arguments.other} has no folder rflcs")

    published = pd.read_csv(PUBLISHED, comment="#")
    files = published["file"].map(arguments.folder.joinpath)
    by_name = {file.name: file for file in files}
    with checkout(arguments.other) as theirs, checkout(HERE) as ours:
        other, this = Contender("other", theirs), Contender("this", ours)
        if "hard" in arguments.parts:
            hard = [by_name[name] for name in SMALLER + LARGER]
            show("Hard instances, one thread", compare(hard, other, this, cpu=arguments.cpu))
        if "published" in arguments.parts:
            table = compare(list(files[published["proved"]]), other, this, cpu=arguments.cpu)
            by_folder = table.groupby(lambda name: name.partition("/")[0]).sum()
            show(f"The {len(table):,} instances with a published proof, one thread", by_folder)
        if "threads" in arguments.parts:
            one, two = Contender("1 thread", ours), Contender("2 threads", ours, 2)
            larger = [by_name[name] for name in LARGER]
            show("This checkout on one thread and on two", compare(larger, one, two, cpu=False))


if __name__ == "__main__":
    main()
