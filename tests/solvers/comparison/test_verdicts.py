"""What `compare` claims is true of the very problem that was asked, by brute force."""

import io
import math
import random
from itertools import chain, product

import numpy as np
import pytest

import rflcs
from oracles import filled_length, relative_length, reversed_length
from rflcs import Record, Source
from rflcs.comparison import deadline
from rflcs.instance import spans
from rflcs.outcome import feasible, stopped
from rflcs.registry import Solver

PROBLEMS = {
    "rflcs": lambda some: {},
    "lcs": lambda some: {"at_most": math.inf},
    "at_most": lambda some: {"at_most": 2},
    "limits": lambda some: {"at_most": dict(zip(some, (2, 0, 3), strict=False))},
    "required": lambda some: {"required": some},
    "containing": lambda some: {"containing": some},
    "all three": lambda some: {"at_most": 2, "required": some[:1], "containing": some[1:]},
    "fill": lambda some: {"fill": some[:2]},
    "strands": lambda some: {"strands": True},
    "reversals": lambda some: {"reversals": len(some) % 2 + 1},
    "reversals and strands": lambda some: {"reversals": len(some) % 2 + 1, "strands": True},
}


def genome(*chromosomes, circular=()):
    """From lists of signed numbers."""
    genes = list(chain(*chromosomes))
    source = Source(
        name="genome",
        chromosomes=spans({str(at): own for at, own in enumerate(chromosomes)}),
        circular=tuple(map(str, circular)),
        strands=[1 if gene > 0 else -1 for gene in genes],
    )
    return Record([abs(gene) for gene in genes], source)


def random_genes(rng, most):
    return [rng.randint(1, 4) * rng.choice((1, -1)) for _ in range(rng.randint(1, most))]


def flipped(genes):
    return [-gene for gene in reversed(genes)]


def rotations(genes, circular):
    return [genes[at:] + genes[:at] for at in range(len(genes) if circular else 1)]


