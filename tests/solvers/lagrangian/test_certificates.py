import ast
import io
import os
import signal
import threading
from pathlib import Path

import pytest

import rflcs
import rflcs.certificates.checker
from oracles import WORKED_EXAMPLES, random_pairs, rflcs_length
from proofs import certified
from rflcs import CertificateError, check
from rflcs.generate import uniform, zipf
from shapes import shape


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
    for instance in (uniform(600, 90), zipf(2500, 600, run=1)):
        result = certified(instance.x, instance.y, solver="lagrangian", **options)
        assert (result.status, result.stats["nodes"] > 20) == ("optimal", True)
        assert result.stats == rflcs.solve(instance.x, instance.y, "lagrangian", **options).stats


def test_trees_that_a_solution_or_a_misfit_cuts_short_are_certified():
    for run in range(25):
        instance = zipf(1200, 300, run=run)
        assert (
            certified(instance.x, instance.y, solver="lagrangian", heuristic=False).status
            == "optimal"
        )


def test_what_the_search_over_sets_proves_is_certified():
    x, y = shape("drift:5000:16")
    result = certified(x, y)
    assert (result.status, result.stats["method"]) == ("optimal", "sets")
    assert result.length == rflcs.solve(x, y, "subset-dp").length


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
    sources = list(Path(rflcs.certificates.checker.__file__).parent.glob("*.py"))
    nodes = [node for source in sources for node in ast.walk(ast.parse(source.read_text()))]
    assert nodes
    assert not any(isinstance(node, ast.Div) for node in nodes)
    assert not any(isinstance(getattr(node, "value", 0), float) for node in nodes)


@pytest.mark.parametrize(
    "name",
    [
        "related:130:60",
        "diverged:120:40",
        "kmers:140:3",
        "periodic:90:14",
        "blocks:144:36",
        "drift:70:12",
        "domains:60:15",
    ],
)
def test_each_shape_is_solved_as_by_branch_and_cut_and_certified(name):
    for seed in (1, 2, 3):
        x, y = shape(name, seed)
        small = len(set(x)) <= 15
        expected = rflcs.solve(x, y, "subset-dp" if small else "branch-and-cut").length
        assert rflcs.solve(x, y).upper_bound == expected
        for options in ({}, {"solver": "lagrangian", "heuristic": False}):
            result = certified(x, y, **options)
            assert (result.length, result.status) == (expected, "optimal")


@pytest.mark.parametrize("name", ["related:20000:10000", "kmers:20000:8", "periodic:20000:1000"])
def test_related_sequences_need_no_tree(name):
    result = certified(*shape(name), memory_limit=200)
    assert (result.status, result.stats["nodes"]) == ("optimal", 0)


def test_separate_blocks_add_their_trees():
    x, y = shape("blocks:2000:48")
    blocks = [
        rflcs.solve(x[at : at + 48], y[at : at + 48], "subset-dp") for at in range(0, 2000, 48)
    ]
    result = certified(x, y)
    assert result.length == result.upper_bound == sum(block.length for block in blocks)
    assert result.stats["nodes"] < 2000


@pytest.mark.parametrize("name", ["uniform", "zipf"])
def test_a_certificate_of_format_1_still_checks(name):
    instance = uniform(200, 30) if name == "uniform" else zipf(1200, 300)
    path = Path(__file__).with_name(f"format-1-{name}.gz")
    optimum = rflcs.solve(instance.x, instance.y).length
    assert check(instance.x, instance.y, path) == (optimum, optimum)
    with pytest.raises(CertificateError, match="another problem"):
        check(instance.x, instance.y, path, at_most=2)


@pytest.mark.parametrize(
    ("name", "instance", "problem"),
    [
        ("zipf", zipf(1200, 300), {}),
        (
            "demands",
            uniform(200, 30),
            {"at_most": {0: 2, 1: 0, 2: 3}, "required": [3, 4, 5], "containing": [9, 8, 7]},
        ),
    ],
    ids=["zipf", "demands"],
)
def test_a_certificate_of_format_2_still_checks(name, instance, problem):
    path = Path(__file__).with_name(f"format-2-{name}.gz")
    optimum = rflcs.solve(instance.x, instance.y, **problem).length
    assert check(instance.x, instance.y, path, **problem) == (optimum, optimum)


def test_sigterm_ends_a_solve_with_a_whole_certificate(tmp_path):
    def terminate(length, bound):
        if bound < 330 and not sent:
            sent.append(os.kill(os.getpid(), signal.SIGTERM))

    instance, sent = uniform(4096, 512), []
    with pytest.raises(rflcs.Interrupted) as stop:
        rflcs.solve(instance.x, instance.y, certificate=tmp_path / "p", progress=terminate)
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    assert list(tmp_path.iterdir()) == [tmp_path / "p"]
    assert check(instance.x, instance.y, tmp_path / "p").length == stop.value.result.length
