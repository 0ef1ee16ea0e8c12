import pytest

from rflcs import InputError

CAT = "c\t1\t9\ta1\nc\t11\t19\ta2\nc\t21\t29\ta3\nc\t31\t39\ta4\n"
DOG = "c\t1\t9\tb1\nc\t11\t19\tb2\n"
PAIRS = [("a1", "F"), ("a2", "G"), ("a3", "F"), ("a4", "NA"), ("b1", "G"), ("b2", "F")]


def table(row):
    return "".join(row.format(gene=gene, family=family) + "\n" for gene, family in PAIRS)


@pytest.mark.parametrize(
    "families",
    [
        "Orthogroup\tcat\tdog\tfox\r\nF\ta1, a3\tb2\t\r\nG\ta2\tb1\tc1\r\nH\t\t\tc2\r\n",
        "Orthogroup\tannotation\tqc\nF\ta1, a3\tb2\nG\ta2\tb1\n",
        "dog,cat,Annotation,Non-unique Gene name,Gene\nb2,a1;a3,a2,,F\nb1,a2,pump,a1,G\n",
        'Orthogroup,one,two\nF,"a1, a3",b2\nG,a2,b1\n',
        "HOG\tOG\tGene Tree Parent Clade\tcat\tdog\nF\tO1\tn0\ta1, a3\tb2\nG\tO1\tn1\ta2\tb1\n",
        table("{gene}\t{family}"),
        table("{family},{gene}"),
        "x y\n" + table("{gene} {family}"),
        "Gene family table\n" + table("{family}\t{gene}"),
        "# gene families\n" + table("{family} {gene}"),
        "cluster_id\tfeat_id\tcluster_size\n" + table("{family}\t{gene}\t3"),
        "species;protein;family\n" + table("cat;{gene};{family}"),
        "F\ta1 a3 b2\nG\ta2 b1\n",
        "F: a1, a3, b2\nG: a2, b1\n",
        "family\tgenes\nF\ta1\ta3\tb2\nG\ta2\tb1\n",
    ],
)
def test_reads_each_layout(orders, families):
    assert orders(cat=CAT, dog=DOG, families=families) == {"cat": "F G F", "dog": "G F"}


@pytest.mark.parametrize(
    "families", ["a1\ta3\tb2\na2\tb1\n", "a1\ta1\na1\ta3\na1\tb2\na2\ta2\na2\tb1\n"]
)
def test_a_family_may_be_named_by_its_first_gene(orders, families):
    assert orders(cat=CAT, dog=DOG, families=families) == {"cat": "a1 a2 a1", "dog": "a2 a1"}


@pytest.mark.parametrize("families", ["1 2\n2 2\n3 1\n", "2 1\n2 2\n1 3\n"])
def test_of_two_columns_of_numbers_the_one_that_repeats_is_the_family(orders, families):
    assert orders(a="1 2 3\n", b="3 2\n", families=families) == {"a": "2 2 1", "b": "1 2"}


def test_ids_that_two_species_share_are_looked_up_in_each_ones_column(orders):
    families = "Orthogroup\tcat.pep\tdog.pep\nF\tb1\tb2\nG\tb2\t\n"
    assert orders(cat=DOG, dog=DOG, families=families) == {"cat": "F G", "dog": "F"}
    with pytest.raises(InputError, match="name each genome's file as its column"):
        orders(one=DOG, two=DOG, families=families)


def test_an_accession_matches_without_its_version(orders):
    genes = ">a\nENSP00000000001 XP_000000002.1 $\n"
    assert orders(a=genes, families="F ENSP00000000001.3\nG XP_000000002.2\n") == {"a": "F G"}


def test_a_gene_in_two_families_is_counted(orders):
    assert orders(dog=DOG, families="G b1 b2\nF b1 x\n") == {"dog": "F G"}
    assert "genes in several families, put in the first by name: 1" in orders.sources[0].notes


def test_never_guesses_among_several_columns(orders):
    with pytest.raises(InputError, match="add a header"):
        orders(cat=CAT, dog=DOG, families=table("cat\t{gene}\t{family}"))
