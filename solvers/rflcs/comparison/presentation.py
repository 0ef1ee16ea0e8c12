"""The last step of a comparison: of equal arrangements, the one that is nearest to the files.

The search works in an order that the content decides. That order turns and cuts chromosomes for no
gain, and the user should not have to read past that.
"""

from itertools import pairwise

import numpy as np

from rflcs.api import Request
from rflcs.comparison.arrangement import (
    Arrangement,
    Chromosome,
    Chromosomes,
    X,
    Y,
    positions_of,
    rearranged,
    without_inserted,
)
from rflcs.comparison.deadline import Deadline
from rflcs.comparison.solution import Solution
from rflcs.runtime.jit import Longs, Positions


def turned_least(request: Request, solution: Solution) -> Solution:
    """The solution as it is, or with both genomes flipped, which changes no optimum."""
    if request.problem.containing:  # but a pattern has a direction
        return solution
    return solution.moved_to(_turned_least(solution.arrangement), request)


def nearest_to_files(
    request: Request, solution: Solution, deadline: Deadline, *, by_rule: bool
) -> Solution:
    """The same solution and bound, in an arrangement that turns, moves and cuts little.

    Args:
        request: The problem.
        solution: The best that the search found, after `turned_least`.
        deadline: The time for showing that a bound still holds.
        by_rule: The bound is proved only for the arrangements that a rule chose.
    """
    if solution.reversed:  # what lies in a reversed segment must stay where it is
        return solution
    matches: Positions = np.empty((0, 2), np.int64)
    if solution.matches is not None:
        matches = without_inserted(solution.matches)
    nearest = solution.arrangement
    if not request.problem.containing:
        nearest = _stretches_in_file_order(nearest, matches)
        matches = nearest.as_given(nearest.along(matches))
    nearest = Arrangement(_uncut(nearest.x, matches[:, X]), _uncut(nearest.y, matches[:, Y]))
    if by_rule and not _bound_holds(request, solution, nearest, deadline):
        return solution
    return solution.moved_to(nearest, request)


def _bound_holds(
    request: Request, solution: Solution, other: Arrangement, deadline: Deadline
) -> bool:
    """Whether the solution's bound can be proved for another arrangement too."""
    if _reading(other) == _reading(solution.arrangement):
        return True
    if solution.upper_bound >= request.trivial_bound():
        return True
    if not solution.proved or deadline.remaining() == 0:
        return False
    return deadline.solve(rearranged(request, other)).upper_bound <= solution.upper_bound


def _reading(arrangement: Arrangement) -> list[tuple[str, bool, int]]:
    return [(each.name, each.reversed, each.rotation) for genome in arrangement for each in genome]


def _turned_least(arrangement: Arrangement) -> Arrangement:
    """It or its mirror image: the one with fewer reversed genes in x, and then in y."""
    if (_reversed_excess(arrangement.x), _reversed_excess(arrangement.y)) > (0, 0):
        return arrangement.flipped()
    return arrangement


def _reversed_excess(genome: Chromosomes) -> int:
    """How many more of its genes are reversed than forward."""
    return sum(len(each.genes) if each.reversed else -len(each.genes) for each in genome)


def _stretches_in_file_order(arrangement: Arrangement, matches: Positions) -> Arrangement:
    """Turn and order each stretch on its own. Chromosomes without a match come last.

    A stretch ends where the solution moves on to another chromosome in both genomes at once.
    """
    in_x = _chromosome_numbers(arrangement.x)[matches[:, X]]
    in_y = _chromosome_numbers(arrangement.y)[matches[:, Y]]
    both_move_on = (np.diff(in_x, prepend=-1) > 0) & (np.diff(in_y, prepend=-1) > 0)
    borders = [*np.flatnonzero(both_move_on), len(matches)]
    stretches = []
    for start, end in pairwise(borders):
        x = [arrangement.x[number] for number in np.unique(in_x[start:end])]
        y = [arrangement.y[number] for number in np.unique(in_y[start:end])]
        if len(x) == len(y) == 1 and x[0].circular and y[0].circular:
            x = [x[0].uncut()]  # the solution goes round both together, so y's cut can follow
        stretches.append(_turned_least(Arrangement(x, y)))
    stretches.sort(key=lambda stretch: positions_of(stretch.x).min())
    stretches.append(Arrangement(_unmatched(arrangement.x, in_x), _unmatched(arrangement.y, in_y)))
    return _joined(stretches)


def _joined(stretches: list[Arrangement]) -> Arrangement:
    x: list[Chromosome] = []
    y: list[Chromosome] = []
    for stretch in stretches:
        x += stretch.x
        y += stretch.y
    return Arrangement(x, y)


def _chromosome_numbers(genome: Chromosomes) -> Longs:
    """For each position as given, the number of its chromosome in this order."""
    sizes = [len(chromosome.genes) for chromosome in genome]
    along = np.repeat(np.arange(len(genome)), sizes)
    return along[positions_of(genome).argsort()]


def _unmatched(genome: Chromosomes, matched: Longs) -> list[Chromosome]:
    """The other chromosomes, forward and in the order of their file."""
    others = [genome[number] for number in np.setdiff1d(np.arange(len(genome)), matched)]
    forward = [each.flipped() if each.reversed else each for each in others]
    return sorted(forward, key=lambda chromosome: chromosome.genes.max(initial=0))


def _uncut(genome: Chromosomes, matched: np.ndarray) -> list[Chromosome]:
    """Cut each circle where its file does if its matches allow it, or else before the first.

    `matched` has the positions as given of the matched genes, in the order of the solution.
    """
    numbers = _chromosome_numbers(genome)[matched]
    chromosomes = []
    for number, chromosome in enumerate(genome):
        if chromosome.circular:
            chromosome = chromosome.uncut()
            own = matched[numbers == number]
            in_file_order = chromosome.genes[np.isin(chromosome.genes, own)]
            if not np.array_equal(in_file_order, own):
                chromosome = chromosome.cut_before(own[0])
        chromosomes.append(chromosome)
    return chromosomes
