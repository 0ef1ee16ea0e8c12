"""`solve`: the one way into every solver."""

import sys
from collections.abc import Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any

import numpy as np

from rflcs.budget import MEGABYTE, Budget, OnSolution, Progress, SigtermAsInterrupt
from rflcs.certificates.file import Destination, Prefaced, certifying
from rflcs.encoding import Pair, Symbols, check_sequence, encode
from rflcs.errors import InputError, TooLargeError, UnavailableError
from rflcs.formats.genomes.names import respellings, with_matched_names
from rflcs.generate import uniform
from rflcs.instance import Record, as_record
from rflcs.options import Between, checked
from rflcs.outcome import Outcome, no_matches
from rflcs.problem import KEYWORDS, Problem, problem_of
from rflcs.registry import Solver, get_solver
from rflcs.result import Interrupted, Result, Status, plain
from rflcs.rules import Rules
from rflcs.runtime.jit import Positions

_WARM_UP_SIZES = ((12, 4), (24, 12), (48, 16), (96, 48), (160, 160))
_WARM_UP_SECONDS = 0.1
_MEGABYTES = Annotated[float, Between(0, 2**40)]
_SECONDS = Annotated[float, Between(0)]
_SEED = Annotated[int, Between(0, 2**64 - 1)]


def solve(
    x: Symbols,
    y: Symbols,
    solver: str = "auto",
    *,
    at_most: float | Mapping[Any, float] | None = None,
    required: Collection[Any] | None = None,
    containing: Symbols | None = None,
    fill: Collection[Any] | None = None,
    reversals: int | None = None,
    strands: Sequence[Any] | bool | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    on_solution: OnSolution | None = None,
    certificate: Destination | Prefaced | None = None,
    **options: Any,
) -> Result:
    """Find a longest repetition-free common subsequence, or solve a relative of that problem.

    Args:
        x, y: Strings, bytes, one-dimensional arrays, or sequences of hashable symbols. A reader's
            records are taken as given; `compare` arranges them.
        solver: A name from `solvers()`, in any letter case.
        at_most: How often a symbol may occur, or `math.inf`. A mapping gives the limits of some
            symbols, and the others occur at most once.
        required: Symbols that must occur.
        containing: A subsequence that the solution must have.
        fill: Symbols that may be inserted into y. Repeats are then free.
        reversals: How many disjoint segments of y may be reversed.
        strands: Two lists of +1 and -1, for x and y, or True for those of two records. A match
            needs equal strands.
        time_limit: Seconds, without compilation. The best solution so far is then returned.
        memory_limit: Megabytes. By default half the machine's, and at most half of what `ulimit`
            leaves.
        seed: Fixes a randomised solver's choices.
        progress: Called as `progress(length, upper_bound)`, perhaps from another thread, by the
            solvers that improve their bounds as they go.
        on_solution: Called likewise with the matches of each longer solution, verified.
        certificate: A path or a binary file for a proof of the result, which `check` reads.
        **options: The solver's own options.

    Returns:
        The verified solution, with a proved upper bound.

    Raises:
        InputError: An argument is wrong, or the solver does not take the problem.
        TooLargeError: The solver would need more than the memory limit.
        UnavailableError: The solver's back end is not installed, or not licensed for this size.
        Interrupted: Ctrl-C was pressed, or SIGTERM came. Its `result` is the best so far.

    >>> result = solve("zxxxxxxabcdef", "abcdefz")
    >>> result.subsequence, result.status
    ('abcdef', 'optimal')
    """
    request = request_for(
        x,
        y,
        solver,
        at_most=at_most,
        required=required,
        containing=containing,
        fill=fill,
        reversals=reversals,
        strands=strands,
        memory_limit=memory_limit,
        seed=seed,
        **options,
    )
    check_callbacks(progress=progress, on_solution=on_solution)
    return request.solve(checked_time_limit(time_limit), progress, on_solution, certificate)


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of `solve` that say what to solve and how, once they are checked."""

    x: Record
    y: Record
    problem: Problem
    solver: Solver
    options: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0
    memory_bytes: int | None = None

    def trivial_bound(self) -> int:
        """The upper bound that holds in any order of the two sequences."""
        return self.problem.trivial_bound(self.x.symbols, self.y.symbols)

    def solve(
        self,
        time_limit: float | None = None,
        progress: Progress | None = None,
        on_solution: OnSolution | None = None,
        certificate: Destination | Prefaced | None = None,
    ) -> Result:
        """Run the solver, and verify its answer on the caller's own symbols."""
        x, y = self.x.symbols, self.y.symbols
        problem, solver = self.problem, self.solver
        pair, rules = problem.rules(x, encode(x, y))
        inserted = len(problem.filled(x, no_matches()))  # the solver's lengths leave these out

        def verified(found: Positions) -> Positions:
            matches = problem.filled(x, np.asarray(found))
            problem.verify(x, y, matches)
            return np.asarray(matches, np.int64).reshape(-1, 2)

        def report(length: int, upper_bound: int) -> None:
            assert progress
            progress(length + inserted, upper_bound + inserted)

        def announce(found: Positions) -> None:
            assert on_solution
            on_solution(verified(found))

        budget = Budget(
            time_limit,
            seed=self.seed,
            memory_bytes=self.memory_bytes,
            progress=report if progress else None,
            on_solution=announce if on_solution else None,
        )
        arguments = (pair, budget, rules) if solver.takes else (pair, budget)
        work = partial(solver.function, *arguments, **self.options)
        with SigtermAsInterrupt(), certifying(certificate, solver.name, pair, rules) as writer:
            budget.write_steps = writer.write if writer else None
            outcome, seconds = budget.call(work) if solver.watchful else budget.supervise(work)
            found = len(outcome.matches) > 0 or not problem.has_demands
            matches = verified(outcome.matches) if found else np.empty((0, 2), np.int64)
            bound = _upper_bound(outcome, pair, rules)
            if writer:
                writer.finish(outcome.matches, bound)
        status = _status(outcome, bound, found)
        subsequence = take(x, matches[:, 0]) if found else None
        upper_bound = -1 if status == "infeasible" else bound + inserted
        result = Result(
            subsequence=subsequence,
            matches=matches,
            upper_bound=upper_bound,
            status=status,
            seconds=seconds,
            solver=solver.name,
            stats={name: plain(value) for name, value in outcome.stats.items()},
            reversed=problem.reversed_segments(matches),
        )
        budget.announce(outcome.matches)
        if budget.interrupted:
            raise Interrupted(result)
        return result


