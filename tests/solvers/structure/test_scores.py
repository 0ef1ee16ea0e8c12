import numpy as np

from oracles import random_pairs
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.structure.matches import list_matches
from rflcs.structure.scores import CompatibleCounter


def test_counts_equal_those_of_looking_at_every_pair():
    rng, budget = np.random.default_rng(0), Budget()
    for x, y in random_pairs(100, longest=70, largest_alphabet=30):
        pair = encode(x, y)
        matches = list_matches(pair, budget)
        down, across, symbols = (np.subtract.outer(field, field) for field in matches)
        among = rng.random(len(matches.rows)) < 0.5
        expected = ((down * across > 0) & (symbols != 0) & among).sum(axis=1)
        counts = CompatibleCounter(pair, budget.stop).count(matches, among)
        assert counts.tolist() == expected.tolist()
