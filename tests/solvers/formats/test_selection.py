import pytest

from rflcs import InputError

THREE = ">cat Felis catus\nAC\n>3\nCG\n>Dog\nGT\n"
GENOMES = ">a\n1 2 $ 3 $ 4 5 $\n>b\n5 $ 1 $\n"
TABLE = "g1 a 1 1\ng2 -b 1 1\ng3 c chrX 1\ng4 d 2 1\ng5 e 2 1\n"


@pytest.mark.parametrize(
    ("pick", "expected"),
    [
        (("dog", "cat"), ("GT", "AC")),
        ((3, "1"), ("GT", "AC")),
        (("3", "#3"), ("CG", "GT")),
        (("cat Felis catus", 1), ("AC", "AC")),
    ],
)
def test_picks_by_name_or_number(read, pick, expected):
    instance = read(THREE, pick=pick)
    assert (instance.x, instance.y) == expected


def test_with_two_files_each_pick_is_in_its_own(read):
    instance = read(THREE, ">u\nAA\n>v\nTT\n", pick=(2, 2))
    assert (instance.x, instance.y, instance.y_source.name) == ("CG", "TT", "v")


@pytest.mark.parametrize(
    ("contents", "options", "message"),
    [
        ([THREE], {}, r"holds 3 sequences \(1 'cat Felis catus', 2 '3', 3 'Dog'\); choose"),
        ([">u\nAA\n", GENOMES], {}, r"b.txt, read as grimm, holds 2 sequences"),
        ([">u\nAA\n"], {}, "holds one sequence; give a second file"),
        ([THREE], {"pick": (0, 1)}, "there is no sequence 0"),
        ([THREE], {"pick": "12"}, "two names or numbers"),
        ([THREE + ">Dog\nAA"], {"pick": ("Dog", 1)}, "has 2 sequences named 'Dog'"),
        ([THREE], {"pick": (1, 2), "chromosomes": "1"}, "has no chromosomes"),
        ([GENOMES], {"chromosomes": 3}, "'b' has no chromosome '3', only 1, 2"),
        ([GENOMES], {"chromosomes": [1, 1]}, "none twice"),
        ([GENOMES], {"chromosomes": 1.5}, "no chromosome '1.5'"),
    ],
)
def test_never_chooses_for_the_user(read, contents, options, message):
    with pytest.raises(InputError, match=message):
        read(*contents, **options)


def test_chromosomes_apply_to_both_genomes_unless_the_second_has_its_own(read):
    both = read(GENOMES, chromosomes=[2, 1])
    assert (both.x, both.y) == (["3", "1", "2"], ["1", "5"])
    each = read(GENOMES, chromosomes="3", second_chromosomes=1)
    assert (each.x, each.y) == (["4", "5"], ["5"])


def test_gene_ids_follow_their_chromosomes(read):
    instance = read(TABLE, TABLE, chromosomes="x, 1")
    assert instance.x == ["c", "a", "b"]
    assert instance.x_source.ids == ["g3", "g1", "g2"]
    assert instance.x_source.chromosomes == {"chrX": range(1), "1": range(1, 3)}
