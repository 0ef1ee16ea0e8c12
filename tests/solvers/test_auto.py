import numpy as np

import rflcs
from oracles import rflcs_length
from rflcs import auto
from rflcs.generate import uniform, zipf
from rflcs.lagrangian import presolve


def test_a_long_pair_over_a_small_alphabet_is_proved_without_its_matches():
    instance = uniform(1_000_000, 20)
    result = rflcs.solve(instance.x, instance.y, memory_limit=100)
    assert (result.length, result.status, result.stats["method"]) == (20, "optimal", "greedy")


def test_the_subset_table_takes_a_long_pair_that_defeats_the_greedy_pass():
    x, y = np.random.default_rng(0).integers(0, 6, (2, 50_000))
    result = rflcs.solve(np.r_[6, x, 7], np.r_[7, y, 6])
    assert (result.length, result.status, result.stats["method"]) == (6, "optimal", "subset-dp")


def test_the_subset_table_takes_over_from_a_search_that_fails(monkeypatch):
    monkeypatch.setattr(auto, "_CELLS_PER_MATCH", 10**6)
    monkeypatch.setattr(auto, "_MOST_PROMPT_CELLS", 0)
    instance = uniform(40, 14)
    result = rflcs.solve(instance.x, instance.y)
    assert (result.length, result.status) == (rflcs_length(instance.x, instance.y), "optimal")
    assert result.stats == {"method": "subset-dp", "nodes": 0}


def test_short_of_memory_it_gives_an_answer_a_bound_and_the_reason():
    instance = uniform(2000, 400)
    result = rflcs.solve(instance.x, instance.y, memory_limit=1)
    assert result.status == "feasible"
    assert result.length > rflcs.solve(instance.x, instance.y, "greedy").length
    assert result.upper_bound <= rflcs.solve(instance.x, instance.y, "lcs").length
    assert "limit of 1 MB" in result.stats["unproved_because"]


def test_no_number_of_matches_makes_it_give_up_before_the_time_limit():
    instance = uniform(500_000, 9000)
    result = rflcs.solve(instance.x, instance.y, time_limit=1, memory_limit=200)
    assert result.status == "time_limit"
    assert result.length > 0


def test_it_preprocesses_once(monkeypatch):
    calls, preprocess = [], presolve.preprocess
    monkeypatch.setattr(presolve, "preprocess", lambda pair: calls.append(pair) or preprocess(pair))
    instance = zipf(2000, 300)
    assert rflcs.solve(instance.x, instance.y).stats["method"] == "lagrangian"
    assert len(calls) == 1
