"""The harness's own cost: overhead a run, its effect on times, a sweep, two jobs, and resuming.

taskset -c 0 python benchmarks/harness.py [--scale 0.1] [--only overhead]

Leave out `taskset` for two_jobs. The other targets are for one core.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import rflcs
from rflcs.generate import uniform
from rflcs_experiments.config.loading import load_experiments
from rflcs_experiments.config.resolve import Choices
from rflcs_experiments.planning.plan import Plan, task_of
from rflcs_experiments.planning.session import Session
from rflcs_experiments.record.history import FILE_NAME, encode_line, read_history
from rflcs_experiments.record.store import Store
from rflcs_experiments.runner.backends import local_backend, local_capacity

Row = tuple[str, str]

_COMMAND = (
    sys.executable,
    "-c",
    "from rflcs_experiments.cli import main; raise SystemExit(main())",
)
_STEADY_SOLVER = "hirschberg-linear"  # its time depends on n alone
_ROUNDS, _RUNS_A_ROUND = 20, 50
_QUICK_SOLVERS = "[auto, greedy, lcs-rr, rr-lcs, min-conflicts]"
_QUICK_GRID = "n: [64, 128, 256, 512], alphabet: [n/2, 3n/4, n]"
_FUNCTION = """
import helper
def solve(x, y):
    return helper.first_shared(x, y)
"""
_HELPER = "def first_shared(x, y): return [symbol for symbol in x if symbol in y][:1]"


def overhead(folder: Path, scale: float) -> list[Row]:
    """The wall time of a run beyond its solver's, from its plan to its line in the record.

    A shared machine's speed drifts, so this is the median over rounds of 50 runs.
    """
    (folder / "mine.py").write_text(_FUNCTION)
    (folder / "helper.py").write_text(_HELPER)

    def beyond(solver: str, own_seconds: Callable[[Plan], float]) -> str:
        config = _config(folder, solver, "n: 64, alphabet: 16", _RUNS_A_ROUND)
        extra = [wall - own_seconds(plan) for plan, wall in _rounds(config, scale)]
        return f"{1000 * median(extra) / _RUNS_A_ROUND:.2f} ms"

    def stored_seconds(plan: Plan) -> float:
        return sum(line["seconds"] for _, line in plan.results())

    def starting_seconds(plan: Plan) -> float:
        started = time.perf_counter()
        for _ in plan.runs:
            subprocess.run(["echo"], check=True, stdout=subprocess.PIPE)
        return time.perf_counter() - started

    return [
        ("overhead a run, for a solver of ours", beyond("greedy", stored_seconds)),
        ("for a user's function with a module", beyond("{python: mine.py:solve}", stored_seconds)),
        ("for a command, beyond starting it", beyond("{command: echo}", starting_seconds)),
    ]


def true_times(folder: Path, scale: float) -> list[Row]:
    """A quick solver's stored times, over those of plain calls in the same order."""
    ratios = defaultdict(list)
    for plan, _ in _rounds(_config(folder, _QUICK_SOLVERS, _QUICK_GRID, 1), scale):
        pairs = {run.key.point: task_of(run).make_case().pair for run in plan.runs}
        for run, line in plan.results():
            pair = pairs[run.key.point]
            plain = rflcs.solve(pair.x, pair.y, run.key.solver, seed=task_of(run).solver_seed)
            ratios[run.key.solver].append(line["seconds"] / plain.seconds)
    what = "stored time over a plain call's, in the median"
    return [(f"{what}: {solver}", f"{median(own):.2f}") for solver, own in ratios.items()]


def sweep(folder: Path, scale: float) -> list[Row]:
    """A whole command of quick runs, whose kernels are compiled already."""
    runs = round(20 * scale)
    config = _config(folder, _QUICK_SOLVERS, _QUICK_GRID, runs)
    _timed(config, folder / "first", "--no-report", "--runs", "1")
    seconds = _timed(config, folder / "timed", "--no-report", "-j", "1")
    count = len(read_history(folder / "timed").runs)
    return [(f"a sweep of {count:,} quick runs, with --no-report", f"{seconds:.1f} s")]


def _rounds(config: Path, scale: float) -> Iterator[tuple[Plan, float]]:
    """Do a config's runs for one seed after another. Gives each plan, and its wall time."""
    out = config.with_name("out")
    shutil.rmtree(out, ignore_errors=True)
    with Store(out) as store, local_backend(1) as execute:
        session = Session(store, execute, local_capacity(1, None), {})
        for seed in range(1 + round(_ROUNDS * scale)):
            experiments = load_experiments([str(config)], Choices(seed=seed))
            started = time.perf_counter()
            plan = session.plan(experiments)
            session.carry_out(plan, quiet=True)
            if seed:  # the first round starts the worker
                yield plan, time.perf_counter() - started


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
    functions = (overhead, true_times, sweep, two_jobs, resume)
    benchmarks = {function.__name__: function for function in functions}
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
