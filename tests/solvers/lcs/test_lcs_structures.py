import random

import numpy as np
import pytest

from oracles import lcs_length
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.generate import uniform
from rflcs.lcs import hunt_szymanski, masek_paterson
from rflcs.lcs.bit_tree import full_tree, insert, remove, successor
from rflcs.lcs.jumps import index_jumps, jump
from rflcs.lcs.thresholds import first_at_least, thresholds_for_all_matches
from rflcs.structure.counting import count_matches
from rflcs.structure.occurrences import list_occurrences


@pytest.mark.parametrize("largest", [0, 63, 64, 4095, 4096, 9000])
def test_bit_tree_finds_successors_as_it_empties_and_refills(largest):
    rng = random.Random(largest)
    tree, present = full_tree(largest), np.ones(largest + 1, bool)
    order = rng.sample(range(largest), largest)
    for change, members in ((remove, order), (insert, order[:50])):
        for member in members:
            change(tree, member)
            present[member] = change is insert
            value = rng.randint(0, largest)
            assert successor(tree, value) == value + present[value:].argmax()


@pytest.mark.parametrize(("n", "alphabet"), [(1, 1), (30, 1), (30, 5), (31, 4), (10, 40)])
def test_jump_finds_every_next_occurrence(n, alphabet):
    y = uniform(n, alphabet).y
    jumps = index_jumps(y, alphabet)
    for symbol in range(alphabet):
        for column in range(-1, n + 1):
            expected = next((j for j in range(column + 1, n) if y[j] == symbol), n)
            assert jump(jumps, symbol, column) == expected


@pytest.mark.parametrize(
    ("n", "alphabet", "side"), [(50, 9, 1), (400, 9, 2), (5000, 4, 3), (5000, 9, 3), (20_000, 2, 5)]
)
def test_blocks_of_each_size_give_the_last_row(n, alphabet, side):
    instance = uniform(n, alphabet)
    pair, budget = encode(instance.x, instance.y), Budget()
    blocks = masek_paterson._new_blocks(pair, budget)
    masek_paterson._solve_blocks(blocks, budget.stop)
    x, y, letter_of = pair.x[:47], pair.y[:43], np.zeros(alphabet, np.uint8)
    row = masek_paterson._last_row(x, y, blocks, letter_of, budget.stop)
    assert blocks.side == side
    assert row.tolist() == [lcs_length(x.tolist(), y[:j].tolist()) for j in range(44)]


def test_hunt_szymanski_searches_all_thresholds_for_each_match(monkeypatch):
    instance, budget, searched_all = uniform(40, 3), Budget(), []
    pair = encode(instance.x, instance.y)

    def search(columns, column, low, high):
        searched_all.append((low, high) == (1, np.count_nonzero(columns < len(pair.y))))
        return first_at_least(columns, column, low, high)

    monkeypatch.setattr(hunt_szymanski, "first_at_least", search)
    monkeypatch.setattr(hunt_szymanski, "should_stop", lambda _: False)
    in_y, thresholds = list_occurrences(pair.y, 3), thresholds_for_all_matches(pair, budget)
    hunt_szymanski._sweep.py_func(pair.x, in_y, thresholds, budget.stop)
    assert searched_all == [True] * count_matches(pair)
