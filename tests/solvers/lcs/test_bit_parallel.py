"""Strips, grids and bands, which only long sequences reach."""

import numpy as np
import pytest
from rapidfuzz.distance import LCSseq

import rflcs
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.generate import uniform
from rflcs.lcs import best, bit_parallel
from rflcs.lcs.bit_parallel import STRIP

both_solvers = pytest.mark.parametrize("solver", ["bit-parallel", "lcs"])


def reference(x, y):
    return LCSseq.similarity(x.tolist(), y.tolist())


def mutated(x, edits, alphabet):
    rng = np.random.default_rng(edits)
    kept = np.delete(x, rng.integers(len(x), size=edits))
    return np.insert(kept, rng.integers(len(kept), size=edits), rng.integers(alphabet, size=edits))


@both_solvers
@pytest.mark.parametrize("alphabet", [2, 300, 6000])
def test_lengths_around_vector_and_strip_borders(solver, alphabet):
    instance = uniform(2 * STRIP + 1, alphabet)
    for n in (511, 512, 513, STRIP - 1, STRIP, STRIP + 1, 2 * STRIP, 2 * STRIP + 1):
        for m in (n, n - 1, n // 4 + 1):
            x, y = instance.x[:m], instance.y[:n]
            assert rflcs.solve(x, y, solver).length == reference(x, y), (m, n)


def test_a_carry_crosses_strips_without_matches():
    y = "a" + "-" * (3 * STRIP) + "bab"
    assert rflcs.solve("baab", y, "bit-parallel").length == 3
    assert rflcs.solve("ba", y[:-2], "bit-parallel").length == 1


@both_solvers
@pytest.mark.parametrize(("m", "n"), [(40_000, 40_001), (3000, 150_000), (20_000, 70_000)])
def test_grids_within_grids(solver, m, n, monkeypatch):
    monkeypatch.setattr(bit_parallel, "_CELLS", 3)
    instance = uniform(n, 20)
    x, y = instance.x[:m], instance.y
    assert rflcs.solve(x, y, solver).length == reference(x, y)


@pytest.mark.parametrize("shift", [1, 700, STRIP, 5000])
@pytest.mark.parametrize("extra", [0, 900])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_band_holds_an_alignment_on_its_very_edge(shift, extra, direction):
    x = np.arange(3 * STRIP)
    y = np.concatenate((x[shift:], np.full(shift + extra, -1)))
    pair, budget = encode(x[::direction], y[::direction]), Budget()
    assert bit_parallel.length_in_band(pair, shift, budget.stop) == len(x) - shift
    matches = bit_parallel.align_in_band(pair, shift, budget)
    assert len(matches) == len(x) - shift
    assert (pair.x[matches[:, 0]] == pair.y[matches[:, 1]]).all()


def test_a_band_ignores_matches_far_from_the_diagonal():
    x = np.arange(4 * STRIP)
    pair = encode(x, np.roll(x, 2 * STRIP))
    assert bit_parallel.length_in_band(pair, 100, Budget().stop) == 0


@pytest.fixture
def slacks(monkeypatch):
    """The slack of each band that `lcs` aligns in."""
    seen = []

    def align(pair, slack, budget):
        seen.append(slack)
        return bit_parallel.align_in_band(pair, slack, budget)

    monkeypatch.setattr(best, "align_in_band", align)
    return seen


@pytest.mark.parametrize("edits", [3, 2000])
def test_similar_sequences_get_a_narrow_band(slacks, edits):
    x = uniform(70_000, 4).x
    y = mutated(x, edits, 4)
    assert rflcs.solve(x, y, "lcs").length == reference(x, y)
    assert len(slacks) == 1
    assert slacks[0] <= edits


def test_a_moved_block_defeats_the_trial_band_but_not_the_result():
    x = uniform(70_000, 4).x
    y = np.roll(x, 9000)
    assert rflcs.solve(x, y, "lcs").length == reference(x, y)


def test_few_matches_go_to_the_thresholds_unless_memory_is_short(slacks):
    instance = uniform(50_000, 25_000)
    length = rflcs.solve(instance.x, instance.y, "lcs").length
    assert not slacks
    assert rflcs.solve(instance.x, instance.y, "lcs", memory_limit=4).length == length
    assert slacks


def test_common_ends_cost_no_alignment(slacks):
    assert (
        rflcs.solve("ab" * 5000 + "ba" * 5000, "ab" * 5000 + "c" + "ba" * 5000, "lcs").length
        == 20_000
    )
    assert not slacks
