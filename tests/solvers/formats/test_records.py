"""Every reader returns records, which `solve`, `compare` and `check` all take."""

import io

import numpy as np
import pytest

import rflcs

CIRCLES = ">one\n1 2 3 4 5 6 )\n>two\n4 5 6 1 2 3 )\n"


@pytest.fixture
def write(tmp_path):
    def write_file(text, name="file"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write_file


@pytest.mark.parametrize(
    ("text", "length"),
    [
        (">a\nCAADBD\n>b\nABACDAD\n", 3),
        ("2 9\n3\n7 1 2\n2\n7 2\n", 2),
        ("to be or\nto or\n", 2),
    ],
)
def test_solve_takes_the_records_of_either_reader(write, text, length):
    instance = rflcs.read_instance(write(text))
    plain = rflcs.solve(instance.x.symbols, instance.y.symbols)
    for x, y in ((instance.x, instance.y), rflcs.read_sequences(write(text))):
        proof = io.BytesIO()
        result = rflcs.solve(x, y, certificate=proof)
        assert result.length == length
        assert np.array_equal(result.matches, plain.matches)
        assert type(result.subsequence) is type(x.symbols)
        assert rflcs.check(x, y, io.BytesIO(proof.getvalue())) == (result.length, result.length)


def test_compare_arranges_the_records_of_either_reader_and_solve_does_not(write):
    instance = rflcs.read_instance(write(CIRCLES))
    for x, y in ((instance.x, instance.y), rflcs.read_sequences(write(CIRCLES))):
        assert rflcs.compare(x, y).best.length == 6
        assert rflcs.solve(x, y).length == rflcs.compare(x, y, as_given=True).best.length == 3


def test_solve_matches_the_names_and_takes_the_strands_of_records_read_apart(write):
    (x,) = rflcs.read_sequences(write(">a\nCOI -ND1 CYTB $\n", "a"))
    (y,) = rflcs.read_sequences(write(">b\ncox1 nad1 cob $\n", "b"))
    assert rflcs.solve(x, y, required=["cox1", "CYTB"]).length == 3
    assert rflcs.solve(x, y, strands=True).length == 2
    assert rflcs.solve(x, y, at_most={"nad1": 0}).length == 2


def test_each_pair_is_compared_at_its_own_coarser_spelling(write):
    fine = "trnL-UAA a trnL-CAA $"
    genomes = rflcs.read_sequences(write(f">a\n{fine}\n>b\n{fine}\n>c\ntrnL a trnL $\n"))
    matrix = rflcs.compare_all(genomes)
    assert matrix.lengths.tolist() == matrix.shared.tolist() == [[3, 3, 2], [3, 3, 2], [2, 2, 2]]
    assert rflcs.solve(genomes[0], genomes[1]).length == 3


def test_a_record_reads_like_its_symbols(write):
    x = rflcs.read_instance(write("2 9\n3\n7 1 2\n2\n7 2\n")).x
    assert (len(x), x[0], list(x[::-1]), 1 in x) == (3, 7, [2, 1, 7], True)
    assert np.asarray(x).tolist() == list(x) == [7, 1, 2]
