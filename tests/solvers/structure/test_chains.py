import itertools

import numpy as np

from oracles import lcs_length, random_pairs
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.problem import LCS
from rflcs.structure.chains import chain_through, heaviest_chain
from rflcs.structure.matches import list_matches, positions


def test_unit_weights_give_the_lcs_through_each_match():
    for x, y in random_pairs(60, longest=10):
        matches = list_matches(encode(x, y), Budget())
        ones = np.ones(len(matches.rows))
        chain = positions(matches, heaviest_chain(matches.columns, ones))
        LCS.verify(x, y, chain)
        assert len(chain) == lcs_length(x, y)
        assert chain_through(matches.columns, ones).tolist() == [
            lcs_length(x[:i], y[:j]) + 1 + lcs_length(x[i + 1 :], y[j + 1 :])
            for i, j in zip(matches.rows, matches.columns, strict=True)
        ]


def test_the_heaviest_chain_equals_a_search_of_all_subsets():
    rng = np.random.default_rng(0)
    for _ in range(60):
        columns, weights = rng.integers(0, 6, 8, np.int32), rng.integers(0, 5, 8).astype(float)
        subsets = (list(s) for k in range(1, 9) for s in itertools.combinations(range(8), k))
        expected = max(weights[s].sum() for s in subsets if (np.diff(columns[s]) > 0).all())
        chain = heaviest_chain(columns, weights)
        assert (np.diff(columns[chain]) > 0).all()
        assert weights[chain].sum() == expected
