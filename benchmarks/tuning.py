"""How near tuning comes to a known best setting, and what choosing a trial costs.

    python benchmarks/tuning.py [--seeds 10]

The solvers are made up: a formula gives each of 5,000 settings a length on each instance. So the
search runs without any solver, and all its time is that of choosing and pruning trials.
"""

import argparse
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rflcs_experiments.planning.search import Losses, Search, Setting

AXES: dict[str, list[Any]] = {
    "width": list(range(25)),
    "noise": list(range(50)),
    "rule": ["a", "b", "c", "d"],
}
INSTANCES = 20
TRIALS = 80
BATCH = 4
NEAR = 0.03


class Offset(NamedTuple):
    """How far a setting is from the best one. The numbers are shares of their axes."""

    width: float
    noise: float
    wrong_rule: bool


def bowl(offset: Offset) -> float:
    """Each option costs something of its own."""
    return 0.4 * abs(offset.width) + 0.6 * offset.noise**2 + 0.08 * offset.wrong_rule


def ridge(offset: Offset) -> float:
    """The best noise depends on the width."""
    across = offset.width - offset.noise
    along = offset.width + offset.noise
    return 0.3 * abs(across) + 0.05 * abs(along) + 0.08 * offset.wrong_rule


def shortfall(shape: Callable[[Offset], float], noise: float, seed: int) -> float:
    """Tune one made-up solver. Returns the share of the best mean length that the winner lacks."""
    random = np.random.default_rng(seed)
    best_width, best_noise, best_rule = (random.integers(len(axis)) for axis in AXES.values())
    optima = random.uniform(50, 200, INSTANCES)

    def true_loss(setting: Setting) -> float:
        width, level, rule = setting
        width_offset = (width - best_width) / len(AXES["width"])
        noise_offset = (level - best_noise) / len(AXES["noise"])
        return shape(Offset(width_offset, noise_offset, rule != best_rule))

    losses: Losses = {}

    def measure(settings: list[Setting], stage: range) -> Losses:
        for setting in settings:
            shares = 1 - true_loss(setting) + random.normal(0, noise, len(stage))
            lengths = np.round(shares * optima[stage])
            gaps = 100 * (1 - lengths / optima[stage])
            losses[setting] = np.append(losses.get(setting, []), gaps)
        return losses

    search = Search(AXES, INSTANCES, TRIALS, BATCH, seed)
    search.run(measure)
    winner = search.best()
    assert winner is not None
    return true_loss(winner)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    seeds = parser.parse_args().seeds
    shortfall(bowl, 0, seed=seeds)  # loads scipy
    print(f"| solver | noise of a run | seeds within {NEAR:.0%} | worst | ms a trial |")
    print("| --- | --- | --- | --- | --- |")
    for shape in (bowl, ridge):
        for noise in (0, 0.05):
            start = time.perf_counter()
            shortfalls = [shortfall(shape, noise, seed) for seed in range(seeds)]
            milliseconds = 1000 * (time.perf_counter() - start) / (seeds * TRIALS)
            near = sum(one <= NEAR for one in shortfalls)
            cells = f"{near} of {seeds} | {max(shortfalls):.1%} | {milliseconds:.1f}"
            print(f"| {shape.__name__} | {noise:.0%} | {cells} |")


if __name__ == "__main__":
    main()
