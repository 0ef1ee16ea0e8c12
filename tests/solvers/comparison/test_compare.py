import _thread
import random
import time
from itertools import accumulate, chain, pairwise, permutations, product

import numpy as np
import pytest

import rflcs
from oracles import lcs_length, random_pairs, rflcs_length
from rflcs import InputError, Record, Source
from rflcs.comparison import deadline
from rflcs.outcome import stopped
from rflcs.registry import Solver


def genome(chromosomes, circular):
    ends = accumulate(map(len, chromosomes))
    spans = {str(at): range(end - len(chromosomes[at]), end) for at, end in enumerate(ends)}
    source = Source(name="genome", chromosomes=spans, circular=tuple(map(str, circular)))
    return Record(list(chain(*chromosomes)), source)


def turns(sequence):
    return [sequence[at:] + sequence[:at] for at in range(len(sequence))] or [sequence]


def readings(chromosomes, circular):
    each = [turns(genes) if at in circular else [genes] for at, genes in enumerate(chromosomes)]
    return [list(chain(*choice)) for choice in product(*each)]


def assert_witnessed(comparison, x, y, x_readings, y_readings):
    """The matches pair equal symbols, in an order that some reading of each genome has."""
    best = comparison.best
    assert [x[i] for i, _ in best.matches] == [y[j] for _, j in best.matches] == best.subsequence
    in_y = best.matches[:: -1 if comparison.direction == "reversed" else 1, 1]
    for positions, orders in ((best.matches[:, 0], x_readings), (in_y, y_readings)):
        assert any([at for at in order if at in positions] == list(positions) for order in orders)


@pytest.mark.parametrize(("solver", "oracle"), [("auto", rflcs_length), ("lcs", lcs_length)])
def test_two_circles_get_the_optimum_over_all_rotations_of_both(solver, oracle):
    for x, y in random_pairs(60, longest=9, largest_alphabet=9):
        comparison = rflcs.compare(x, y, solver, circular=True, try_reverse=True)
        for result, way in zip(comparison.directions.values(), (y, y[::-1]), strict=True):
            optimum = max(oracle(a, b) for a in turns(x) for b in turns(way))
            assert (result.length, result.status) == (optimum, "optimal")
        assert_witnessed(comparison, x, y, [range(len(x))], turns(list(range(len(y)))))


def test_genomes_of_one_chromosome_get_the_optimum_over_directions_and_rotations():
    rng = random.Random(0)
    for x, y in random_pairs(150, longest=7, largest_alphabet=7):
        circular = [[0] * rng.randint(0, 1) for _ in "xy"]
        comparison = rflcs.compare(genome([x], circular[0]), genome([y], circular[1]))
        ways = product(readings([x], circular[0]), readings([y], circular[1]), (1, -1))
        optimum = max(rflcs_length(a, b[::step]) for a, b, step in ways)
        assert (comparison.best.length, comparison.best.status) == (optimum, "optimal")
        orders = [readings([list(range(len(s)))], c) for s, c in zip((x, y), circular, strict=True)]
        assert_witnessed(comparison, x, y, *orders)


def test_the_relatives_get_the_optimum_over_directions_and_rotations_too():
    rng = random.Random(1)
    for x, y in random_pairs(200, longest=6, largest_alphabet=4):
        some = rng.choices(range(4), k=rng.randint(1, 3))
        name = rng.choice(["at_most", "required", "containing", "fill"])
        problem = {name: 2 if name == "at_most" else some}
        circular = rng.choice([([], [0]), ([0], []), ([], []), ([0], [0])])
        best = rflcs.compare(genome([x], circular[0]), genome([y], circular[1]), **problem).best
        ways = product(readings([x], circular[0]), readings([y], circular[1]), (1, -1))
        optimum = max(rflcs.solve(a, b[::step], **problem).upper_bound for a, b, step in ways)
        assert (best.upper_bound, best.length) == (optimum, max(0, optimum))
        assert best.status == ("infeasible" if optimum < 0 else "optimal")
        assert all(j < 0 or x[i] == y[j] for i, j in best.matches)


def cut_into_contigs(genes, count, rng):
    ends = [0, *sorted(rng.sample(range(2, len(genes) - 2, 4), count - 1)), len(genes)]
    contigs = [genes[start:end][:: rng.choice((1, -1))] for start, end in pairwise(ends)]
    return genome(rng.sample(contigs, count), [])


@pytest.mark.parametrize("counts", [(1, 12), (12, 1), (2, 3), (15, 20)])
def test_drafts_of_one_genome_are_put_together_wherever_they_were_broken(counts):
    for seed in range(10):
        rng, genes = random.Random(seed), list(range(200))
        x, y = (cut_into_contigs(genes, count, rng) for count in counts)
        best = rflcs.compare(x, y).best
        assert (best.length, best.status) == (200, "optimal")


def test_a_draft_is_laid_round_a_circle():
    genes = list(range(100))
    draft = cut_into_contigs(genes[30:] + genes[:30], 8, random.Random(0))
    assert rflcs.compare(genome([genes], [0]), draft).best.length == 100


