"""Ordinary files that a careless reading turns into a wrong optimum."""

import random
from pathlib import Path

import pytest

import rflcs
from oracles import rflcs_length
from rflcs import InputError

CASES = Path(__file__).parent / "cases"
TABLE = "g1 5 1 1\ng2 -7 1 1\ng3 5 X 2\n"


@pytest.mark.parametrize(
    ("files", "options", "length", "note"),
    [
        ("no-family-a.csv no-family-b.csv", {}, 0, "no family, left out: 2 of 3"),
        ("unsorted-a.tsv unsorted-b.tsv", {}, 3, "ordered by the position in column 4"),
        ("signed-names.txt", {"format": "grimm"}, 3, ""),
        ("bars-in-names.txt", {"chromosomes": 1}, 0, "'sp|A1', ends no chromosome"),
        ("brackets-in-names.txt", {"chromosomes": 1}, 2, "before 'trnL(UUR)'"),
        ("circular.txt", {}, 3, "circular, cut where the file starts it: before '1'"),
        ("two-species.csv", {"pick": ("cat", "dog")}, 2, "2 species"),
        ("two-species.csv", {}, 2, "2 species"),
        ("genes-a.bed genes-b.bed", {"families": CASES / "Orthogroups.tsv"}, 2, "0 of 3"),
        ("comma-is-a-symbol.txt", {}, 5, ""),
        ("quote-is-a-symbol.txt", {"format": "multi-string"}, 5, ""),
        ("bytes-are-symbols.txt", {}, 4, "each byte is a symbol"),
        ("alignment.phy", {}, 1, ""),
        ("protein.pir", {}, 0, ""),
    ],
)
def test_gives_the_right_length(files, options, length, note):
    instance = rflcs.read_instance(*(CASES / name for name in files.split()), **options)
    assert rflcs_length(instance.x, instance.y) == length
    assert note in "\n".join(instance.x_source.notes)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ("signed-names.txt", "give --format grimm if the sign of '-atp8' is a strand"),
        ("genes-a.bed genes-b.bed", "is BED, and no gene name is in two genomes; .* --families"),
        ("genes-a.bed Orthogroups.tsv", "a table of families; give it with --families"),
    ],
)
def test_says_what_is_missing(files, message):
    with pytest.raises(InputError, match=message):
        rflcs.read_instance(*(CASES / name for name in files.split()))


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize(
    "symbols", [b'!"', b",;", b"12 ", range(33, 58), range(33, 133), range(256)]
)
def test_any_byte_may_be_a_symbol_of_a_multi_string_file(read, symbols, line_end):
    rng = random.Random(0)
    for _ in range(30):
        strings = [bytes(rng.choices(symbols, k=rng.randint(12, 40))) for _ in range(3)]
        rows = [b"3\t%d" % len(symbols), *(b"%d\t%b" % (len(s), s) for s in strings), b""]
        instance = read(line_end.join(rows), pick=(1, 3))
        written, found = strings[0] + strings[2], instance.x + instance.y
        # The same bytes, and only those, are the same symbols.
        assert list(map(found.index, found)) == list(map(written.index, written))


@pytest.mark.parametrize(
    ("content", "x"),
    [
        ("|S|=2\tSigma=4\t|P|=9\tk=5\n4\tACGT\n3\tGGA\n", "ACGT"),
        ("|S|=2\tSigma=4\t|P|=9\tk=5\n4\tAC\nGT\n3\tGGA\n", "ACGT"),
        ("Our strings\n2 9\n3 é,ü\n1 é\n", "é,ü"),
        ("2 9\n3 é,ü\n1 é\n".encode("utf-16"), "é,ü"),
        ("2 9\n2 é\n1 a\n", "Ã©"),
    ],
)
def test_the_stated_lengths_choose_the_reading(read, content, x):
    assert read(content).x == x


@pytest.mark.parametrize("content", ["2 99\r\n4 AC,T\r\n4 ACG\r\n", "2 4\n5 #$%&\n4 #$,&\n"])
def test_a_wrong_stated_length_is_not_made_up_with_a_line_end(read, content):
    with pytest.raises(InputError, match="the stated length is"):
        read(content)


@pytest.mark.parametrize(
    ("line", "chromosomes"),
    [
        ("sp|A1 gi|45| a$b x@y $ c |", [["sp|A1", "gi|45|", "a$b", "x@y"], ["c"]]),
        ("9606|1 9606|2 $", [["9606|1", "9606|2"]]),
        ("1 2|3 4 |", [["1", "2"], ["3", "4"]]),
        ("a b|c d|", [["a", "b"], ["c", "d"]]),
        ("(trnL(UUR) -trnS(A,G))(b c)", [["trnL(UUR)", "trnS(A,G)"], ["b", "c"]]),
        ("orf#1 2#comment $", [["orf#1", "2"]]),
    ],
)
def test_marks_inside_names_end_no_chromosome(read, line, chromosomes):
    instance = read(f">a\n{line}\n>b\n1 $\n", format="grimm")
    spans = instance.x_source.chromosomes.values()
    assert [instance.x[span.start : span.stop] for span in spans] == chromosomes