def optimum(x, y, problem):
    """Of two lists of signed genes as they stand. -1 if there is no solution."""
    signs = [[gene // abs(gene) for gene in genes] for genes in (x, y)]
    x, y = list(map(abs, x)), list(map(abs, y))
    if "fill" in problem:
        return filled_length(x, y, problem["fill"])
    if "strands" in problem or "reversals" in problem:
        strands = signs if "strands" in problem else None
        return reversed_length(x, y, problem.get("reversals", 0), strands)
    length = relative_length(x, y, **problem)
    return -1 if length is None else length


def as_arranged(record, chromosomes):
    return [
        record[at] * record.source.strands[at] * (-1 if chromosome.reversed else 1)
        for chromosome in chromosomes
        for at in chromosome.genes
    ]


def assert_true_of_its_arrangement(comparison, x, y, problem):
    best = comparison.best
    shown = as_arranged(x, comparison.arranged.x), as_arranged(y, comparison.arranged.y)
    assert sorted(map(abs, shown[0])) == sorted(x)
    assert sorted(map(abs, shown[1])) == sorted(y)
    assert best.upper_bound == optimum(*shown, problem)
    assert best.status == ("infeasible" if best.upper_bound < 0 else "optimal")
    assert all(j < 0 or x[i] == y[j] for i, j in best.matches)


@pytest.mark.parametrize("name", PROBLEMS)
def test_one_chromosome_each_gets_the_optimum_over_directions_and_rotations(name):
    rng = random.Random(name)
    for _ in range(40):
        problem = PROBLEMS[name](rng.choices(range(1, 5), k=rng.randint(1, 3)))
        x, y = random_genes(rng, 6), random_genes(rng, 5)
        x_is_circle, y_is_circle = rng.random() < 0.4, rng.random() < 0.4
        records = genome(x, circular=[0] * x_is_circle), genome(y, circular=[0] * y_is_circle)
        comparison = rflcs.compare(*records, **problem)
        assert_true_of_its_arrangement(comparison, *records, problem)
        assert not comparison.arranged.x[0].reversed

        y_readings = rotations(y, y_is_circle) + rotations(flipped(y), y_is_circle)
        readings = list(product(rotations(x, x_is_circle), y_readings))
        if "reversals" in problem and (x_is_circle or y_is_circle):
            assert comparison.verdict == "optimal for this arrangement"
            without = max(optimum(a, b, problem | {"reversals": 0}) for a, b in readings)
            assert comparison.best.length >= without
        else:
            assert comparison.verdict == comparison.best.status
            assert comparison.best.upper_bound == max(optimum(a, b, problem) for a, b in readings)


@pytest.mark.parametrize("name", PROBLEMS)
def test_several_chromosomes_get_the_optimum_of_the_arrangement_that_is_shown(name):
    rng = random.Random(name)
    for _ in range(25):
        problem = PROBLEMS[name](rng.choices(range(1, 5), k=rng.randint(1, 3)))
        x = genome(*(random_genes(rng, 3) for _ in range(rng.randint(1, 3))), circular=[0, 2])
        y = genome(random_genes(rng, 3), random_genes(rng, 3), circular=[1])
        comparison = rflcs.compare(x, y, **problem)
        assert comparison.verdict == f"{comparison.best.status} for this arrangement"
        assert_true_of_its_arrangement(comparison, x, y, problem)


@pytest.mark.parametrize("name", [name for name in PROBLEMS if "reversals" not in name])
def test_a_certificate_proves_the_length_for_the_arrangement_that_is_shown(name):
    rng = random.Random(name)
    for _ in range(10):
        problem = PROBLEMS[name](rng.choices(range(1, 5), k=2))
        x = genome(*(random_genes(rng, 5) for _ in range(rng.randint(1, 2))), circular=[0])
        y = genome(random_genes(rng, 6), circular=[0] * rng.randint(0, 1))
        proof = io.BytesIO()
        best = rflcs.compare(x, y, certificate=proof, **problem).best
        verdict = rflcs.check(x, y, io.BytesIO(proof.getvalue()), **problem)
        assert verdict == (best.length, best.upper_bound)
        assert str(verdict).endswith("for this arrangement")


def test_each_number_of_reversals_has_its_own_best_direction():
    x, y = genome(range(1, 11)), genome([1, 2, -8, -7, -6, -5, -4, -3, 9, 10])
    comparison = rflcs.compare(x, y, reversals=2, strands=True, each_number=True)
    assert comparison.by_reversals == [(6, 6), (10, 10), (10, 10)]
    assert (comparison.direction, comparison.best.reversed) == ("forward", [(2, 8)])


def test_a_circle_is_cut_where_a_line_s_inverted_end_stays_whole():
    line = list(range(1, 13))
    for circle in rotations(flipped(line[:4]) + line[4:], True):
        for strands in (False, True):
            pair = genome(line), genome(circle, circular=[0])
            assert rflcs.compare(*pair, reversals=1, strands=strands).best.length == 12


def test_the_rule_for_several_chromosomes_looks_at_strands_if_the_problem_does():
    x, y = genome(range(1, 8), [8, 9]), genome([5, 6, 7, 4, 3, 2, 1], [8, 9])
    assert rflcs.compare(x, y).best.length == 7
    assert rflcs.compare(x, y, strands=True).best.subsequence == [5, 6, 7, 8, 9]


@pytest.mark.parametrize("x", [[1, 2, 3, 4], [4, 3, 2, 1]])
def test_a_pattern_is_read_along_a_single_chromosome_against_a_draft(x):
    draft = genome([1, 2], [3, 4])
    assert rflcs.compare(genome(x), draft, containing=x[:2]).best.subsequence == x
    assert rflcs.compare(draft, genome(x), containing=x[:2]).best.subsequence == x


def test_forward_wins_a_tie():
    for y in ([1, 2, 1], [2, 1, 3, 1, 2], [3, 1, 2, 1, 3, 3]):
        assert rflcs.compare(genome([1, 2]), genome(y)).direction == "forward"


def test_a_genome_against_itself_is_shown_as_its_file_has_it():
    rng = random.Random(0)
    for _ in range(20):
        genes = rng.sample(range(1, 13), 12)
        x = genome(genes[:5], genes[5:8], genes[8:], circular=[1])
        for shown in rflcs.compare(x, x).arranged:
            readings = [(each.name, each.reversed, each.rotation) for each in shown]
            assert readings == [(name, False, 0) for name in "012"]


def test_only_y_is_turned_if_that_is_enough():
    x, y = genome([1, 2, 3], [6, 5, 4], [7]), genome([4, 5, 6], [1, 2, 3])
    arranged = rflcs.compare(x, y).arranged
    assert [(each.name, each.reversed) for each in arranged.y] == [("1", False), ("0", True)]
    assert not any(each.reversed for each in arranged.x)


def register(monkeypatch, function):
    entry = Solver("spy", "", "", exact=False)
    vars(entry)["function"] = function
    monkeypatch.setitem(rflcs.registry._BY_NAME, "spy", entry)


def test_only_the_chosen_solver_runs_on_hard_chromosomes_with_the_seed_and_the_memory(monkeypatch):
    budgets = []

    def spy(pair, budget):
        budgets.append((budget.seed, budget.memory_bytes))
        return feasible(np.empty((0, 2), int))

    register(monkeypatch, spy)
    genes = np.random.default_rng(0).integers(1, 250, (4, 2000)).tolist()
    comparison = rflcs.compare(
        genome(*genes[:2]), genome(*genes[2:]), "spy", seed=7, memory_limit=9
    )
    assert comparison.verdict == "feasible"
    assert budgets == [(7, 9 * 2**20)]


def drafts(genes, contigs, copies):
    """Of one genome, in which the family 1 has many copies."""
    rng = random.Random(0)
    order = np.arange(2, genes + 2)
    order[rng.sample(range(genes), copies)] = 1
    for _ in "xy":
        pieces = np.split(order, sorted(rng.sample(range(1, genes), contigs - 1)))
        yield genome(*(piece.tolist() for piece in rng.sample(pieces, contigs)))


def test_drafts_with_a_repeated_family_are_arranged_within_the_memory_limit():
    x, y = drafts(4000, 400, 400)
    best = rflcs.compare(x, y, memory_limit=20).best
    assert best.status == "optimal"
    assert best.length > 0.99 * len(set(x))
    with pytest.raises(rflcs.TooLargeError, match="arranging the chromosomes would need"):
        rflcs.compare(x, y, memory_limit=0.1)


def test_arranging_looks_at_the_clock_as_it_goes(monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr(deadline, "clock", type("", (), {"now": lambda: 3600 * next(ticks)}))
    x, y = drafts(2000, 200, 100)
    best = rflcs.compare(x, y, time_limit=3600 * 100).best
    assert best.length < best.upper_bound == len(set(x))
    assert next(ticks) < 150
    assert "arranging used up" in best.stats["unproved_because"]


def test_a_direction_that_needs_more_than_its_share_gets_the_rest_of_the_time(monkeypatch):
    limits = []

    def spy(pair, budget):
        limits.append(budget.time_limit)
        if pair.x[0] != pair.y[0]:
            return feasible(np.empty((0, 2), int), 0)
        if budget.time_limit < 900:
            return stopped(np.empty((0, 2), int))
        return feasible(np.array([[0, 0], [1, 1]]))

    register(monkeypatch, spy)
    best = rflcs.compare(genome([1, 2]), genome([1, 2]), "spy", time_limit=1000).best
    assert (best.length, best.status) == (2, "optimal")
    assert limits[0] < 900 < limits[-1]


def test_each_longer_solution_is_announced_in_the_caller_s_positions():
    rng = random.Random(0)
    for _ in range(10):
        x, y = (genome(rng.choices(range(1, 30), k=40), circular=[0]) for _ in "xy")
        announced, bounds = [], []
        best = rflcs.compare(
            x, y, on_solution=announced.append, progress=lambda _, bound, b=bounds: b.append(bound)
        ).best
        lengths = list(map(len, announced))
        assert lengths == sorted(set(lengths))
        assert lengths[-1] == best.length <= min(bounds)
        assert all(x[i] == y[j] for matches in announced for i, j in matches)


def test_symbols_that_can_be_read_only_once_are_kept():
    comparison = rflcs.compare(genome([1, 2, 3, 4]), genome([2, 3, 1, 4]), required=iter([1, 4]))
    assert comparison.best.subsequence == [1, 4]


def test_a_direction_that_memory_left_unproved_says_so(monkeypatch):
    def spy(pair, budget):
        if pair.x[0] == pair.y[0]:
            return feasible(np.array([[0, 0]]), 1)
        return feasible(np.empty((0, 2), int), unproved_because="no room")

    register(monkeypatch, spy)
    best = rflcs.compare(genome([1, 2, 1, 3]), genome([1, 3, 2, 3]), "spy").best
    assert (best.length, best.status, best.stats["unproved_because"]) == (1, "feasible", "no room")
