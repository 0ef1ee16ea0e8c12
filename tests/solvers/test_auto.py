import subprocess
import sys
from collections import Counter

import numpy as np

import rflcs
from oracles import random_pairs, rflcs_length
from rflcs.counting import count_matches
from rflcs.encoding import encode
from rflcs.generate import uniform, zipf
from rflcs.lagrangian import set_search, shortcuts
from rflcs.lagrangian.set_search import SetSearch
from shapes import shape


def test_a_long_pair_over_a_small_alphabet_is_proved_without_its_matches():
    instance = uniform(1_000_000, 20)
    result = rflcs.solve(instance.x, instance.y, memory_limit=100)
    assert (result.length, result.status, result.stats["method"]) == (20, "optimal", "greedy")


def test_the_presolve_shortens_a_long_pair_that_defeats_the_greedy_pass():
    x, y = np.random.default_rng(0).integers(0, 6, (2, 50_000))
    result = rflcs.solve(np.r_[6, x, 7], np.r_[7, y, 6], memory_limit=1)
    assert (result.length, result.status) == (6, "optimal")


def test_the_search_over_sets_takes_a_long_pair_over_a_small_alphabet():
    result = rflcs.solve(*shape("drift:20000:16"))
    assert (result.status, result.stats["method"]) == ("optimal", "sets")


def test_the_search_over_sets_equals_exhaustive_search(monkeypatch):
    monkeypatch.setattr(set_search, "_LEAST_MATCHES_PER_SYMBOL", 0)
    monkeypatch.setattr(set_search, "_CHILDREN_AT_ONCE", 32)
    monkeypatch.setattr(shortcuts, "_SET_WORK_PER_MATCH", 10**12)
    methods = Counter()
    for x, y in random_pairs(300, longest=26, largest_alphabet=12, seed=9):
        result = rflcs.solve(x, y)
        assert (result.length, result.status) == (rflcs_length(x, y), "optimal"), (x, y)
        methods[result.stats["method"]] += 1
    wide = uniform(130, 110)  # more symbols than one word has bits
    assert rflcs.solve(wide.x, wide.y).length == rflcs.solve(wide.x, wide.y, "lagrangian").length
    assert methods["sets"] > 100


def test_a_proof_by_the_search_over_sets_ends_the_tree(monkeypatch):
    monkeypatch.setattr(shortcuts, "_SET_WORK_PER_MATCH", 0)
    result = rflcs.solve(*shape("domains:2000:50"))
    assert (result.status, result.stats["method"]) == ("optimal", "sets")
    assert result.stats["nodes"] > 0


def test_the_warm_up_reaches_the_kernels_that_small_instances_miss():
    code = """
import sys, rflcs
rflcs.warm_up("auto")
for name, module in list(sys.modules.items()):
    if name.startswith("rflcs.lagrangian."):
        print(*(key for key, value in vars(module).items() if getattr(value, "signatures", None)))
"""
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"_insert_all", "_extend", "_staircases", "_move", "_sweeps"} <= set(loaded)
    assert {"strong_branch", "likeliest_path", "children", "embedding"} <= set(loaded)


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


def test_the_search_over_sets_gets_no_work_for_the_frequent_symbols_of_a_text(monkeypatch):
    allowances = []
    monkeypatch.setattr(SetSearch, "advance", lambda _, work: allowances.append(work))
    text = zipf(20_000, 100, exponent=2)
    assert rflcs.solve(text.x, text.y).status == "optimal"
    assert 0 < allowances[0] < count_matches(encode(text.x, text.y)) / 10
