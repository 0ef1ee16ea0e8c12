"""Each format is read as its own specification says, and names follow their few rules."""

import csv

import pytest

from annotations import ANNOTATIONS, genbank, gff
from rflcs import InputError


def chromosomes(record):
    spans = record.source.chromosomes.values()
    return [" ".join(record[span.start : span.stop]) for span in spans]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("1 2; 3 4", ["1 2", "3 4"]),
        ("a b ; c d ;", ["a b", "c d"]),
        ("a b;\nc d;", ["a b", "c d"]),
        ("1 2\n;\n3\n; 4 5", ["1 2", "3", "4 5"]),
        ("1 ; 2 ; 3", ["1", "2", "3"]),
        ("1;2;$;3;4;$", ["1 2", "3 4"]),
        ("1 2;;;\n3 $;;;", ["1 2 3"]),
        ("[1 -2] 3[4][5 6]$", ["1 2 3 4 5 6"]),
        ("[-a b] tRNA[Leu] $", ["a b tRNA[Leu]"]),
        ("// one $\n1 2 | // two\n3 )// three", ["1 2", "3"]),
        ("http://a b $", ["http://a b"]),
    ],
)
def test_grimm_and_unimog(read, lines, expected):
    for format in (None, "grimm"):
        x = read(f"// by hand\n>a\n{lines}\n", ">b\n1 $\n", format=format).x
        assert chromosomes(x) == expected
        assert not any("title" in note for note in x.source.notes)


@pytest.mark.parametrize(
    "attributes",
    [
        'gene_id "g"; note "lost; gene_name B"; gene_name "A"; product "a; gene C";',
        r'gene_id "g"; note "a \"b; gene C\" d"; gene_name "A";',
        'gene_id "g"; gene_name "A"; # gene "B"',
        "gene_id g; gene_name A",
        '"gene_id ""g""; transcript_id """"; note ""a; gene B""; gene_name ""A"";"',
        r'"gene_id \"g\"; gene_name \"A\";"',
    ],
)
def test_a_gtf_value_in_quotes_may_hold_anything(orders, attributes):
    assert orders(a=gff(f"c gene 1 9 {attributes}")) == {"a": "A"}


@pytest.mark.parametrize(
    ("names", "expected"),
    [(['"A', "B", "C"], '"A B C'), (["5'", '3"', '"x y'], '5\' 3" "x y'), (['"A"', '"B"'], "A B")],
)
def test_bed_has_no_quoting_but_a_program_may_quote_whole_cells(orders, names, expected):
    rows = "".join(f"chr1\t{10 * at}\t{10 * at + 5}\t{name}\n" for at, name in enumerate(names))
    assert orders(a=rows) == orders(**{"a.bed": rows}) == {"a": expected}


@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("embl", "XX\nCO   join(A1.1:1..400,\nCO   A2.1:1..500)\n"),
        ("embl", "XX\nCO   join(A1.1:1..900)\nXX\nSQ   Sequence 900 BP;\n     acgt         4\n"),
        ("embl", "XX\n"),
        ("genbank", "CONTIG      join(A1.1:1..400,\n            A2.1:1..500)\n"),
        ("genbank", "CONTIG      join(A1.1:1..900)\nORIGIN\n        1 acgt\n"),
        ("genbank", ""),
    ],
)
def test_a_record_may_end_in_contigs_in_bases_or_in_neither(orders, name, ending):
    features = ANNOTATIONS[name].partition({"embl": "SQ   ", "genbank": "ORIGIN"}[name])[0]
    assert orders(a=f"{features}{ending}//\n") == {"a": "A B A"}
    assert orders.sources[0].circular


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("c\t.\tgene\t?\t30\t.\t+\t.\tName=B", r"'\?' and '30' are not two positions"),
        ("c . gene 20 30 . f . Name=B", "'f', in the seventh column, is not a strand"),
    ],
)
def test_a_damaged_gff_row_gets_its_cause(orders, row, cause):
    with pytest.raises(InputError, match=f"line 2: {cause}"):
        orders(a=gff("c gene <1 >9 Name=A") + row)


