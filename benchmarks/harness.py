"""The harness's own cost: overhead a run, two jobs against one, and resuming a large record.

python benchmarks/harness.py [--scale 0.1]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import rflcs
from rflcs.generate import uniform
from rflcs_experiments.config.loading import load_experiments
from rflcs_experiments.config.resolve import Choices
from rflcs_experiments.planning.plan import Plan
from rflcs_experiments.record.experiment import Line
from rflcs_experiments.record.history import FILE_NAME, History, encode_line, read_history
from rflcs_experiments.runner.backends import local_backend

Row = tuple[str, str]

_COMMAND = (
    sys.executable,
    "-c",
    "from rflcs_experiments.cli import main; raise SystemExit(main())",
)
_STEADY_SOLVER = "hirschberg-linear"  # its time depends on n alone


def overhead(folder: Path, scale: float) -> list[Row]:
    """Wall time beyond the solver's own, in a worker that holds every solver's kernels."""
    names = [solver.name for solver in rflcs.solvers()]
    config = _config(folder, f"[{', '.join(names)}]", "n: 12, alphabet: 4", round(20 * scale))
    tasks = Plan(load_experiments([str(config)], Choices()), History(), 1024).pending()
    lines: list[Line] = []
    with local_backend(1) as execute:
        execute(list({task.key.solver: task for task in tasks}.values()), lambda _: None)
        started = time.perf_counter()
        execute(tasks, lines.append)
        wall = time.perf_counter() - started
    extra = 1000 * (wall - sum(line.get("seconds", 0) for line in lines)) / len(lines)
    what = f"overhead a run, over {len(lines)} runs of {len(names)} solvers"
    return [(what, f"{extra:.1f} ms")]


def two_jobs(folder: Path, scale: float) -> list[Row]:
    """Whole commands, start-up included, on runs that compute for about a second."""
    probe = uniform(8000, 4)
    rflcs.warm_up(_STEADY_SOLVER)
    n = int(8000 / rflcs.solve(probe.x, probe.y, _STEADY_SOLVER).seconds ** 0.5)
    runs = 2 * round(20 * scale)
    config = _config(folder, _STEADY_SOLVER, f"n: {n}, alphabet: 4", runs)
    one, two = (_timed(config, folder / jobs, "--no-report", "-j", jobs) for jobs in "12")
    what = f"2 jobs against 1, on {runs} runs ({one:.1f} s and {two:.1f} s)"
    return [(what, f"{one / two:.2f}×")]


def resume(folder: Path, scale: float) -> list[Row]:
    """Whole commands on a finished record, whose lines are copies of one real run."""
    config = _config(folder, "[greedy, lcs-rr]", "n: 100..500 step 100, alphabet: [8, n/2]", 1)
    _timed(config, folder, "--no-report")
    real = [lines[-1] for lines in read_history(folder).runs.values()]
    runs = round(5000 * scale)
    with (folder / FILE_NAME).open("ab") as record:
        for run in range(1, runs):
            for line in real:
                instance = f"{line['instance'][:8]}{run:04x}"
                record.write(encode_line(line | {"run": run, "instance": instance}))
    bare = _timed(config, folder, "--runs", str(runs), "--no-report")
    first, again = (_timed(config, folder, "--runs", str(runs)) for _ in range(2))
    what = f"resuming {runs * len(real):,} stored runs"
    return [
        (what, f"{bare:.1f} s"),
        (f"{what}, and refreshing their report", f"{again:.1f} s"),
        (f"{what}, and drawing their report anew", f"{first:.1f} s"),
    ]


def _config(folder: Path, solvers: str, grid: str, runs: int) -> Path:
    path = folder / "config.yaml"
    path.write_text(f"runs: {runs}\ninstances: {{{grid}}}\nsolvers: {solvers}\n")
    return path


def _timed(config: Path, out: Path, *flags: str) -> float:
    started = time.perf_counter()
    command = [*_COMMAND, "run", str(config), "--out", str(out), *flags]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    benchmarks = {benchmark.__name__: benchmark for benchmark in (overhead, two_jobs, resume)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="of the number of runs, from 0.05")
    parser.add_argument("--only", choices=benchmarks)
    arguments = parser.parse_args()
    print("| measure | result |\n| --- | --- |")
    for name in [arguments.only] if arguments.only else benchmarks:
        with tempfile.TemporaryDirectory() as folder:
            for measure, result in benchmarks[name](Path(folder), arguments.scale):
                print(f"| {measure} | {result} |", flush=True)


if __name__ == "__main__":
    main()
