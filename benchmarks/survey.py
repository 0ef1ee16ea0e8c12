"""`auto` on every problem of the family and every generator, at two sizes, through each interface.

A cell has the seconds of the solve. Starting Python is left out, and so is reading a file; the last
row of each table has what the command line and a config add to a solve. Configs have no strands.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml

import rflcs
import rflcs_experiments as rx
from rflcs.generate import GENERATORS

POINTS = {
    "uniform": {"n": 300, "alphabet": 100},
    "repeats": {"alphabet": 100, "reps": 4},
    "zipf": {"n": 500, "alphabet": 100},
    "related": {"n": 2000, "alphabet": 1000},
}
SCALES = (1, 10)
RFLCS = Path(sys.executable).with_name("rflcs")


class Solve(NamedTuple):
    seconds: float
    length: int
    upper_bound: int

    def __str__(self) -> str:
        gap = self.upper_bound - self.length
        return f"{self.seconds:.3f}" + (f" (gap {gap})" if gap > 0 else "")


def problems(x: list[int], y: list[int]) -> dict[str, dict[str, Any]]:
    """The demands are of a symbol that the plain solution lacks, and of some that it has."""
    solution = list(rflcs.solve(x, y).subsequence or ())
    lacking = sorted((set(x) & set(y)) - set(solution))
    signs = np.random.default_rng(0).choice([1, -1], len(x) + len(y)).tolist()
    return {
        "plain": {},
        "at_most=2": {"at_most": 2},
        "no limit": {"at_most": math.inf},
        "required": {"required": lacking[:1]},
        "containing": {"containing": solution[:: len(solution) // 5]},
        "fill": {"fill": x[::5]},
        "strands": {"strands": (signs[: len(x)], signs[len(x) :])},
        "reversals=1": {"reversals": 1},
    }


def in_python(x: list[int], y: list[int], problem: dict[str, Any], time_limit: float) -> Solve:
    started = time.perf_counter()
    result = rflcs.solve(x, y, time_limit=time_limit, **problem)
    return Solve(time.perf_counter() - started, result.length, result.upper_bound)


def on_the_command_line(
    x: list[int], y: list[int], problem: dict[str, Any], time_limit: float, folder: Path
) -> tuple[Solve, float]:
    """The solve, and the seconds of the whole command. The input is a file of signed genes."""
    strands = problem.get("strands", ([1] * len(x), [1] * len(y)))
    lines = []
    for name, genes, signs in zip("xy", (x, y), strands, strict=True):
        signed = (
            f"-g{gene}" if sign < 0 else f"g{gene}" for gene, sign in zip(genes, signs, strict=True)
        )
        lines += [f">{name}", " ".join(signed) + " $"]
    file = folder / "pair.txt"
    file.write_text("\n".join(lines))
    flags = ["--format", "grimm", "--as-given", "--json", "--time-limit", str(time_limit)]
    for keyword, value in problem.items():
        flags.append("--" + keyword.replace("_", "-"))
        if isinstance(value, list):
            flags.append(",".join(f"g{gene}" for gene in value))
        elif keyword != "strands":
            flags.append(str(value))
    output, seconds = run_command("solve", str(file), *flags)
    result = json.loads(output)
    return Solve(result["seconds"], result["length"], result["upper_bound"]), seconds


def in_a_config(
    point: dict[str, Any], problem: dict[str, Any], time_limit: float, folder: Path
) -> tuple[Solve, float]:
    """The solve, and the seconds of the whole command, with its report."""
    config = {
        "instances": point | problem,
        "solvers": ["auto"],
        "runs": 1,
        "time_limit": time_limit,
    }
    file = folder / "survey.yaml"
    file.write_text(yaml.safe_dump(config))
    _, seconds = run_command("run", str(file), "--out", str(folder / "out"))
    run = rx.load(folder / "out").runs.iloc[0]
    return Solve(run["seconds"], int(run["length"]), int(run["upper_bound"])), seconds


def run_command(*words: str) -> tuple[str, float]:
    started = time.perf_counter()
    output = subprocess.run([RFLCS, *words], capture_output=True, text=True, check=True).stdout
    return output, time.perf_counter() - started


def survey(generator: str, scale: int, time_limit: float) -> None:
    parameters = {
        name: value if name == "reps" else scale * value
        for name, value in POINTS[generator].items()
    }
    instance = GENERATORS[generator](**parameters)
    x, y = np.asarray(instance.x).tolist(), np.asarray(instance.y).tolist()
    point = {"generator": generator, **parameters}
    rows: dict[str, dict[str, Solve]] = {}
    added: dict[str, list[float]] = {"command line": [], "config": []}
    for name, problem in problems(x, y).items():
        with tempfile.TemporaryDirectory() as folder:
            commands = {
                "command line": on_the_command_line(x, y, problem, time_limit, Path(folder))
            }
            if name != "strands":
                commands["config"] = in_a_config(point, problem, time_limit, Path(folder))
        solves = rows[name] = {"Python": in_python(x, y, problem, time_limit)}
        for interface, (solve, seconds) in commands.items():
            solves[interface] = solve
            added[interface].append(seconds - solve.seconds)
        if max(each.length for each in solves.values()) > min(
            each.upper_bound for each in solves.values()
        ):
            raise RuntimeError(f"the results for {name} contradict each other: {solves}")
    table = pd.DataFrame(
        {name: {key: str(solve) for key, solve in solves.items()} for name, solves in rows.items()}
    ).T
    table.loc["the command adds"] = {
        key: f"{np.median(seconds):.1f}" for key, seconds in added.items()
    }
    print(f"\n{point}\n{table.fillna('').to_string()}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generators", nargs="+", choices=POINTS, default=POINTS)
    parser.add_argument("--scales", nargs="+", type=int, default=SCALES)
    parser.add_argument("--time-limit", type=float, default=10)
    arguments = parser.parse_args()
    rflcs.warm_up("auto", reversals=1)
    for generator in arguments.generators:
        for scale in arguments.scales:
            survey(generator, scale, arguments.time_limit)


if __name__ == "__main__":
    main()
