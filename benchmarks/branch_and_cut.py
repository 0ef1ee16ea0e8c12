"""Branch-and-cut against the dissertation's table C.5 and its five findings, and a leak check.

Times are process CPU seconds. The instances are ours, not the dissertation's, so a root gap
counts as equally small if it is within two standard errors of the published one.
"""

import argparse
import gc
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil

import rflcs
from measuring import verdict
from rflcs.generate import uniform
from rflcs.polyhedral.separation import Routine, time_separation
from rflcs_experiments.thesis import published_values

SIZES = [(512, k) for k in range(512, 191, -64)] + [(1024, k) for k in range(1024, 511, -128)]
PLAIN: dict[str, Any] = {"heuristics": [], "elimination": False}
FORMULATIONS = ("branch-and-cut", "distinct-symbols", "crossing-ip", "lcs-lp")
LEAK_LIMIT_KB = 1024  # a kilobyte a solve, which is within the allocator's noise


def measure(
    n: int, alphabet: int, runs: int, solver: str = "branch-and-cut", **options: Any
) -> pd.DataFrame:
    rflcs.warm_up(solver, **options)
    rows = []
    for run in range(runs):
        instance, started = uniform(n, alphabet, run=run), time.process_time()
        result = rflcs.solve(instance.x, instance.y, solver, **options)
        seconds = time.process_time() - started
        if result.status != "optimal":
            raise SystemExit(f"{solver} did not prove run {run} of n = {n}, alphabet {alphabet}")
        rows.append({"seconds": seconds, "length": result.length, **result.stats})
    return pd.DataFrame(rows)


def print_table(head: list[str], rows: Iterator[list[Any]]) -> None:
    print("\n|", " | ".join(head), "|\n|" + " --- |" * len(head))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


def against_table(measured: dict[tuple[int, int], pd.DataFrame]) -> Iterator[list[Any]]:
    published = published_values("C.5").query("series == 'heuristics+elimination'")
    for (n, alphabet), ours in measured.items():
        point = published[(published["n"] == n) & (published["alphabet"] == alphabet)]
        theirs = dict(zip(point["metric"], point["value"], strict=True))
        seconds, cuts = ours["seconds"].mean(), ours["cuts"].mean()
        gaps, their_gap = (
            ours["root_bound"] - ours["length"],
            theirs["root_bound"] - theirs["length"],
        )
        margin = 2 * gaps.to_numpy().std() / np.sqrt(len(gaps)) + 1e-9
        yield [
            n,
            alphabet,
            f"{seconds:.3f} / {theirs['seconds']:.3f} {verdict(seconds <= theirs['seconds'])}",
            f"{gaps.mean():.1f} / {their_gap:.1f} {verdict(gaps.mean() <= their_gap + margin)}",
            f"{cuts:.0f} / {theirs['cuts']:.0f} {verdict(0.5 <= cuts / theirs['cuts'] <= 2)}",
            f"{ours['nodes'].mean():.1f} / {theirs['nodes']:.1f}",
        ]


def share_inside_glpk(runs: pd.DataFrame) -> list[Any]:
    target, slow = "80% of the time of runs over 1 s is inside GLPK", runs[runs["seconds"] > 1]
    if slow.empty:
        return [target, "no such run", "not measured"]
    share = np.average(slow["backend_percent"], weights=slow["seconds"])
    least = slow["backend_percent"].min()
    return [target, f"{share:.0f}% in {len(slow)} runs; least {least:.0f}%", verdict(share >= 80)]


def leak() -> list[Any]:
    def resident_after(solves: int) -> int:
        for run in range(solves):
            instance = uniform(24, 12, run=run % 50)
            rflcs.solve(instance.x, instance.y, FORMULATIONS[run % len(FORMULATIONS)])
        gc.collect()
        return psutil.Process().memory_info().rss // 1024

    before = resident_after(200)
    growth = resident_after(1000) - before
    return ["a thousand solves leak nothing", f"{growth:+} kB", verdict(growth < LEAK_LIMIT_KB)]


def separation_seconds(routine: Routine, alphabet: int, runs: int) -> float:
    instances = (uniform(2000, alphabet, run=run) for run in range(runs))
    return float(np.median([time_separation(i.x, i.y, routine) for i in instances]))


def findings(default: pd.DataFrame, runs: int) -> Iterator[tuple[str, str, bool]]:
    """`default` holds the default's runs at alphabet n/2."""
    for alphabet in (100, 1000):
        ratio = separation_seconds("dp", alphabet, runs) / separation_seconds(
            "thresholds", alphabet, runs
        )
        yield (
            f"thresholds beat the table (2000, {alphabet})",
            f"{ratio:.1f} times as fast",
            ratio > 1,
        )
    plain = measure(256, 128, runs, **PLAIN).mean()
    ratio = measure(256, 128, runs, elimination=False)["cuts"].mean() / plain["cuts"]
    yield "heuristics save cuts (256, 128)", f"{ratio:.0%} as many", ratio < 1
    percent = default["eliminated_percent"].mean()
    yield "about 75% is eliminated (alphabet n/2)", f"{percent:.0f}%", abs(percent - 75) <= 10
    for solver, n, alphabet in (("distinct-symbols", 256, 128), ("crossing-ip", 128, 128)):
        ratio = measure(n, alphabet, runs, solver)["seconds"].mean()
        ratio /= measure(n, alphabet, runs, **PLAIN)["seconds"].mean()
        yield (
            f"extended stars beat {solver} ({n}, {alphabet})",
            f"{ratio:.1f} times as fast",
            ratio > 1,
        )
    without, cycles = (
        measure(200, 70, runs, odd_cycles=on, **PLAIN).mean() for on in (False, True)
    )
    ratio = cycles["seconds"] / without["seconds"]
    nodes = f"{cycles['nodes']:.1f} nodes against {without['nodes']:.1f}"
    yield "odd cycles do not pay (200, 70)", f"{ratio:.2f} times the time; {nodes}", ratio >= 1


def against_best_known(folder: Path) -> list[Any]:
    """The files of set 1 with n up to 256 and an alphabet of at least 3n/8."""
    known = pd.read_csv(folder / "published.csv")
    known = known[known["file"].str.match(r"set1/(32|64|128|256)_(\dn-div-\d|n-div-2)\.")]
    equal = 0
    for name, best in zip(known["file"], known["best"], strict=True):
        instance = rflcs.read_instance(folder / name)
        result = rflcs.solve(instance.x, instance.y, "branch-and-cut")
        equal += (result.length, result.status) == (best, "optimal")
    met = verdict(0 < equal == len(known))
    return ["proves the best known length on set 1", f"{equal} of {len(known)} files", met]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="holds set1/ and published.csv")
    parser.add_argument("--runs", type=int, default=10, help="instances a point")
    arguments = parser.parse_args()
    targets = [leak()]  # first, before larger solves leave free memory that would hide a leak
    measured = {size: measure(*size, arguments.runs) for size in SIZES}
    head = ["n", "alphabet", "seconds, ours / C.5", "root gap", "cuts", "nodes"]
    print_table(head, against_table(measured))
    targets.append(share_inside_glpk(pd.concat(measured.values())))
    if arguments.folder:
        targets.append(against_best_known(arguments.folder))
    print_table(["target", "measured", ""], iter(targets))
    half = pd.concat([runs for (n, alphabet), runs in measured.items() if 2 * alphabet == n])
    print_table(
        ["finding (n, alphabet)", "measured", ""],
        (
            [finding, value, "confirmed" if holds else "does not hold here"]
            for finding, value, holds in findings(half, arguments.runs)
        ),
    )


if __name__ == "__main__":
    main()
