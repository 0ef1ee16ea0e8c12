"""`compare`: arrange two sequences or genomes, solve them, and map the solution back."""

from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any, Literal, NamedTuple

import numpy as np

from rflcs.api import check_callbacks, checked_time_limit, request_for
from rflcs.budget import OnSolution, Progress, SigtermAsInterrupt
from rflcs.certificates.file import Destination, check_certifiable
from rflcs.comparison.arrangement import Arrangement, is_taken_as_given, rearranged
from rflcs.comparison.candidates import FORWARD, REVERSED, Plan, arrange
from rflcs.comparison.certificates import prefaced
from rflcs.comparison.deadline import Deadline
from rflcs.comparison.presentation import nearest_to_files, turned_least
from rflcs.comparison.search import Announce, search
from rflcs.comparison.solution import UNPROVED_BECAUSE, Solution, best_of
from rflcs.encoding import Symbols
from rflcs.options import checked
from rflcs.result import Interrupted, Result

# The parts of the time left that a step gets, if others follow it.
_ARRANGING_SHARE = 3 / 4  # no solver can make up for an arrangement that was cut short
_SHARE_BEFORE_CERTIFICATE = 1 / 2
_SHARE_BEFORE_FEWER_REVERSALS = 3 / 4


@dataclass(frozen=True, eq=False)
class Comparison:
    """What `compare` found.

    Attributes:
        best: The result. Its matches count along the sequences as given, so they may fall or
            wrap round. Its `reversed` segments count along y as arranged.
        arranged: The chromosomes of x and of y, in the arrangement that has this solution.
        by_rule: A rule chose the arrangement, so the bound and the status hold only for it.
        directions: With `try_reverse`, the result for y "forward" and "reversed".
        by_reversals: With `each_number`, the length and the bound for 0, 1, ... reversals.
        interrupted: Whether Ctrl-C ended the search.
    """

    best: Result
    arranged: Arrangement
    by_rule: bool = False
    directions: dict[str, Result] = field(default_factory=dict)
    by_reversals: list[tuple[int, int]] = field(default_factory=list)
    interrupted: bool = False

    @property
    def verdict(self) -> str:
        """The status, with its scope if that is limited: "optimal for this arrangement"."""
        if self.by_rule and self.best.status in ("optimal", "infeasible"):
            return f"{self.best.status} for this arrangement"
        return self.best.status

    @property
    def direction(self) -> Literal["forward", "reversed"]:
        """Whether y as a whole is reversed."""
        if not self.arranged.has_several and self.arranged.y[0].reversed:
            return "reversed"
        return "forward"

    @property
    def starts(self) -> list[list[int]]:
        """In x and in y, the position at which each rotated circle starts."""
        return [
            [int(chromosome.genes[0]) for chromosome in genome if chromosome.rotation]
            for genome in self.arranged
        ]


class ComparisonInterrupted(Interrupted):
    """Ctrl-C during `compare`. `comparison` holds what was reached until then."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison.best)
        self.comparison = comparison


def compare(
    x: Symbols,
    y: Symbols,
    solver: str = "auto",
    *,
    as_given: bool = False,
    try_reverse: bool = False,
    circular: bool = False,
    each_number: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
    on_solution: OnSolution | None = None,
    certificate: Destination | None = None,
    **settings: Any,
) -> Comparison:
    """Solve two genomes so that it does not matter how they were deposited.

    With one chromosome each, the optimum is over both directions and all rotations of circles.
    A rule arranges several chromosomes, and cuts circles under reversals. Plain sequences stay as
    given.

    Args:
        x, y: Sequences, or a reader's records.
        solver: A name from `solvers()`.
        as_given: Take genomes as their files have them.
        try_reverse: Also solve with y reversed, and report both ways.
        circular: Rotate the circle that each record marks or, if neither marks any, each sequence.
        each_number: With `reversals`, solve for each smaller number too.
        time_limit: Seconds for the whole comparison.
        progress, on_solution, certificate, **settings: As for `solve`.

    Returns:
        The best solution, with its arrangement.

    Raises:
        RflcsError: As `solve` does.

    >>> compare("abcdef", "defabc").best.length
    3
    >>> comparison = compare("abcdef", "cbafed", try_reverse=True, circular=True)
    >>> comparison.best.subsequence, comparison.direction, comparison.starts
    ('abcdef', 'reversed', [[], [2]])
    """
    checked("as_given", as_given, bool)
    checked("try_reverse", try_reverse, bool)
    checked("circular", circular, bool)
    check_callbacks(progress=progress, on_solution=on_solution)
    request = request_for(x, y, solver, **settings)
    if certificate is not None:
        check_certifiable(request.solver.name, bool(request.problem.reversals))
    as_given = is_taken_as_given(request.x, request.y, as_given)
    deadline = Deadline(checked_time_limit(time_limit))
    outputs = _Outputs(try_reverse, each_number, progress, on_solution, certificate)

    with SigtermAsInterrupt():
        with deadline.share(_ARRANGING_SHARE) as own:
            plan = arrange(request, own, as_given=as_given, circular=circular, reverse=try_reverse)
        solutions = _solve(plan, outputs, deadline)
        comparison = _map_back(plan, solutions, outputs, deadline)
    if comparison.interrupted:
        raise ComparisonInterrupted(comparison)
    return comparison


class _Outputs(NamedTuple):
    """What the caller wants besides the best solution."""

    each_direction: bool
    each_number: bool
    progress: Progress | None
    on_solution: OnSolution | None
    certificate: Destination | None


class _Solutions(NamedTuple):
    best: Solution
    directions: dict[str, Solution]
    by_reversals: list[tuple[int, int]]


def _solve(plan: Plan, outputs: _Outputs, deadline: Deadline) -> _Solutions:
    """Solve the plan's candidates, and each direction or number of reversals if that is wanted."""
    request = plan.request_to_solve
    share = 1.0
    if outputs.certificate is not None and plan.moves_genes:
        share = _SHARE_BEFORE_CERTIFICATE
    elif outputs.each_number and request.problem.reversals:
        share = _SHARE_BEFORE_FEWER_REVERSALS
    announce = _announcer(plan, outputs.on_solution)

    directions: dict[str, Solution] = {}
    with deadline.share(share) as own:
        if not plan.moves_genes:
            best = _solve_as_given(plan, outputs, own)
        elif outputs.each_direction:
            directions = _solve_each_direction(plan, own, outputs.progress, announce)
            best = best_of(list(directions.values()))
        else:
            best = search(request, plan.candidates, own, outputs.progress, announce)

    by_reversals = []
    if outputs.each_number and request.problem.oriented:
        fewer = _with_fewer_reversals(plan, len(best.reversed), deadline)
        best = replace(best_of([*fewer, best]), upper_bound=best.upper_bound)
        most = min(request.problem.reversals, len(plan.request.y))
        by_reversals = _by_reversals(fewer, best, most)
    return _Solutions(best, directions, by_reversals)


