import ast
import io
import os
import threading
from pathlib import Path

import numpy as np
import pytest

import rflcs
import rflcs.checker
from oracles import WORKED_EXAMPLES, random_pairs, rflcs_length
from rflcs.checker import CertificateError, check
from rflcs.generate import uniform, zipf


def certified(x, y, solver="auto", **options):
    """The result, once the checker has confirmed both its length and its bound."""
    proof = io.BytesIO()
    result = rflcs.solve(x, y, solver, certificate=proof, **options)
    assert check(x, y, io.BytesIO(proof.getvalue())) == (result.length, result.upper_bound)
    return result


@pytest.mark.parametrize(
    "options", [{}, {"solver": "lagrangian", "heuristic": False, "threads": 2}], ids=str
)
def test_the_optimum_of_every_small_pair_is_certified(options):
    examples = [example[:2] for example in WORKED_EXAMPLES]
    for x, y in [*examples, *random_pairs(150, longest=24, largest_alphabet=11, seed=8)]:
        result = certified(x, y, **options)
        assert result.length == result.upper_bound == rflcs_length(x, y)


@pytest.mark.parametrize("options", [{}, {"threads": 3}, {"heuristic": False}], ids=str)
def test_trees_are_certified_and_searched_as_without_a_certificate(options):
    for instance in (uniform(400, 60), zipf(2500, 600, run=1)):
        result = certified(instance.x, instance.y, "lagrangian", **options)
        assert (result.status, result.stats["nodes"] > 20) == ("optimal", True)
        assert result.stats == rflcs.solve(instance.x, instance.y, "lagrangian", **options).stats


def test_trees_that_a_solution_or_a_misfit_cuts_short_are_certified():
    for run in range(25):
        instance = zipf(1200, 300, run=run)
        assert certified(instance.x, instance.y, "lagrangian", heuristic=False).status == "optimal"


def test_what_the_subset_table_would_prove_is_certified():
    x, y = np.random.default_rng(0).integers(0, 6, (2, 50_000))
    result = certified(np.r_[6, x, 7], np.r_[7, y, 6])
    assert (result.length, result.status) == (6, "optimal")


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": 0},
        {"time_limit": 0.3},
        {"memory_limit": 0.2},
        {"solver": "two-way-search", "restarts": 1},
    ],
    ids=str,
)
def test_a_search_that_ends_early_certifies_its_bound(options):
    instance = uniform(4096, 512)
    result = certified(instance.x, instance.y, **options)
    assert result.length < result.upper_bound


def test_an_interrupted_search_certifies_its_bound(tmp_path):
    def interrupt(length, bound):
        if bound < 330 and not sent:
            sent.append(os.kill(os.getpid(), 2))

    instance, sent = uniform(4096, 512), []
    with pytest.raises(rflcs.Interrupted) as stop:
        rflcs.solve(instance.x, instance.y, certificate=tmp_path / "p", progress=interrupt)
    result = stop.value.result
    verdict = check(instance.x, instance.y, tmp_path / "p")
    assert str(verdict).endswith(f"at least {result.length} and at most {result.upper_bound}")


def test_a_certificate_holds_for_any_names_of_the_symbols(tmp_path):
    instance = uniform(200, 30)
    result = rflcs.solve(instance.x, instance.y, certificate=str(tmp_path / "proof.gz"))
    x, y = ([f"gene {99 - symbol}" for symbol in s] for s in (instance.x, instance.y))
    assert str(check(x, y, tmp_path / "proof.gz")) == f"proved: the optimum is {result.length}"
    with pytest.raises(CertificateError, match="other sequences"):
        check(y, x, tmp_path / "proof.gz")


def test_a_named_pipe_is_written_in_place(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    solve = {"target": rflcs.solve, "args": ("abcab", "bacba"), "kwargs": {"certificate": pipe}}
    threading.Thread(**solve, daemon=True).start()
    assert check("abcab", "bacba", pipe) == (3, 3)
    assert pipe.is_fifo()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "greedy"}, "greedy writes no certificate"),
        ({"solver": "lagrangian", "memory_limit": 0}, "would need"),
    ],
)
def test_a_solve_that_fails_leaves_the_old_file(tmp_path, options, message):
    (path := tmp_path / "proof.gz").write_text("old")
    with pytest.raises(rflcs.RflcsError, match=message):
        rflcs.solve("abcab", "bacba", certificate=path, **options)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_wrong_file_is_named(tmp_path):
    for path in (tmp_path, tmp_path / "missing" / "proof.gz"):
        with pytest.raises(rflcs.RflcsError, match=f"cannot write the certificate '{path}'"):
            rflcs.solve("ab", "ba", certificate=path)
    for wrong in (io.StringIO(), True):
        with pytest.raises(rflcs.InputError, match="a path or a binary file"):
            rflcs.solve("ab", "ba", certificate=wrong)
        with pytest.raises(rflcs.InputError, match="a path or a binary file"):
            check("ab", "ba", wrong)


def test_the_checker_has_no_fractions():
    sources = list(Path(rflcs.checker.__file__).parent.glob("*.py"))
    nodes = [node for source in sources for node in ast.walk(ast.parse(source.read_text()))]
    assert nodes
    assert not any(isinstance(node, ast.Div) for node in nodes)
    assert not any(isinstance(getattr(node, "value", 0), float) for node in nodes)