def request_for(
    x: Symbols,
    y: Symbols,
    solver: str = "auto",
    *,
    memory_limit: float | None = None,
    seed: int = 0,
    **keywords: Any,
) -> Request:
    """Check the arguments of `solve`. The `keywords` are the problem's and the solver's options.

    Raises:
        InputError: An argument is wrong, or the solver does not take the problem.
    """
    entry = get_solver(solver)
    stated = {name: keywords.pop(name, None) for name in KEYWORDS}
    options = entry.check_options(keywords)
    given = [as_record(x), as_record(y)]
    check_sequence("x", given[0].symbols)
    check_sequence("y", given[1].symbols)
    x, y = with_matched_names(given)
    if stated["strands"] is True:
        stated["strands"] = (_strands_of(x), _strands_of(y))
    elif stated["strands"] is False:
        stated["strands"] = None
    problem = _stated_problem(entry, x, y, stated)
    if x.source.names or y.source.names:
        problem = _respelled(problem, respellings(given, [x, y]))
    memory_bytes = None
    if memory_limit is not None:
        memory_bytes = int(checked("memory_limit", memory_limit, _MEGABYTES) * MEGABYTE)
    return Request(x, y, problem, entry, options, checked("seed", seed, _SEED), memory_bytes)


def checked_time_limit(seconds: float | None) -> float | None:
    return None if seconds is None else checked("time_limit", seconds, _SECONDS)


def check_callbacks(**callbacks: object) -> None:
    for name, callback in callbacks.items():
        if callback is not None and not callable(callback):
            raise InputError(f"{name} must be a function, not {callback!r}")


def _stated_problem(entry: Solver, x: Record, y: Record, keywords: dict[str, Any]) -> Problem:
    """The problem that the keywords state, if the solver takes it."""
    given = {name: value for name, value in keywords.items() if value is not None}
    if not given:
        return entry.default
    problem = problem_of(x.symbols, y.symbols, **given)
    entry.check_problem(problem)
    return problem


def _respelled(problem: Problem, spelled: Mapping[Hashable, Hashable]) -> Problem:
    """The problem in the spelling of the pair, so that it may name a gene as either genome does."""

    def symbol(name: Hashable) -> Hashable:
        return spelled.get(name, name)

    limits: dict[Hashable, float] = {}
    for name, limit in problem.limits.items():
        limits[symbol(name)] = min(limit, limits.get(symbol(name), limit))
    return replace(
        problem,
        limits=limits,
        required=frozenset(map(symbol, problem.required)),
        containing=tuple(map(symbol, problem.containing)),
        fill=tuple(map(symbol, problem.fill)),
    )


def _strands_of(record: Record) -> Sequence[int]:
    name, strands = record.source.name, record.source.strands
    if strands is None:
        raise InputError(f"{name or 'a plain sequence'} has no strands; gene orders have them")
    unknown = [symbol for symbol, strand in zip(record, strands, strict=True) if not strand]
    if unknown:
        raise InputError(
            f"{name} gives no strand for {len(unknown):,} gene(s), such as {unknown[0]}"
        )
    return strands


def _upper_bound(outcome: Outcome, pair: Pair, rules: Rules) -> int:
    if outcome.upper_bound == len(outcome.matches):
        return len(outcome.matches)
    counted = rules.trivial_bound(pair)
    return counted if outcome.upper_bound is None else min(counted, int(outcome.upper_bound))


def _status(outcome: Outcome, bound: int, found: bool) -> Status:
    if len(outcome.matches) == bound:
        return "optimal" if found else "infeasible"
    return "feasible" if outcome.finished else "time_limit"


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


def take(x: Symbols, positions: np.ndarray) -> Symbols:
    """The symbols at these positions, as a sequence of the same kind."""
    if isinstance(x, np.ndarray):
        return x[positions]
    symbols: list[Any] = [x[i] for i in positions.tolist()]
    if isinstance(x, str):
        return "".join(symbols)
    return bytes(symbols) if isinstance(x, bytes) else symbols
