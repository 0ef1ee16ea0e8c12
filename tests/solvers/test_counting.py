from collections import Counter

from oracles import random_pairs
from rflcs.counting import occ_max
from rflcs.encoding import encode


def test_occ_max_is_the_most_that_a_symbol_can_be_shared():
    for x, y in random_pairs(200):
        assert occ_max(encode(x, y)) == max((Counter(x) & Counter(y)).values(), default=0)
