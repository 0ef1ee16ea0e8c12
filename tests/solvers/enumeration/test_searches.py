"""What is particular to the enumerations and the clique searches."""

from collections import Counter
from math import prod

import pytest

import rflcs
from oracles import random_pairs, rflcs_length
from rflcs.budget import MEGABYTE
from rflcs.generate import uniform

CLIQUES = ["clique-ostergard", "clique-konc-janezic"]


def test_enumeration_solves_every_subproblem_once():
    for x, y in random_pairs(60):
        expected = prod((Counter(x) & Counter(y)).values())
        assert rflcs.solve(x, y, "enumeration").stats["subproblems"] == expected


def test_bounds_prune_the_enumeration():
    instance = uniform(60, 30)
    plain, pruned = (
        rflcs.solve(instance.x, instance.y, s) for s in ("enumeration", "enumeration-bb")
    )
    assert pruned.length == plain.length
    assert pruned.stats["nodes"] < plain.stats["subproblems"]


def test_a_full_queue_changes_the_order_but_not_the_answer():
    reordered = 0
    for run in range(30):
        instance = uniform(28, 10, run=run)
        roomy, cramped = (
            rflcs.solve(instance.x, instance.y, "enumeration-bb", memory_limit=limit)
            for limit in (None, 2200 / MEGABYTE)
        )
        assert cramped.length == cramped.upper_bound == rflcs_length(instance.x, instance.y)
        reordered += cramped.stats != roomy.stats
    assert reordered


def test_the_bound_of_a_stopped_enumeration_holds():
    instance = uniform(160, 64)
    optimum = rflcs.solve(instance.x, instance.y, "clique-konc-janezic").length
    for time_limit in (0, 0.002, 0.02):
        result = rflcs.solve(instance.x, instance.y, "enumeration-bb", time_limit=time_limit)
        assert result.length <= optimum <= result.upper_bound


@pytest.mark.parametrize("solver", CLIQUES)
def test_cliques_agree_with_the_subset_table_on_graphs_of_many_words(solver):
    for run in range(6):
        instance = uniform(50, 16, run=run)
        expected = rflcs.solve(instance.x, instance.y, "subset-dp").length
        assert rflcs.solve(instance.x, instance.y, solver).length == expected


@pytest.mark.parametrize("solver", ["enumeration-bb", *CLIQUES])
def test_too_many_matches_are_refused_with_the_figure(solver):
    instance = uniform(5000, 100)
    with pytest.raises(rflcs.TooLargeError, match=r"matches would need [\d.]+ [MG]B.*'lagrangian'"):
        rflcs.solve(instance.x, instance.y, solver, memory_limit=1)
