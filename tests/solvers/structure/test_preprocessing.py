import itertools
import random

import numpy as np
import pytest

from oracles import random_pairs, rflcs_length
from rflcs.encoding import encode
from rflcs.structure.preprocessing import preprocess


def reduced_texts(x, y):
    reduced = preprocess(encode(x, y))
    return "".join(x[i] for i in reduced.x_positions), "".join(y[j] for j in reduced.y_positions)


def assert_keeps_optimum(x, y):
    pair = encode(x, y)
    reduced = preprocess(pair)
    for before, after, kept in zip(pair[:2], reduced.pair[:2], reduced[1:], strict=True):
        assert np.all(np.diff(kept) > 0)
        assert np.array_equal(before[kept], after)
        assert after.dtype == np.int32
    assert rflcs_length(reduced.pair.x, reduced.pair.y) == rflcs_length(x, y), (x, y)


@pytest.mark.parametrize(
    ("text", "shortened"),
    [
        ("aaaa", "a"),
        ("abababa", "aba"),
        ("abcabcab", "abcabca"),
        ("abcabcabcabc", "abcabca"),
        ("abcabc", "abcabc"),
        ("bcbcbaaaad", "bcbad"),
    ],
)
def test_repeats_are_shortened_as_in_example_5_5_2(text, shortened):
    assert reduced_texts(f"<{text}>", ">abcd<")[0] == f"<{shortened}>"


def test_symbols_of_one_sequence_go_before_repeats_are_sought():
    assert reduced_texts("axayab", "bza") == ("ab", "ba")


def test_a_symbol_that_starts_or_ends_both_loses_its_other_occurrences():
    assert reduced_texts("abcadbz", "azbdacz") == ("abcdz", "abdcz")


def test_the_optimum_is_kept_on_random_pairs():
    for x, y in random_pairs(1500, longest=14, largest_alphabet=6):
        assert_keeps_optimum(x, y)


def test_the_optimum_is_kept_on_periodic_sequences_against_every_order():
    rng = random.Random(0)
    for _ in range(60):
        periods = ([rng.randrange(4) for _ in range(rng.randint(1, 3))] for _ in range(2))
        x = [symbol for period in periods for symbol in (period * 9)[: rng.randint(1, 9)]]
        for y in itertools.permutations(range(4)):
            assert_keeps_optimum(x, y)