def test_several_chromosomes_get_at_least_the_best_pairing_and_its_stated_optimum():
    rng = random.Random(2)
    for _ in range(40):
        genes = list(range(12))
        parts = [[rng.sample(genes, 12)] for _ in "xy"]
        parts = [[order[:4], order[4:9], order[9:]] for (order,) in parts]
        circular = [rng.sample(range(3), rng.randint(0, 2)) for _ in "xy"]
        x, y = map(genome, parts, circular)
        comparison = rflcs.compare(x, y)
        each = [
            [readings([part], [0] * (at in marked)) for at, part in enumerate(own)]
            for own, marked in zip(parts, circular, strict=True)
        ]
        lengths = [
            [max(rflcs_length(a, b[::s]) for a, b, s in product(p, q, (1, -1))) for q in each[1]]
            for p in each[0]
        ]
        pairing = max(sum(map(list.__getitem__, lengths, p)) for p in permutations(range(3)))
        arranged = [
            [record.symbols[at] for chromosome in own for at in chromosome.genes]
            for record, own in zip((x, y), comparison.arranged, strict=True)
        ]
        assert sorted(arranged[0]) == sorted(arranged[1]) == genes
        assert pairing <= comparison.best.length == rflcs_length(*arranged)


def test_an_arrangement_that_lacked_time_proves_nothing():
    x, y = (cut_into_contigs(list(range(200)), 9, random.Random(seed)) for seed in (0, 1))
    best = rflcs.compare(x, y, time_limit=0).best
    assert (best.status, best.upper_bound) == ("time_limit", 200)


def test_reversals_try_both_directions_where_the_plain_problem_ties():
    x = genome([[1, 2, 3, 4, 5]], [])
    for y in ([1, 4, 3, 2, 5], [5, 2, 3, 4, 1]):
        comparison = rflcs.compare(x, genome([y], []), reversals=2, each_number=True)
        assert comparison.by_reversals == [(3, 3), (5, 5), (5, 5)]
        assert comparison.best.reversed == [(1, 4)]


def test_an_inversion_over_the_origin_of_two_circles_is_one_reversal():
    genes = list(range(20))
    inverted = genes[:5] + genes[5:11][::-1] + genes[11:]
    for x, y in product(turns(genes)[::3], turns(inverted)[::3]):
        assert rflcs.compare(genome([x], [0]), genome([y], [0]), reversals=1).best.length == 20


def test_bounds_spare_most_rotations():
    x, y = np.random.default_rng(0).integers(0, 150, (2, 200)).tolist()
    best = rflcs.compare(x, y, circular=True).best
    assert best.length == max(rflcs.solve(x, turn).length for turn in turns(y))
    assert best.stats["solves"] < len(y) / 4


@pytest.mark.parametrize("solver", ["auto", "greedy"])
def test_the_bound_covers_all_rotations_whenever_time_runs_out(monkeypatch, solver):
    unproved = 0
    for number, (x, y) in enumerate(random_pairs(60, longest=12, largest_alphabet=12, seed=1)):
        ticks = iter(range(10**6))
        # Each look at the clock takes an hour, so the search stops early but no solve does.
        monkeypatch.setattr(
            deadline, "clock", type("", (), {"now": lambda t=ticks: 3600 * next(t)})
        )
        best = rflcs.compare(x, y, solver, circular=True, time_limit=3600 * (number % 12)).best
        assert best.length <= max(rflcs_length(x, turn) for turn in turns(y)) <= best.upper_bound
        unproved += best.status == "time_limit"
    assert unproved > 5


@pytest.mark.parametrize("flag", ["circular", "try_reverse"])
def test_control_c_proves_nothing_of_what_was_not_tried(monkeypatch, flag):
    def prove_and_press_control_c(pair, budget):
        _thread.interrupt_main()
        while not budget.expired():
            time.sleep(0.01)
        return stopped(
            np.array([[0, list(pair.y).index(pair.x[0])]]),
            1 if pair.y[0] and len(pair.y) == 2 else None,
        )

    entry = Solver("spy", "", "", exact=True)
    vars(entry)["function"] = prove_and_press_control_c
    monkeypatch.setitem(rflcs.registry._BY_NAME, "spy", entry)
    with pytest.raises(rflcs.Interrupted) as caught:
        rflcs.compare("ab", "ba", "spy", **{flag: True})
    result = caught.value.result
    assert (result.subsequence, result.upper_bound, result.status) == ("a", 2, "time_limit")


def test_all_pairs_takes_records_and_the_same_settings():
    genomes = [genome([list(genes)], [0]) for genes in ("abcd", "cdab", "badcc")]
    matrix = rflcs.compare_all(genomes, circular=True, try_reverse=True)
    assert (matrix.lengths == 4).all()
    assert matrix.proved.all()
    assert (matrix.shared == 4).all()
    assert matrix.reversed[0].tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("x", "settings", "message"),
    [
        (genome(["ab", "c"], []), {"circular": True}, "marks a chromosome as circular"),
        ("ab", {"circular": "no"}, "true or false"),
        (genome(["ab", "c"], [0]), {"circular": True, "as_given": True}, "none is rotated"),
        ("ab", {"strands": True}, "has no strands"),
        ("ab", {"reversals": 1, "certificate": "proof"}, "no certificates for reversals"),
        ("ab", {"circular": True, "time_limit": -1}, "at least 0"),
        (None, {"circular": True}, "x must be a str"),
    ],
)
def test_a_mistake_names_its_cause(x, settings, message):
    with pytest.raises(InputError, match=message):
        rflcs.compare(x, x, **settings)
