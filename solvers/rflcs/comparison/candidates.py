"""The first step of a comparison: which arrangements are solved.

With one chromosome each, they are all the directions and rotations that can differ in their
optimum. Where those would be too many, a rule chooses: for several chromosomes, and for the cut
of circles under reversals.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rflcs.api import Request
from rflcs.comparison.arrangement import Arrangement, Chromosome, X, Y
from rflcs.comparison.deadline import Deadline
from rflcs.comparison.pairing import paired
from rflcs.comparison.search import Candidate, search
from rflcs.comparison.standard_form import as_read, in_standard_form
from rflcs.runtime.jit import Positions

FORWARD, REVERSED = "forward", "reversed"


@dataclass(frozen=True, eq=False)
class Plan:
    """What is to be solved.

    Attributes:
        request: What the caller asked.
        as_given: The genes are in the order of their files, and not of their places.
        exchanges: The candidates have x and y exchanged, so that it does not matter which of them
            was given first. `request_to_solve` goes with them.
        directions: The candidates with y forward and, if it is tried, with y reversed.
        by_rule: A rule chose them, so another arrangement may have a longer solution.
        is_finished: That rule had the time that it needed.
    """

    request: Request
    as_given: bool
    exchanges: bool
    directions: dict[str, list[Candidate]]
    by_rule: bool
    is_finished: bool

    @cached_property
    def request_to_solve(self) -> Request:
        return _exchanged(self.request) if self.exchanges else self.request

    @property
    def candidates(self) -> list[Candidate]:
        return [candidate for own in self.directions.values() for candidate in own]

    @property
    def moves_genes(self) -> bool:
        """Whether there is anything to try but the two sequences as they were given."""
        first, *others = self.candidates
        return not self.as_given or self.by_rule or first.circle is not None or bool(others)


def arrange(
    request: Request, deadline: Deadline, *, as_given: bool, circular: bool, reverse: bool
) -> Plan:
    """List the candidates. The flags are those of `compare`, with `reverse` for `try_reverse`."""
    problem = request.problem
    genomes = as_read(request, as_given=as_given, circular=circular)
    exchanges = False
    if not as_given:
        genomes, y_is_less = in_standard_form(request, genomes)
        exchanges = y_is_less and not (problem.containing or problem.fill)  # these tell x from y
    to_solve = request
    if exchanges:
        to_solve, genomes = _exchanged(request), genomes.exchanged()

    ways = {FORWARD: _forward(to_solve, genomes, deadline)}
    if reverse or not (as_given or genomes.has_several):
        ways[REVERSED] = ways[FORWARD].with_y_flipped()

    has_circle = genomes.x[0].circular or genomes.y[0].circular
    cuts_by_rule = has_circle and problem.reversals > 0
    directions: dict[str, list[Candidate]] = {}
    for way, arrangement in ways.items():
        if genomes.has_several:
            directions[way] = _as_paired(to_solve, arrangement)
        elif cuts_by_rule:
            with deadline.share(1 / (len(ways) - len(directions))) as own:
                directions[way] = [Candidate(_cut_for_reversals(to_solve, arrangement, own))]
        else:
            directions[way] = _rotations(to_solve, arrangement)
    by_rule = genomes.has_several or cuts_by_rule
    return Plan(request, as_given, exchanges, directions, by_rule, not deadline.cut_short)


def _exchanged(request: Request) -> Request:
    problem = request.problem
    if problem.strands:
        problem = replace(problem, strands=(problem.strands[Y], problem.strands[X]))
    return replace(request, x=request.y, y=request.x, problem=problem)


def _forward(request: Request, genomes: Arrangement, deadline: Deadline) -> Arrangement:
    """Several chromosomes as the rule pairs them, and single ones the way that their files run."""
    if genomes.has_several:
        genomes = paired(request, genomes, deadline)
    elif genomes.x[0].reversed != genomes.y[0].reversed:
        genomes = genomes.with_y_flipped()
    if request.problem.containing and len(genomes.x) == 1 and genomes.x[0].reversed:
        return genomes.flipped()  # a pattern is read along x as its file has it
    return genomes


def _as_paired(request: Request, genomes: Arrangement) -> list[Candidate]:
    """An x of several chromosomes has no direction of its own, so a pattern may run either way."""
    if request.problem.containing and len(genomes.x) > 1:
        return [Candidate(genomes), Candidate(genomes.flipped())]
    return [Candidate(genomes)]


def _rotations(request: Request, genomes: Arrangement) -> list[Candidate]:
    """Candidates that cover every rotation of the circles, for a problem without reversals.

    A solution goes round two circles together, so x may be cut anywhere and only y is rotated.
    But a pattern must not span the cut, so x is also cut before each copy of its first symbol.
    """
    (x,), (y,) = genomes
    if not y.circular:
        return [Candidate(genomes, X if x.circular else None)]
    pattern = request.problem.containing
    if not (x.circular and pattern):
        return [Candidate(genomes, Y)]
    cuts = [x.uncut()]
    cuts += [x.cut_before(gene) for gene in x.genes if request.x[gene] == pattern[0]]
    return [Candidate(genomes.with_only(X, cut), Y) for cut in cuts]


def _cut_for_reversals(request: Request, genomes: Arrangement, deadline: Deadline) -> Arrangement:
    """No reversal can span a cut, so the cut goes where none is likely to be wanted.

    It keeps the best solution without reversals, so that they can only add to its length.
    """
    plain = replace(request, problem=replace(request.problem, reversals=0))
    solution = search(plain, _rotations(plain, genomes), deadline)
    arrangement = solution.arrangement
    if solution.matches is None or solution.length == 0:
        return arrangement
    matches = arrangement.along(solution.matches)
    (x,), (y,) = arrangement
    if x.circular and y.circular:
        row, column = _middle_of_longest_run(matches)
        return Arrangement([x.cut(row)], [y.cut(column)])
    circle = X if x.circular else Y
    return arrangement.with_only(
        circle, _cut_at_ends_of_line(request, arrangement, circle, matches)
    )


def _middle_of_longest_run(matches: Positions) -> tuple[int, int]:
    """In a run, the matches are neighbours in both genomes."""
    skips = (np.diff(matches, axis=0) > 1).any(axis=1)
    run = max(np.split(matches, np.flatnonzero(skips) + 1), key=len)
    row, column = run[len(run) // 2].tolist()
    return row, column


def _cut_at_ends_of_line(
    request: Request, arrangement: Arrangement, side: int, matches: Positions
) -> Chromosome:
    """Cut a circle between its last match and its first, where the ends of the line would meet.

    That is after as many genes of the line's second half, and as few of its first, as possible.
    """
    records = request.x, request.y
    (circle,), (line,) = arrangement[side], arrangement[1 - side]
    families = [records[1 - side][gene] for gene in line.genes]
    half = len(families) // 2
    first_half = set(families[:half])
    second_half = set(families[half:])

    first, last = matches[[0, -1], side]
    circle = circle.cut(last + 1)
    between = len(circle.genes) - (last - first + 1)
    unmatched = [records[side][gene] for gene in circle.genes[:between]]
    votes = [(family in second_half) - (family in first_half) for family in unmatched]
    return circle.cut(int(np.argmax(np.cumsum([0, *votes]))))
