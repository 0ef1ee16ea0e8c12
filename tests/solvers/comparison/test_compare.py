import _thread
import random
import time
from itertools import accumulate, chain, product

import numpy as np
import pytest

import rflcs
from oracles import lcs_length, random_pairs, rflcs_length
from rflcs import InputError, Record, Source
from rflcs.comparison import rotations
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
        for result, way in ((comparison.forward, y), (comparison.reversed, y[::-1])):
            optimum = max(oracle(a, b) for a in turns(x) for b in turns(way))
            assert (result.length, result.status) == (optimum, "optimal")
        assert_witnessed(comparison, x, y, [range(len(x))], turns(list(range(len(y)))))


def test_each_marked_chromosome_is_rotated_on_its_own():
    rng = random.Random(0)
    for _ in range(60):
        records, symbols, positions = [], [], []
        for least_circles in rng.sample([0, 1], 2):
            sizes = [rng.randint(1, 4) for _ in range(rng.randint(1, 3))]
            parts = [rng.choices(range(7), k=size) for size in sizes]
            circular = sorted(
                rng.sample(range(len(parts)), rng.randint(least_circles, min(2, len(parts))))
            )
            records.append(genome(parts, circular))
            symbols.append(readings(parts, circular))
            positions.append(
                readings(list(map(list, records[-1].source.chromosomes.values())), circular)
            )
        comparison = rflcs.compare(*records, circular=True, try_reverse=True)
        for result, step in ((comparison.forward, 1), (comparison.reversed, -1)):
            optimum = max(rflcs_length(a, b[::step]) for a, b in product(*symbols))
            assert (result.length, result.status) == (optimum, "optimal")
        assert_witnessed(comparison, records[0].symbols, records[1].symbols, *positions)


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
            rotations, "clock", type("", (), {"now": lambda t=ticks: 3600 * next(t)})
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
        return stopped(np.array([[0, 1]]), 1)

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
    assert matrix.reversed[0].tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("x", "settings", "message"),
    [
        (genome(["ab", "c"], []), {"circular": True}, "marks a chromosome as circular"),
        ("ab", {"circular": "no"}, "true or false"),
        ("ab", {"try_reverse": True, "certificate": "proof"}, "covers one solve"),
        ("ab", {"circular": True, "time_limit": -1}, "at least 0"),
        (None, {"circular": True}, "x must be a str"),
    ],
)
def test_a_mistake_names_its_cause(x, settings, message):
    with pytest.raises(InputError, match=message):
        rflcs.compare(x, x, **settings)