@pytest.mark.parametrize("shift", ["", " "])  # the top that is looked at may end within a letter
def test_a_stray_byte_far_down_an_annotation_is_kept_as_text(orders, shift):
    rows = gff("c gene 1 9 Name=é") + f"#{shift}{'é' * 200_000}\n"
    stray = gff("c gene 11 19 Name=è\nc gene 21 29 Name=ê").encode("cp1252")
    assert orders(a=rows.encode() + stray) == {"a": r"é \xe8 \xea"}


def test_a_long_cell_leaves_the_program_s_csv_limit_alone(orders):
    limit = csv.field_size_limit()
    others = ", ".join(f"x{number}" for number in range(limit // 4))
    assert orders(a="a1 a2\n", families=f"Orthogroup\ta\nF\t{others}, a1\n") == {"sequence 1": "F"}
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(
    ("x", "y", "families"),
    [
        ("trnL-UAA trnL-CAA trnS-GCU trnS-UGA", "trnL trnS-GCU trnS-UGA", 3),
        ("trnL-UAA trnL-CAA", "trnL(uaa) tRNA-Leu", 1),
        ("trnL1 trnL2", "trnL(tag) trnL(taa)", 1),
        ("trnL(CUN) trnL(UUR)", "trnL(tag) trnL(taa)", 1),
        ("trnL1 trnL2", "MT-TL1 MT-TL2", 2),
        ("trnL-UAA trnL(taa) rrn16 16S_rRNA", "trnL-UAA rrn16S", 2),
    ],
)
def test_rnas_are_compared_at_the_coarser_spelling(read, x, y, families):
    for first, second in ((x, y), (y, x)):
        instance = read(f">a\n{first} $\n>b\n{second} $\n")
        assert set(instance.x) == set(instance.y)
        assert len(set(instance.x)) == families


def test_an_rna_keeps_its_name_only_if_that_says_more_than_its_product(orders):
    features = """
        tRNA 1..9 gene=trnL product=tRNA-Leu(taa)
        tRNA 11..19 gene=trnS-GCU product=tRNA-Ser
        tRNA 21..29 gene=Asn_trna product=tRNA-Asn
        tRNA 31..39 gene=valT product=tRNA-Val
        tmRNA 41..49 gene=ssrA product=tmRNA,SsrA
    """
    assert orders(a=genbank(features)) == {"a": "tRNA-Leu(taa) trnS-GCU tRNA-Asn valT ssrA"}


def test_a_product_is_no_gene_name(orders):
    rows = """
        c CDS 1 9 ID=1;Name=Transposase;product=Transposase
        c CDS 11 19 ID=2;Name=matK;gene=matK;product=matK
        c CDS 21 29 ID=3;Name=hypothetical protein
        c CDS 31 39 ID=4;Name=gyrB;product=gyrase
    """
    assert orders(a=gff(rows)) == {"a": "matK gyrB"}
    assert "genes with no name, left out: 2 of 4" in orders.sources[0].notes


@pytest.mark.parametrize(
    "pairs",
    [
        "a1 b1\na2 b1\na2 b2\na3 b3\n",
        "b2\ta2\t7\nb1\ta1\t7\nb3\ta3\t7\nb1\ta2\t7\n",
        "query,subject\na1,b1\nb1,x\nx,a2\nb2,a2\na3,b3\n",
    ],
)
def test_pairs_that_share_a_gene_are_one_family(orders, pairs):
    found = orders(a="a1 a2 a3\n", b="b1 b2 b3\n", families=pairs)
    first, second, third = found["a"].split()
    assert found["a"] == found["b"]
    assert first == second != third


def test_families_that_are_named_in_words_are_no_pairs(orders):
    families = "a1\tb1\na2\tb1\na3\tb2 like\nb1\tb1\nb2\tb3 like\n"
    assert orders(a="a1 a2 a3\n", b="b1 b2\n", families=families)["a"] == "b1 b1 b2 like"