def _solve_as_given(plan: Plan, outputs: _Outputs, deadline: Deadline) -> Solution:
    result = deadline.solve(
        plan.request,
        progress=outputs.progress,
        on_solution=outputs.on_solution,
        certificate=outputs.certificate,
    )
    return Solution.of(result, plan.candidates[0].arrangement)


def _solve_each_direction(
    plan: Plan, deadline: Deadline, progress: Progress | None, announce: Announce | None
) -> dict[str, Solution]:
    solutions = {}
    for way, share in ((FORWARD, 1 / 2), (REVERSED, 1)):
        with deadline.share(share) as own:
            candidates = plan.directions[way]
            solutions[way] = search(plan.request_to_solve, candidates, own, progress, announce)
    return solutions


def _announcer(plan: Plan, on_solution: OnSolution | None) -> Announce | None:
    """A function that hands each longer solution to the caller, in the caller's terms."""
    if on_solution is None:
        return None
    longest = 0

    def announce(solution: Solution) -> None:
        nonlocal longest
        if solution.length > longest:
            longest = solution.length
            on_solution(np.array(_restored(plan, solution).matches))

    return announce


def _with_fewer_reversals(plan: Plan, used: int, deadline: Deadline) -> list[Solution]:
    """The best solutions with 0 to `used` - 1 reversals."""
    request = plan.request_to_solve
    solutions = []
    for number in range(used):
        fewer = replace(request, problem=replace(request.problem, reversals=number))
        with deadline.share(1 / (used - number)) as own:
            solutions.append(search(fewer, plan.candidates, own))
    return solutions


def _by_reversals(fewer: list[Solution], best: Solution, most: int) -> list[tuple[int, int]]:
    """A solution serves every larger number of reversals, and a bound every smaller one."""
    solutions = fewer + [best] * (most + 1 - len(fewer))
    lengths = accumulate((solution.length for solution in solutions), max)
    bounds = list(accumulate((solution.upper_bound for solution in reversed(solutions)), min))
    return list(zip(lengths, reversed(bounds), strict=True))


def _map_back(
    plan: Plan, solutions: _Solutions, outputs: _Outputs, deadline: Deadline
) -> Comparison:
    """State the solutions in the caller's terms, and certify the arrangement that is shown."""
    request, best = plan.request, solutions.best
    if not plan.is_finished:  # the arrangement that was cut short may have been better
        stats = best.stats | {UNPROVED_BECAUSE: "arranging used up its share of the time limit"}
        best = replace(best, upper_bound=request.trivial_bound(), stats=stats)
    if plan.moves_genes:
        share = 1 if outputs.certificate is None else _SHARE_BEFORE_CERTIFICATE
        best = _restored(plan, best)
        with deadline.share(share) as own, own.catching_ctrl_c():
            best = nearest_to_files(request, best, own, by_rule=plan.by_rule)
        if outputs.certificate is not None:
            best = _certified(plan, best, outputs.certificate, deadline)

    def result(solution: Solution) -> Result:
        return solution.result(request, deadline.elapsed(), stopped=deadline.ran_out())

    directions = {way: result(_restored(plan, own)) for way, own in solutions.directions.items()}
    return Comparison(
        result(best),
        best.arrangement,
        plan.by_rule,
        directions,
        solutions.by_reversals,
        deadline.interrupted,
    )


def _restored(plan: Plan, solution: Solution) -> Solution:
    """With x and y as the caller gave them, and as little of x reversed as one flip allows."""
    return turned_least(plan.request, solution.exchanged() if plan.exchanges else solution)


def _certified(
    plan: Plan, best: Solution, certificate: Destination, deadline: Deadline
) -> Solution:
    """Solve the best arrangement again, with a proof. No more is claimed than that proves."""
    destination = prefaced(certificate, best.arrangement, as_given=plan.as_given)
    result = deadline.solve(rearranged(plan.request, best.arrangement), certificate=destination)
    return best_of([Solution.of(result, best.arrangement), best])
