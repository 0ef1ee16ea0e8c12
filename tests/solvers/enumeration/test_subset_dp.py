import tracemalloc

import pytest

import rflcs
from oracles import random_pairs, rflcs_length
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.enumeration.subset_dp import subset_dp, subset_dp_bytes
from rflcs.generate import uniform


@pytest.mark.parametrize("length", [253, 254, 255, 256, 65534, 65535, 65536])
def test_lengths_at_which_the_cells_widen(length):
    y = "z" * (length - 7) + "abacdad"
    assert rflcs.solve("caadbd", y, "subset-dp").length == 3
    assert rflcs.solve("z" + "y" * (length - 3) + "ad", y, "subset-dp").subsequence == "zad"


def test_long_sequences_with_a_solution_spread_out():
    for x, y in random_pairs(30, longest=10):
        stretched = [[symbol for symbol in side for _ in range(50)] for side in (x, y)]
        assert rflcs.solve(*stretched, "subset-dp").length == rflcs_length(x, y)


def test_it_stops_at_the_first_size_without_a_feasible_set():
    result = rflcs.solve(range(20), range(19, -1, -1), "subset-dp")
    assert (result.length, result.stats["sets"]) == (1, 20 + 20 * 19 // 2)


def test_only_shared_symbols_cost_memory():
    assert rflcs.solve(range(1000), range(995, 2000), "subset-dp", memory_limit=1).length == 5


def test_the_estimate_covers_what_is_used():
    for x, y in random_pairs(100, longest=140):
        used = rflcs.solve(x, y, "subset-dp").stats["memory_kb"]
        assert used * 1000 <= subset_dp_bytes(encode(x, y))


@pytest.mark.parametrize(("n", "alphabet"), [(50_000, 5), (1000, 12), (100, 16)])
def test_the_reported_memory_is_what_was_allocated(n, alphabet):
    instance = uniform(n, alphabet)
    pair = encode(instance.x, instance.y)
    subset_dp(pair, Budget())  # compiling allocates too
    tracemalloc.start()
    try:
        reported = subset_dp(pair, Budget()).stats["memory_kb"]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert reported * 1000 == pytest.approx(peak, rel=0.1)


@pytest.mark.parametrize(("symbols", "figure"), [(40, "TB"), (64, r"about 2\^"), (5000, r"2\^50")])
def test_a_large_alphabet_is_refused_with_the_figure(symbols, figure):
    with pytest.raises(rflcs.TooLargeError, match=f"symbols would need .*{figure}.*'lagrangian'"):
        rflcs.solve(range(symbols), range(symbols), "subset-dp")
