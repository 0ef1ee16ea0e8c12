import itertools
import os
import platform
import random
import re
import subprocess
import sys

import numpy as np
import pytest

import rflcs
from oracles import WORKED_EXAMPLES, random_pairs, rflcs_length
from rflcs.generate import repeats, uniform

# A good incumbent hides a bound that prunes too much, so the tree must also work alone.
VARIANTS = [
    pytest.param({"solver": "auto"}, id="auto"),
    pytest.param({"solver": "lagrangian"}, id="default"),
    pytest.param({"solver": "lagrangian", "heuristic": False}, id="no heuristic"),
    pytest.param({"solver": "lagrangian", "heuristic": False, "threads": 3}, id="threads"),
]


def proved_length(x, y, **options):
    result = rflcs.solve(x, y, **options)
    assert result.status == "optimal"
    return result.length


@pytest.mark.parametrize("variant", VARIANTS)
def test_equals_exhaustive_search(variant):
    for x, y in random_pairs(300, longest=22, largest_alphabet=12, seed=3):
        assert proved_length(x, y, **variant) == rflcs_length(x, y), (x, y)


@pytest.mark.parametrize("variant", VARIANTS)
def test_structured_input(variant):
    for x, y, _, expected in WORKED_EXAMPLES:
        assert proved_length(x, y, **variant) == expected
    rng = random.Random(4)
    for _ in range(25):
        word = [rng.randrange(9) for _ in range(18)]
        period, other = word[: rng.randint(2, 6)], rng.sample(range(9), 7)
        for x, y in [
            (word, word),
            (word, word[::-1]),
            (period * 4, period[::-1] * 2),
            (other * 2, other[::-1] * 3),
            (word * 3, other[:5]),
        ]:
            assert proved_length(x, y, **variant) == rflcs_length(x, y), (x, y)


@pytest.mark.parametrize(
    ("oracle", "instances"),
    [
        ("branch-and-cut", [uniform(110, 30, run=run) for run in range(12)]),
        ("branch-and-cut", [repeats(40, 4, run=run) for run in range(12)]),
        ("subset-dp", [uniform(52, 17, run=run) for run in range(25)]),
    ],
)
def test_equals_other_exact_solvers_where_it_has_to_branch(oracle, instances):
    nodes = 0
    for instance in instances:
        expected = proved_length(instance.x, instance.y, solver=oracle)
        for variant in VARIANTS:
            result = rflcs.solve(instance.x, instance.y, **variant.values[0])
            assert (result.length, result.status) == (expected, "optimal")
            nodes += result.stats.get("nodes", 0)
    assert nodes > 10 * len(instances)


def satisfiability_pair(variables, clauses):
    """The reduction of Theorem 4.5.2: the RFLCS is 6 (variables - 1) plus the MAX-SAT optimum."""
    x, y = [], []
    for variable in range(1, variables + 1):
        true, false = (
            [number for number, clause in enumerate(clauses) if literal in clause]
            for literal in (variable, -variable)
        )
        wall = [f"d{variable}.{k}" for k in range(6 if variable < variables else 0)]
        x += true + false + wall
        y += false + true + wall
    return x, y


@pytest.mark.parametrize("variant", VARIANTS)
def test_solves_max_2_3_sat(variant):
    example = [(1, 2), (-1, 2), (-1, -2), (1, 3), (1, -3), (-1, -3), (2, 3), (-2, 3), (-2, -3)]
    assert proved_length(*satisfiability_pair(3, example), **variant) == 19
    rng, variables = random.Random(5), 8
    for _ in range(15):
        literals = [sign * v for v in range(1, variables + 1) for sign in (1, -1)] * 3
        rng.shuffle(literals)
        clauses = [
            c for c in zip(literals[::2], literals[1::2], strict=True) if abs(c[0]) != abs(c[1])
        ]
        satisfied = max(
            sum(a in chosen or b in chosen for a, b in clauses)
            for chosen in itertools.product(*((v, -v) for v in range(1, variables + 1)))
        )
        x, y = satisfiability_pair(variables, clauses)
        assert proved_length(x, y, **variant) == 6 * (variables - 1) + satisfied


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_fixes_the_search(threads):
    instance = uniform(600, 100)
    first, second = (
        rflcs.solve(instance.x, instance.y, "lagrangian", seed=7, threads=threads) for _ in range(2)
    )
    assert first.stats["nodes"] > 20
    assert first.stats == second.stats
    assert np.array_equal(first.matches, second.matches)


def test_the_bound_falls_below_the_roots_and_never_under_the_optimum():
    instance, seen = uniform(900, 150), []
    result = rflcs.solve(
        instance.x, instance.y, "lagrangian", progress=lambda *bounds: seen.append(bounds)
    )
    lengths, bounds = map(list, zip(*seen, strict=True))
    assert lengths == sorted(lengths)
    assert bounds == sorted(bounds, reverse=True)
    assert seen[-1] == (result.length, result.length)
    assert any(result.length < bound < result.stats["root_bound"] for bound in bounds)


@pytest.mark.parametrize("solver", ["auto", "lagrangian", "two-way-search"])
@pytest.mark.parametrize("n", [4096, 30_000])
def test_a_time_limit_leaves_a_solution_and_a_bound(solver, n):
    instance = uniform(n, n // 8)
    result = rflcs.solve(instance.x, instance.y, solver, time_limit=1)
    assert result.status == "time_limit"
    assert 0 < result.length < result.upper_bound


def test_the_heuristic_brackets_the_optimum_and_usually_finds_it():
    found = 0
    for run in range(10):
        instance = uniform(400, 80, run=run)
        optimum = proved_length(instance.x, instance.y, solver="lagrangian")
        result = rflcs.solve(instance.x, instance.y, "two-way-search")
        assert result.length <= optimum <= result.upper_bound
        found += result.length == optimum
    assert found >= 9


def test_a_graph_too_large_for_memory_loses_no_solution():
    # Two inverted blocks: few matches, but an edge from each of one block to each of the other.
    block = list(range(1000))
    later = [1000 + symbol for symbol in block]
    start = uniform(300, 60)
    x, y = [*-1 - start.x, *block, *later], [*-1 - start.y, *block[::-1], *later[::-1]]
    result = rflcs.solve(x, y, "lagrangian", memory_limit=4)
    assert result.status == "feasible"
    assert 30 < result.length <= 2 + rflcs.solve(start.x, start.y).length <= result.upper_bound
    assert re.search(r"edges between .* limit of 4 MB", result.stats["unproved_because"])


SEARCHES = """
import rflcs
from rflcs.generate import uniform
for run in range(4):
    instance = uniform(400, 56, run=run)
    for solver, options in (("lagrangian", {}), ("two-way-search", {"restarts": 2})):
        result = rflcs.solve(instance.x, instance.y, solver, **options)
        print(result.matches.tolist(), result.stats)
"""


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names an x86 processor")
def test_a_processor_without_avx_gives_the_same_search(tmp_path, capsys):
    old = {
        "NUMBA_CPU_NAME": "x86-64-v2",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    printed = subprocess.check_output([sys.executable, "-c", SEARCHES], env=os.environ | old)
    rflcs.warm_up("lagrangian")  # so here the tree is compiled as a whole, and there it is not
    exec(SEARCHES)
    assert capsys.readouterr().out == printed.decode()
    assert re.search(r"'nodes': \d\d", printed.decode())
