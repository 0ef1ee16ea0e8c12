"""No certificate that the checker accepts states a false bound."""

import gzip
import io
import random
from collections import Counter

import numpy as np
import pytest

import rflcs
from oracles import random_pairs, random_problem, relative_length, reversed_length, rflcs_length
from proofs import packed, steps_of
from rflcs import CertificateError, check
from rflcs.certificates import steps as kinds
from rflcs.generate import uniform, zipf
from rflcs.lagrangian import branch_and_bound, parts, relaxation


def proof_of(x, y, **problem):
    file = io.BytesIO()
    rflcs.solve(x, y, "lagrangian", heuristic=False, certificate=file, **problem)
    return steps_of(file)


def mutated(steps, rng):
    steps = [list(step) for step in steps]
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(steps))
        step, change = steps[place], rng.randrange(9)
        if change == 0 and len(steps) > 1:
            del steps[place : place + min(len(steps) - 1, rng.choice([1, 2, 8]))]
        elif change == 1:
            steps.insert(rng.randrange(len(steps)), list(step))
        elif change == 2:
            field = rng.randrange(4)
            step[field] = rng.choice(steps)[field]
        elif change == 3:
            step[rng.randrange(3)] += rng.choice([-1, 1, 2**40])
        elif change < 6:
            # A lower target proves a lower bound, and a higher one deletes more.
            for other in steps[place:] if change == 4 else steps[: place + 1]:
                other[2] = max(0, other[2] + (-1 if change == 4 else 1))
        elif step[3]:
            body = bytearray(step[3])
            for _ in range(rng.choice([1, 1, len(body)])):
                at = rng.randrange(len(body))
                body[at] = rng.choice([0, 255, rng.randrange(256), body[at] & body[at] - 1])
            step[3] = bytes(body)
    return steps


def test_no_mutation_proves_a_bound_under_the_optimum(monkeypatch):
    monkeypatch.setattr(relaxation, "_FEW_MATCHES", 0)
    instances = [uniform(30, 11, run=run) for run in range(25)]
    instances += [zipf(36, 11, run=run) for run in range(25)]
    pairs = [(i.x, i.y) for i in instances] + list(random_pairs(40, largest_alphabet=5, seed=2))
    rng, seen, accepted = random.Random(0), Counter(), 0
    for x, y in pairs:
        optimum, (header, steps) = rflcs_length(x, y), proof_of(x, y)
        seen.update(step[0] for step in steps)
        for attempt in range(40):
            forged = mutated(steps, rng) if attempt else steps
            with pytest.raises(CertificateError, match=r"step \d+ \(\w+\) fails"):
                check(x, y, packed(header, [*forged[:-1], [kinds.END, 0, optimum, b""]]))
            try:
                length, bound = check(x, y, packed(header, forged))
            except CertificateError:
                continue
            assert length <= optimum <= bound
            accepted += 1
    assert accepted > 300
    assert min(seen[kind] for kind in range(1, kinds.END + 1)) >= 10


