import random

import numpy as np
import pytest

from oracles import lcs_length
from rflcs.budget import Budget
from rflcs.counting import count_matches
from rflcs.encoding import encode
from rflcs.generate import uniform
from rflcs.lcs import table, thresholds
from rflcs.lcs.jumps import (
    _full_tree,
    _insert,
    _remove,
    _successor,
    index_occurrences,
    occurrence_after,
)
from rflcs.lcs.thresholds import first_at_least, thresholds_for_all_matches
from rflcs.structure.matches import list_occurrences


@pytest.mark.parametrize("largest", [0, 63, 64, 4095, 4096, 9000])
def test_bit_tree_finds_successors_as_it_empties_and_refills(largest):
    rng = random.Random(largest)
    tree, present = _full_tree(largest), np.ones(largest + 1, bool)
    order = rng.sample(range(largest), largest)
    for change, members in ((_remove, order), (_insert, order[:50])):
        for member in members:
            change(tree, member)
            present[member] = change is _insert
            value = rng.randint(0, largest)
            assert _successor(tree, value) == value + present[value:].argmax()


@pytest.mark.parametrize(("n", "alphabet"), [(1, 1), (30, 1), (30, 5), (31, 4), (10, 40)])
def test_the_compact_index_finds_every_next_occurrence(n, alphabet):
    y = uniform(n, alphabet).y
    index = index_occurrences(y, alphabet)
    for symbol in range(alphabet):
        for column in range(-1, n + 1):
            expected = next((j for j in range(column + 1, n) if y[j] == symbol), n)
            assert occurrence_after(index, symbol, column) == expected


@pytest.mark.parametrize(
    ("n", "alphabet", "side"), [(50, 9, 1), (400, 9, 2), (5000, 4, 3), (5000, 9, 3), (20_000, 2, 5)]
)
def test_blocks_of_each_size_give_the_last_row(n, alphabet, side):
    instance = uniform(n, alphabet)
    pair, budget = encode(instance.x, instance.y), Budget()
    blocks = table._new_blocks(pair, budget)
    table._solve_blocks(blocks, budget.stop)
    x, y, letter_of = pair.x[:47], pair.y[:43], np.zeros(alphabet, np.uint8)
    row = table._last_row_by_blocks(x, y, blocks, letter_of, budget.stop)
    assert blocks.side == side
    assert row.tolist() == [lcs_length(x.tolist(), y[:j].tolist()) for j in range(44)]


def test_hunt_szymanski_searches_all_thresholds_for_each_match(monkeypatch):
    instance, budget, searched_all = uniform(40, 3), Budget(), []
    pair = encode(instance.x, instance.y)

    def search(columns, column, low, high):
        searched_all.append((low, high) == (1, np.count_nonzero(columns < len(pair.y))))
        return first_at_least(columns, column, low, high)

    monkeypatch.setattr(thresholds, "first_at_least", search)
    monkeypatch.setattr(thresholds, "should_stop", lambda _: False)
    in_y, initial = list_occurrences(pair.y, 3), thresholds_for_all_matches(pair, budget)
    thresholds._hunt_szymanski_sweep.py_func(pair.x, in_y, initial, budget.stop)
    assert searched_all == [True] * count_matches(pair)
