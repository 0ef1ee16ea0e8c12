"""Solves a sample of a record's runs again, and checks that the solvers take the same steps.

The sample is spread evenly over the library's solvers and their sets of options, and is drawn from
the quick, finished runs on uniform instances. Exits with status 1 if a length, a number of cuts or
a number of nodes differs from the stored one.
"""

import argparse
import sys
import zlib
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

import rflcs
import rflcs_experiments as rx
from rflcs.generate import uniform

COMPARED = ("length", "cuts", "nodes")
SETUP = ["algorithm", "options"]
MEMORY_SHARE = 0.9  # of a run's memory limit, which the runner gives to the solver


def parse_options(text: str) -> dict[str, Any]:
    """The column `options`, such as "elimination=false heuristics=[greedy]", as keywords."""
    pairs = (word.split("=", 1) for word in text.split())
    return {name: yaml.safe_load(value) for name, value in pairs}


def is_repeatable(run: pd.Series) -> bool:
    """Whether the run ended by itself, with a result that does not depend on the clock."""
    solver = rflcs.get_solver(run["algorithm"])
    finished = run["status"] in ("optimal", "feasible")
    return finished and not solver.plans_by_limit(parse_options(run["options"]))


def repeatable_runs(folder: Path) -> pd.DataFrame:
    """Each such run of the record once, with its experiment's seed."""
    record = rx.load(folder)
    seeds = {name: experiment["seed"] for name, experiment in record.experiments.items()}
    runs = record.runs.assign(seed=record.runs["experiment"].map(seeds)).fillna({"options": ""})
    runs = runs[runs["algorithm"].isin([solver.name for solver in rflcs.solvers()])]
    runs = runs[runs["generator"] == "uniform"]
    if "m" in runs:
        runs = runs[runs["m"].isna()]
    runs = runs.drop_duplicates([*SETUP, "n", "alphabet", "seed", "run"])
    return runs.loc[[label for label, run in runs.iterrows() if is_repeatable(run)]]


def draw(runs: pd.DataFrame, count: int, seconds: float, seed: int) -> pd.DataFrame:
    """Take a run of each solver and set of options in turn.

    Within each, the runs that took up to `seconds` come first, in random order. The slower ones
    follow, from the quickest.
    """
    shuffled = runs.sample(frac=1, random_state=seed)
    ordered = shuffled.sort_values("seconds", key=lambda times: times.clip(seconds), kind="stable")
    turns = ordered.groupby(SETUP).cumcount().sort_values(kind="stable")
    return ordered.loc[turns.index[:count]].sort_values(SETUP, kind="stable")


def solve_again(run: pd.Series) -> dict[str, Any]:
    """The length and stats of a new solve. It has no time limit, so a slow machine will do."""
    n, alphabet, seed, number = (int(run[name]) for name in ("n", "alphabet", "seed", "run"))
    instance = uniform(n, alphabet, seed=seed, run=number)
    # The runner's rule for a solver's seed. Stored runs depend on it, so it cannot change.
    solver_seed = zlib.crc32(f"uniform/{n}/{alphabet} {seed} {number}".encode()) >> 1
    result = rflcs.solve(
        instance.x,
        instance.y,
        run["algorithm"],
        seed=solver_seed,
        memory_limit=MEMORY_SHARE * run["memory_limit"] if pd.notna(run["memory_limit"]) else None,
        **parse_options(run["options"]),
    )
    return {"length": result.length, **result.stats}


def differences(run: pd.Series, found: dict[str, Any]) -> list[str]:
    stored = {name: int(run[name]) for name in COMPARED if pd.notna(run.get(name))}
    return [
        f"{name} is {found.get(name)}, stored {stored.get(name)}"
        for name in COMPARED
        if found.get(name) != stored.get(name)
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("record", type=Path, help="a folder of results, such as results/thesis")
    parser.add_argument("--runs", type=int, default=200, help="how many to draw (default: 200)")
    parser.add_argument("--seed", type=int, default=0, help="of the draw (default: 0)")
    parser.add_argument(
        "--seconds", type=float, default=0.5, help="the longest time of a quick run (default: 0.5)"
    )
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    try:
        runs = repeatable_runs(arguments.record)
    except rflcs.InputError as error:
        parser.error(str(error))

    sample = draw(runs, arguments.runs, arguments.seconds, arguments.seed)
    same = different = unavailable = 0
    for _, run in sample.iterrows():
        solver = f"{run['algorithm']} {run['options']}".strip()
        name = f"{solver}, n = {run['n']}, alphabet {run['alphabet']}, run {run['run']}"
        try:
            faults = differences(run, solve_again(run))
        except rflcs.UnavailableError as error:
            print(f"{name}: not checked: {error}", flush=True)
            unavailable += 1
            continue
        if faults:
            print(f"{name}: {'; '.join(faults)}", flush=True)
            different += 1
        else:
            same += 1
    print(
        f"{len(sample)} runs of {sample.groupby(SETUP).ngroups} solvers and sets of options: "
        f"{same} the same, {different} different, {unavailable} unavailable"
    )
    return 0 if same and not different else 1


if __name__ == "__main__":
    sys.exit(main())
