from collections import Counter
from math import ceil

from oracles import lcs_length, random_pairs, rflcs_length
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.structure.bounds import largest_star, length_bounds, occ_max
from rflcs.structure.matches import list_matches


def star_size(x, y):
    """A star lies on a staircase from the top right corner of the grid to the bottom left."""
    best = [0] * (len(y) + 1)
    for a in x:
        for j, b in enumerate(reversed(y), 1):
            best[j] = max(best[j], best[j - 1]) + (a == b)
    return best[-1]


def test_the_quantities_of_the_lemma():
    for x, y in random_pairs(200):
        pair = encode(x, y)
        assert occ_max(pair) == max((Counter(x) & Counter(y)).values(), default=0)
        assert largest_star(list_matches(pair, Budget())) == star_size(x, y)


def test_the_bounds_are_the_lemmas_and_enclose_the_optimum():
    for x, y in random_pairs(300, largest_alphabet=12):
        lower, upper = length_bounds(encode(x, y), Budget())
        occ, lcs = Counter(x) & Counter(y), lcs_length(x, y)
        assert lower <= rflcs_length(x, y) <= upper == min(lcs, len(occ))
        if occ:
            assert lower == ceil(max(lcs / max(occ.values()), len(occ) / star_size(x, y)))
