"""Times `rflcs.solve` of this checkout and of others, each in a process of its own.

Run as a script, it is such a process: it reads pickled calls, and writes their pickled timings.
"""

import io
import os
import pickle
import resource
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import rflcs
from rflcs.generate import uniform

PROJECT = Path(__file__).resolve().parents[1]
THIS_CHECKOUT = PROJECT / "solvers"
_RUSAGE_UNIT = 1 if sys.platform == "darwin" else 1024


class Case(NamedTuple):
    """The arguments of a call of `solve`."""

    x: Any
    y: Any
    keywords: dict[str, Any]


class Timing(NamedTuple):
    """Of the whole call. The memory is the most that the process has held so far."""

    length: int
    upper_bound: int
    proved: bool
    nodes: int
    seconds: float
    megabytes: float


@contextmanager
def solvers_of(release: str) -> Iterator[Path]:
    """The folder `solvers` of a release, which is given as a checkout or as a git revision."""
    if (Path(release) / "solvers" / "rflcs").is_dir():
        yield Path(release).resolve() / "solvers"
        return
    command = ["git", "-C", str(PROJECT), "archive", release, "solvers"]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode != 0:
        sys.exit(f"{release!r} is neither a checkout nor a git revision of this project")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder).resolve() / "solvers"


class Solver:
    """A process that has imported `rflcs` from a folder, and has compiled it."""

    def __init__(self, solvers: Path, **keywords: Any) -> None:
        self._keywords = keywords
        self._process = subprocess.Popen(
            [sys.executable, __file__, str(solvers)],
            env=os.environ | {"PYTHONPATH": str(solvers)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.time(Case("ab", "ba", {}))  # waits for the compiler, which would slow others' runs

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.communicate()

    def time(self, case: Case) -> Timing:
        calls, answers = self._process.stdin, self._process.stdout
        assert calls is not None
        assert answers is not None
        pickle.dump((case.x, case.y, self._keywords | case.keywords), calls)
        calls.flush()
        return Timing(*pickle.load(answers))


def in_turns(
    cases: Sequence[Case], first: Solver, second: Solver
) -> tuple[list[Timing], list[Timing]]:
    """Time each case with both solvers. Who starts alternates.

    Raises:
        RuntimeError: The solution of one is longer than the bound of the other.
    """
    timings: dict[Solver, list[Timing]] = {first: [], second: []}
    for number, case in enumerate(cases):
        for solver in (first, second) if number % 2 == 0 else (second, first):
            timings[solver].append(solver.time(case))
        one, other = timings[first][-1], timings[second][-1]
        longest = max(one.length, other.length)
        if longest > max(0, min(one.upper_bound, other.upper_bound)):
            raise RuntimeError(f"two results contradict each other: {one} and {other}")
    return timings[first], timings[second]


def total_seconds(timings: Sequence[Timing]) -> float:
    return sum(timing.seconds for timing in timings)


def peak_bytes() -> int:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _RUSAGE_UNIT


def _serve(solvers: Path) -> None:
    if not Path(rflcs.__file__).is_relative_to(solvers):
        raise ImportError(f"rflcs came from {rflcs.__file__}, not from {solvers}")
    rflcs.warm_up("auto")
    compiled_for: set[tuple[str, bool]] = set()
    while True:
        x, y, keywords = pickle.load(sys.stdin.buffer)
        kind = (keywords.get("solver", "auto"), "reversals" in keywords or "strands" in keywords)
        if kind not in compiled_for:
            compiled_for.add(kind)
            _compile(*kind)
        started = time.perf_counter()
        result = rflcs.solve(x, y, **keywords)
        seconds = time.perf_counter() - started
        proved = result.status in ("optimal", "infeasible")
        nodes = result.stats.get("nodes", 0)
        megabytes = peak_bytes() / 1e6
        timing = (result.length, result.upper_bound, proved, nodes, seconds, megabytes)
        pickle.dump(timing, sys.stdout.buffer)
        sys.stdout.buffer.flush()


def _compile(solver: str, oriented: bool) -> None:
    rflcs.warm_up(solver)
    if oriented:
        for instance in (uniform(100, 24), uniform(100, 200)):
            rflcs.solve(instance.x, instance.y, solver, reversals=2)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