def test_no_mutation_proves_a_false_bound_for_a_relative_or_by_parts(monkeypatch, relaxations):
    monkeypatch.setattr(parts, "_LEAST_MATCHES", 2)
    monkeypatch.setattr(branch_and_bound, "_TURN_OF_THE_TREE_ALONE", 1)
    rng, seen, accepted = random.Random(3), Counter(), 0
    for number in range(70):
        x, y = ([at // 12 * 9 + rng.randrange(5) for at in range(24)] for _ in "xy")
        problem = {"at_most": rng.choice([1, 1, 2]), "required": rng.sample(x, rng.choice([0, 3]))}
        problem["containing"] = sorted(rng.sample(x, 2)) if number % 3 == 0 else []
        optimum, (header, steps) = relative_length(x, y, **problem), proof_of(x, y, **problem)
        seen.update(step[0] for step in steps)
        for attempt in range(25):
            forged = mutated(steps, rng) if attempt else steps
            if optimum:
                with pytest.raises(CertificateError):
                    check(
                        x,
                        y,
                        packed(header, [*forged[:-1], [kinds.END, 0, optimum, b""]]),
                        **problem,
                    )
            try:
                length, bound = check(x, y, packed(header, forged), **problem)
            except CertificateError:
                continue
            assert length <= optimum <= bound if optimum else length == 0
            accepted += 1
    assert accepted > 150
    assert min(seen[kind] for kind in (kinds.SPLIT, kinds.FOCUS, kinds.DEMANDS)) >= 10


@pytest.mark.parametrize(
    ("problem", "reason"), [({"required": "c"}, "a symbol"), ({"containing": "ba"}, "the pattern")]
)
def test_a_solution_that_misses_a_demand_is_rejected(problem, reason):
    header, steps = proof_of("abcab", "bacba", **problem)
    steps[-1][3] = np.array([0, 1, 1, 3], "<u4").tobytes()
    with pytest.raises(CertificateError, match=f"lacks {reason}"):
        check("abcab", "bacba", packed(header, steps), **problem)


def test_no_deletion_that_shortens_the_optimum_is_accepted():
    rng, accepted = random.Random(1), 0
    for x, y in random_pairs(800, longest=12, largest_alphabet=4, seed=5):
        kept = [rng.random() < 0.85 for _ in x + y]
        x_left = [symbol for symbol, keep in zip(x, kept, strict=False) if keep]
        y_left = [symbol for symbol, keep in zip(y, kept[len(x) :], strict=True) if keep]
        granted = len({*x} & {*y}) - len({*x_left} & {*y_left})
        header, steps = proof_of(x, y)
        forged = [[kinds.RELAX, 0, 0, np.packbits(np.array(kept, bool)).tobytes()], steps[-1]]
        forged[-1][2:] = len({*x} & {*y}) + 1, b""
        try:
            check(x, y, packed(header, forged))
        except CertificateError:
            continue
        assert granted + rflcs_length(x_left, y_left) >= rflcs_length(x, y)
        accepted += not all(kept)
    assert accepted > 100


def test_no_deletion_lets_the_search_over_sets_prove_a_false_bound_for_a_relative():
    """Without deletions the checker's search is exact, and with any it is refused or sound."""
    rng, accepted = random.Random(4), 0
    for x, y in random_pairs(700, longest=14, largest_alphabet=4, seed=6):
        problem = random_problem(rng, x)
        optimum = relative_length(x, y, **problem)
        if rng.random() < 0.25:
            problem = {"strands": [rng.choices((1, -1), k=len(z)) for z in (x, y)]}
            optimum = reversed_length(x, y, 0, problem["strands"])
        header, _ = proof_of(x, y, **problem)
        gone = rng.randrange(6)
        kept = [symbol != gone and rng.random() < 0.9 for symbol in x + y]
        deletion = [kinds.REDUCE, 0, 0, np.packbits(np.array(kept, bool)).tobytes()]

        def proves(bound, *steps):
            claim = [[kinds.SETS, 0, bound + 1, b""], [kinds.END, 0, bound + 1, b""]]
            try:
                return check(x, y, packed(header, [*steps, *claim]), **problem)  # noqa: B023
            except CertificateError:
                return None

        if optimum:
            assert proves(optimum)
            assert not proves(optimum - 1)
            assert not proves(optimum - 1, deletion), (x, y, problem, kept)
            accepted += bool(proves(optimum, deletion)) and not all(kept)
    assert accepted > 40


def test_a_tree_that_lacks_a_step_names_the_open_node():
    instance = uniform(120, 24)
    header, steps = proof_of(instance.x, instance.y)
    first = next(place for place, step in enumerate(steps) if step[0] == kinds.BRANCH)
    with pytest.raises(CertificateError, match=r"\(conclude\) fails: node 1 is open"):
        check(instance.x, instance.y, packed(header, steps[:first] + steps[first + 1 :]))


@pytest.mark.parametrize(
    ("matches", "reason"),
    [
        ([0, 1, 5, 4], "leaves the sequences"),
        ([1, 0, 0, 1], "out of order"),
        ([0, 0], "unequal symbols"),
        ([1, 0, 4, 3], "repeats a symbol"),
    ],
)
def test_a_false_solution_is_rejected(matches, reason):
    header, steps = proof_of("abcab", "bacba")
    steps[-1][3] = np.array(matches, "<u4").tobytes()
    with pytest.raises(CertificateError, match=reason):
        check("abcab", "bacba", packed(header, steps))


def test_every_truncation_and_any_excess_is_rejected():
    header, steps = proof_of("abcab", "bacba")
    whole = packed(header, steps).getvalue()
    plain = gzip.decompress(whole)
    damaged = [whole[:size] for size in range(len(whole))]
    damaged += [gzip.compress(plain[:size]) for size in range(len(plain))]
    for data in (*damaged, whole + whole, plain):
        with pytest.raises(CertificateError):
            check("abcab", "bacba", io.BytesIO(data))
