"""The heuristics of chapter 4 against the mean lengths and times of the dissertation's table C.1.

A published length is the mean of 10 instances that we do not have, so agreement is statistical:
z is the difference of the two means in standard errors, with our standard deviation for both.
The pooled z finds a small bias that no single point shows. It takes the points as independent.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import rflcs
from measuring import verdict
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.generate import uniform
from rflcs.heuristics.bounds_of_matches import match_bounds
from rflcs.heuristics.selection import take_in_order
from rflcs.structure.matches import list_matches
from rflcs_experiments.thesis import published_values
from rflcs_experiments.thesis.published import PUBLISHED_RUNS

Z_LIMIT = 3.5  # 180 comparisons of equal means all stay within it 9 times in 10
LEAST_DEVIATION = 0.3  # where all our runs agree: that of ten runs of which one differs by 1
TIMED_N, TIMED_RUNS = 15000, 3

Length = Callable[[rflcs.Instance, int], int]


def length_by(solver: str, instance: rflcs.Instance, seed: int) -> int:
    return rflcs.solve(instance.x, instance.y, solver, seed=seed).length


def length_with_random_ties(instance: rflcs.Instance, seed: int) -> int:
    """`match-bound-simple` with equal bounds shuffled, much as an unstable sort leaves them."""
    pair, budget = encode(instance.x, instance.y), Budget()
    matches = list_matches(pair, budget)
    bounds = match_bounds(matches, pair.alphabet, budget.stop)
    order = np.argsort(np.random.default_rng(seed).random(len(bounds)) - bounds).astype(np.int32)
    return len(take_in_order(matches, order, pair.alphabet, budget.stop))


def compare(label: str, length: Length, table: str, series: str, runs: int) -> str:
    points = published_values(table)
    points = points[(points["series"] == series) & (points["metric"] == "length")]
    sizes = list(zip(points["n"].astype(int), points["alphabet"].astype(int), strict=True))
    lengths = np.array(
        [[length(uniform(n, k, run=run), k * runs + run) for run in range(runs)] for n, k in sizes]
    )
    differences = lengths.mean(axis=1) - points["value"].to_numpy()
    deviations = np.maximum(lengths.std(axis=1, ddof=1), LEAST_DEVIATION)
    z = differences / (deviations * np.sqrt(1 / runs + 1 / PUBLISHED_RUNS))
    pooled = z.sum() / np.sqrt(len(z))
    worst, within = int(np.abs(z).argmax()), int((np.abs(z) <= Z_LIMIT).sum())
    return (
        f"| {label} | {within} of {len(z)} | {z[worst]:+.1f} at alphabet {sizes[worst][1]} "
        f"| {differences.mean():+.2f} | {pooled:+.1f} "
        f"| {verdict(within == len(z) and abs(pooled) <= Z_LIMIT)} |"
    )


def print_lengths(runs: int) -> None:
    print(f"Mean length at n = 1000, {runs} runs a point. Target: every z within {Z_LIMIT}.\n")
    print("| solver | points that agree | worst z | ours - published | pooled z | target |")
    print("| --- | ---: | ---: | ---: | ---: | --- |")
    for series in published_values("C.1/n1000")["series"].unique():
        print(compare(series, partial(length_by, series), "C.1/n1000", series, runs), flush=True)
    # Controls, for the differences that docs/heuristics.md explains.
    for table in ("C.1/n1000", "C.1/half", "C.1/eighth", "C.1/n10000"):
        label = f"control: match-bound-simple, random ties, {table}"
        print(compare(label, length_with_random_ties, table, "match-bound-simple", runs))
    label = "control: rr-lcs-1, n = 10000"
    print(compare(label, partial(length_by, "rr-lcs-1"), "C.1/n10000", "rr-lcs-1", runs))


def cpu_seconds(solver: str, alphabet: int) -> float:
    rflcs.warm_up(solver)
    instances = [uniform(TIMED_N, alphabet, run=run) for run in range(TIMED_RUNS)]
    started = time.process_time()
    for run, instance in enumerate(instances):
        length_by(solver, instance, run)
    return (time.process_time() - started) / TIMED_RUNS


def print_times() -> None:
    print(f"\nCPU seconds at n = {TIMED_N}, mean of {TIMED_RUNS}. Target: the printed time.\n")
    print("| solver | alphabet | seconds | printed (2.83 GHz Xeon E5440) | target |")
    print("| --- | ---: | ---: | ---: | --- |")
    table = published_values("C.1")
    for point in table[(table["metric"] == "seconds") & (table["n"] == TIMED_N)].to_dict("records"):
        solver, alphabet, printed = point["series"], int(point["alphabet"]), point["value"]
        ours = cpu_seconds(solver, alphabet)
        print(f"| {solver} | {alphabet} | {ours:.4f} | {printed} | {verdict(ours <= printed)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=50, help="instances a point (default: 50)")
    runs = parser.parse_args().runs
    if runs < 2:
        parser.error("a standard deviation needs --runs of at least 2")
    print_lengths(runs)
    print_times()


if __name__ == "__main__":
    main()
