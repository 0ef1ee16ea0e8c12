"""A solver as a Python function: drop repeats at random, solve the rest, and keep the best."""

import random
import time
from bisect import bisect_left
from collections.abc import Callable


def solve(
    x: list[int],
    y: list[int],
    *,
    seed: int,
    time_limit: float,
    report: Callable[[list[int]], None] = lambda solution: None,
    restarts: int = 20,
) -> list[int]:
    """`seed`, `time_limit` and `report` come from the harness, and `restarts` from the config."""
    generator, deadline = random.Random(seed), time.monotonic() + time_limit
    best: list[int] = []
    for _ in range(restarts):
        in_x, in_y = _one_position_each(x, generator), _one_position_each(y, generator)
        shared = sorted(in_x.keys() & in_y.keys(), key=in_x.__getitem__)
        best = max(best, [y[j] for j in _longest_increasing([in_y[s] for s in shared])], key=len)
        report(best)  # for the trace over time, and in case this run is killed
        if time.monotonic() > deadline:
            break
    return best


def _one_position_each(sequence: list[int], generator: random.Random) -> dict[int, int]:
    return {sequence[i]: i for i in generator.sample(range(len(sequence)), len(sequence))}


def _longest_increasing(values: list[int]) -> list[int]:
    chains: list[list[int]] = [[]]  # of each length, the one that ends lowest
    for value in values:
        length = bisect_left(chains, value, lo=1, key=lambda chain: chain[-1])
        chains[length : length + 1] = [[*chains[length - 1], value]]
    return chains[-1]