@pytest.mark.parametrize(
    ("table", "genes", "chromosomes"),
    [
        *(
            (f"g0\t9\t{gap}\t1\n" + TABLE.replace(" ", "\t"), "575", 2)
            for gap in ("NaN", "n/a", "#N/A", "", "NULL")
        ),
        *(
            (f"g0,{gap},1,1\n" + TABLE.replace(" ", ","), "575", 2)
            for gap in ("NA", "-", "", "#VALUE!")
        ),
        ("g0\t9\t1\t\n" + TABLE.replace(" ", "\t"), "9575", 2),
        ("g0\t9 1\t1\n" + TABLE, "9575", 2),
        ("chr\tfamily\n1\t5\n1\t\n\t6\n1.0\t7\n", "57", 1),
        (TABLE.replace("\n", " 100\n"), "575", 2),
        (TABLE + "g4 9 x 2 a remark\n", "5759", 2),
        (",gene_id,family,chromosome\n0,g1,5,1\n1,g2,7,1\n", "57", 1),
        ("gene family chr\n1 g1 5 1\n2 g2 7 1\n", "57", 1),
        ("family,chr,type,note\n5,1,coding,a; b\n7,1,coding,\n", "57", 1),
        ('family,chr,Gene start (bp)\n7,1,"1,000"\n9,1,NA\n5,1,900\n', "57", 1),
        ("#gene\tfamily\tchr\tpos\ng1\t7\t1\t1e+05\ng2\t5\t1\t2\n", "57", 1),
        ("gene_id,gene_name,start\ng1,7,20\ng2,5,10\n", "57", 1),
    ],
)
def test_reads_gene_tables_as_they_are_kept(read, table, genes, chromosomes):
    instance = read(table, TABLE)
    assert (instance.x, len(instance.x_source.chromosomes)) == (list(genes), chromosomes)


def test_never_guesses_the_four_columns_among_others(read):
    numbered = "".join(f"{at} {row}\n" for at, row in enumerate(TABLE.splitlines()))
    with pytest.raises(InputError, match="a header can name others"):
        read(numbered, TABLE, format="gene-table")


def test_each_strain_of_a_species_is_a_genome(orders):
    table = "species,strain,family,chr\ncoli,K12,a,1\nColi,K12,b,1\ncoli,B,b,1\n"
    assert orders(t=table) == {"coli K12": "a b", "coli B": "b"}


def test_words_that_happen_to_be_headings_make_no_table(read):
    assert read("the name of the order\nthe order of the name\n").x_source.format == "tokens"


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (["a 10 x\nb 20 y\n"] * 2, "looks like a table; a gene table needs a header"),
        (["a 10 x\nb 20 y\nc 30 z\n"], "3 sequences; this looks like a table"),
        (["ACGTA\nCGTAC\nGT\n"], "one sequence wrapped over many lines"),
        ([">a\ncox1 cox2\n>b\ncox2\n"], "for gene names give --format grimm$"),
        (["chr1\t1\t9\nchr1\t20\t29\n"] * 2, "no fourth column"),
        ([" 2 8\nalpha     ACGTACGT\nbeta      TTTT\n"], "PHYLIP header states 2 sequences of 8"),
        (["1 4\na ACGT\n0 0\nb ACGT\n"], "line 3: another alignment begins"),
        (["##fileformat=VCFv4.2\n1\t5\t.\tA\tC\n"], "this is VCF"),
        ([TABLE + "g4 2 518 1 1\n", TABLE], "line 4: expected 4 columns"),
    ],
)
def test_advises_only_what_would_work(read, contents, message):
    with pytest.raises(InputError, match=message) as error:
        read(*contents)
    assert "--pick" not in str(error.value)
    assert "--format tokens" not in str(error.value)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("phylip", "2 6\nlong_name_1 AC-\nb GGA\n\nGTA\nTC?\n"),
        ("phylip", "2 6\nname one  AC-\nGTA\nb         GGA\nTC?\n"),
        ("pir", ">DL;a\n\nAC\nGTA*\n>DL;b\nsecond\nGGATC*\n"),
        ("clustal", "CLUSTAL W (1.83)\n\n\na      AC-GTA\nb      GGATC-\n             \n"),
        ("stockholm", "# STOCKHOLM 1.0\na AC.GTA\nb GGATC.\n//\n"),
        (
            "nexus",
            "#NEXUS\nbegin data;dimensions ntax=2 nchar=5;format datatype=dna;\n"
            "matrix\na ACGTA\nb GGATC\n;\nend;\n",
        ),
    ],
)
def test_reads_the_alignments_that_biopython_knows(read, name, content):
    instance = read(content)
    assert (instance.x, instance.y, instance.x_source.format) == ("ACGTA", "GGATC", name)
