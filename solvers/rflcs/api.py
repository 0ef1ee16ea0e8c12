"""`solve`: the one way into every solver."""

import sys
from contextlib import suppress
from functools import partial
from typing import Annotated, Any

import numpy as np

from rflcs.budget import MEGABYTE, Budget, OnSolution, Progress
from rflcs.encoding import Pair, Symbols, encode
from rflcs.errors import InputError, TooLargeError, UnavailableError
from rflcs.generate import uniform
from rflcs.jit import Positions
from rflcs.lagrangian.certificate import Destination, certifying
from rflcs.options import Between, checked
from rflcs.outcome import Outcome
from rflcs.problem import Problem
from rflcs.registry import get_solver
from rflcs.result import Interrupted, Result, Status, plain

_WARM_UP_SIZES = ((12, 4), (24, 12), (48, 16), (96, 48), (160, 160))
_WARM_UP_SECONDS = 0.1


def solve(
    x: Symbols,
    y: Symbols,
    solver: str = "auto",
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    on_solution: OnSolution | None = None,
    certificate: Destination | None = None,
    **options: Any,
) -> Result:
    """Find a longest repetition-free common subsequence, or a plain one with an LCS solver.

    Args:
        x, y: Strings, bytes, one-dimensional arrays, or sequences of hashable symbols.
        solver: A name from `solvers()`, in any letter case.
        time_limit: Seconds, without compilation. The best solution so far is then returned.
        memory_limit: Megabytes. By default half the machine's, and at most half of what `ulimit`
            leaves.
        seed: Fixes a randomised solver's choices.
        progress: Called as `progress(length, upper_bound)`, from another thread, by the solvers
            that improve their bounds as they go.
        on_solution: Called likewise with the matches of each longer solution, verified.
        certificate: A path or a binary file for a proof of the result, which `check` reads.
        **options: The solver's own options.

    Returns:
        The verified solution, with a proved upper bound.

    Raises:
        InputError: A sequence, the solver's name or an option is wrong.
        TooLargeError: The solver would need more than the memory limit.
        UnavailableError: The solver's back end is not installed, or not licensed for this size.
        Interrupted: Ctrl-C was pressed. Its `result` is the best so far.

    >>> result = solve("zxxxxxxabcdef", "abcdefz")
    >>> result.subsequence, result.status
    ('abcdef', 'optimal')
    """
    entry = get_solver(solver)
    options = entry.check_options(options)
    function = entry.function
    megabytes = checked("memory_limit", memory_limit, Annotated[float, Between(0, 2**40)] | None)
    for name, callback in (("progress", progress), ("on_solution", on_solution)):
        if callback is not None and not callable(callback):
            raise InputError(f"{name} must be a function, not {callback!r}")
    problem = entry.problems[0]
    check = partial(problem.verify, x, y)

    def pass_on(matches: Positions) -> None:
        if on_solution is not None:
            check(matches)
            on_solution(matches)

    budget = Budget(
        checked("time_limit", time_limit, Annotated[float, Between(0)] | None),
        seed=checked("seed", seed, Annotated[int, Between(0, 2**64 - 1)]),
        memory_bytes=None if megabytes is None else int(megabytes * MEGABYTE),
        progress=progress,
        on_solution=None if on_solution is None else pass_on,
    )
    pair = encode(x, y)
    with certifying(certificate, entry.name, pair) as writer:
        budget.write_steps = writer.write if writer else None
        outcome, seconds = budget.supervise(lambda: function(pair, budget, **options))
        check(outcome.matches)
        matches = np.asarray(outcome.matches, np.int64).reshape(-1, 2)
        upper_bound = _upper_bound(problem, pair, outcome)
        if writer:
            writer.finish(matches, upper_bound)
    status: Status = "feasible" if outcome.finished else "time_limit"
    result = Result(
        subsequence=subsequence_at(x, matches),
        matches=matches,
        upper_bound=upper_bound,
        status="optimal" if len(matches) == upper_bound else status,
        seconds=seconds,
        solver=entry.name,
        stats={name: plain(value) for name, value in outcome.stats.items()},
    )
    budget.announce(matches)
    if budget.interrupted:
        raise Interrupted(result)
    return result


def warm_up(solver: str, **options: Any) -> None:
    """Compile a solver's kernels, or load them from the cache, by solving small instances.

    A solver whose small instances miss some of its kernels has a `warm_up()` in its module.

    Args:
        solver: A name from `solvers()`.
        **options: The options that it will be used with.

    Raises:
        InputError: The name or an option is wrong.
    """
    entry = get_solver(solver)
    for n, alphabet in _WARM_UP_SIZES:
        instance = uniform(n, alphabet)
        with suppress(TooLargeError, UnavailableError):
            solve(
                instance.x,
                instance.y,
                solver,
                time_limit=_WARM_UP_SECONDS,
                memory_limit=64,
                **options,
            )
    reach_the_rest = getattr(sys.modules[entry.function.__module__], "warm_up", None)
    if reach_the_rest is not None:
        reach_the_rest()


def _upper_bound(problem: Problem, pair: Pair, outcome: Outcome) -> int:
    if outcome.upper_bound == len(outcome.matches):
        return len(outcome.matches)
    counted = problem.trivial_bound(pair)
    return counted if outcome.upper_bound is None else min(counted, int(outcome.upper_bound))


def subsequence_at(x: Symbols, matches: Positions) -> Symbols:
    if isinstance(x, np.ndarray):
        return x[matches[:, 0]]
    symbols: list[Any] = [x[i] for i in matches[:, 0].tolist()]
    if isinstance(x, str):
        return "".join(symbols)
    return bytes(symbols) if isinstance(x, bytes) else symbols
