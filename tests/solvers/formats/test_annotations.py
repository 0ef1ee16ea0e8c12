import gzip
import io
import random
import subprocess
import sys
import tracemalloc

import pytest

from annotations import ANNOTATIONS, GFF3, GTF, genbank, gff
from rflcs import InputError

RICH = ["genbank", "embl", "gff3", "gtf"]
SAVED = {
    "clean": str.encode,
    "gzip in blocks": lambda text: b"".join(gzip.compress(p.encode()) for p in text.partition("1")),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "stray byte": lambda text: b"# caf\xe9\n" + text.rstrip().encode(),
}
SEQUENCES = gff("c10 CDS 1 9 Name=A\nc2 CDS 20 29 Name=A\nc2 CDS 1 9 Name=B")


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", ANNOTATIONS)
def test_each_gene_counts_once_in_the_order_of_positions(orders, name, saved):
    assert orders(cat=SAVED[saved](ANNOTATIONS[name])) == {"cat": "A B A"}
    (source,) = orders.sources
    assert source.format == name
    assert "genes with no name, left out: 1 of 4" in source.notes
    assert ("circular, cut at base 1: before 'A'" in source.notes) == (name in RICH[:3])


@pytest.mark.parametrize("name", RICH)
def test_families_are_found_by_the_id_of_a_gene_or_of_any_part(orders, name):
    families = "F1 g1\nF2 p2\nF3 p3\n"
    assert orders(cat=ANNOTATIONS[name], families=families) == {"cat": "F1 F2 F3"}
    assert "genes with no family, left out: 1 of 4" in orders.sources[0].notes
    assert orders(cat=ANNOTATIONS[name], features="cds") == {"cat": "A B"}
    assert "taken as genes, by position: 3 CDS features" in orders.sources[0].notes


@pytest.mark.parametrize("rows", [GFF3.replace(";Parent=c:1..900", ""), GTF], ids=["gff3", "gtf"])
def test_the_order_of_the_rows_makes_no_difference(orders, rows):
    lines = rows.splitlines(keepends=True)
    for seed in range(40):
        random.Random(seed).shuffle(lines)
        assert orders(cat="".join(lines)) == {"cat": "A B A"}
        assert orders(cat="".join(lines), families="F1 g1\nF2 p2\nF3 p3\n") == {"cat": "F1 F2 F3"}


def test_a_file_alone_holds_a_genome_a_sequence_and_with_another_one_genome(orders, read):
    assert orders(a=SEQUENCES) == {"c10": "A", "c2": "B A"}
    assert orders(a=SEQUENCES, b=SEQUENCES) == {"a": "B A A", "b": "B A A"}
    assert read(SEQUENCES, SEQUENCES, chromosomes="c10").x == ["A"]
    assert read(SEQUENCES, SEQUENCES, pick=("c2", 1)).x == ["B", "A"]


def test_records_of_several_organisms_are_never_joined(orders, read):
    cat, dog = genbank("gene 1..9 gene=A"), genbank("gene 1..9 gene=B", "AB000002", "Canis lupus")
    assert list(orders(a=cat + dog, b=cat)) == [
        "AB000001.1 Felis catus",
        "AB000002.1 Canis lupus",
        "b",
    ]
    assert read(cat + dog, pick=("Canis_lupus", "AB000001")).x == ["B"]
    assert len(orders(a=cat + cat)) == 2


@pytest.mark.parametrize("location", ["join(880..900,1..20)", "complement(join(880..900,1..20))"])
def test_a_gene_over_the_origin_lies_where_it_begins(orders, location):
    features = f"gene {location} gene=A\nCDS {location} gene=A\ngene 50..60 gene=B"
    assert orders(a=genbank(features)) == {"a": "B A"}


def test_neighbours_of_one_name_are_two_genes(orders):
    assert orders(a=gff("c CDS 1 9 ID=1;Name=A\nc CDS 8 19 ID=2;Name=A")) == {"a": "A A"}
    assert orders(a="c\t0\t9\tA\nc\t9\t19\tA\n") == {"a": "A A"}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (gff("c gene 1 9 ID=g1"), {}, "a name: looked for gene, gene_name, Name; .* 'g1'"),
        (genbank("CDS 1..9 locus_tag=g1"), {}, "no gene with a name: looked for /gene"),
        (GFF3, {"families": "F1 x1 x2\n"}, r"looked for ID, .*\('g1', .* families list 'x1'"),
        (gff("c match 1 9 Name=A"), {}, "no gene, only features of the types match"),
        (GFF3, {"features": "CSD"}, "has no csd, only features of the types CDS"),
        (GFF3 + "c\t.\tgene\t1", {}, "line 14: expected 9 columns"),
        (GFF3.replace("\t600\t", "\t6e2\t"), {}, "line 11: '500' and '6e2' are not two positions"),
        (ANNOTATIONS["genbank"][:-4], {}, "line 1: no line // ends this record"),
        (genbank("gene 1.x.9 gene=A"), {}, "line 1"),
        (gzip.compress(GFF3.encode())[:-9], {}, "damaged gzip"),
        (">a\nACGT\n", {"families": "F1 A\n"}, "read as fasta, has no genes"),
        (">a\nACGT\n", {"features": "CDS"}, "read as fasta, has no types of features"),
    ],
)
def test_an_error_names_the_cause(orders, content, options, message):
    with pytest.raises(InputError, match=message):
        orders(a=content, **options)


@pytest.mark.parametrize("name", ["gff3", "genbank"])
def test_an_annotation_is_streamed_past_the_size_limit(orders, monkeypatch, name):
    monkeypatch.setattr("rflcs.formats.loading.MAX_BYTES", 2**16)
    monkeypatch.setattr("rflcs.formats.loading._CHUNK_BYTES", 2**14)
    long = {
        "gff3": GFF3 + gff(f"c CDS 310 320 Parent=t2;Note={'x' * 500}") * 10_000,
        "genbank": ANNOTATIONS["genbank"].replace("acgt\n", f"{'acgt' * 125}\n" * 10_000),
    }
    packed = gzip.compress(long[name].encode())
    orders(cat=ANNOTATIONS[name])  # imports take memory too
    tracemalloc.start()
    try:
        assert orders(cat=packed) == {"cat": "A B A"}
        assert tracemalloc.get_traced_memory()[1] < len(long[name]) / 2
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("on_terminal", [True, False])
def test_only_a_terminal_sees_the_progress(orders, monkeypatch, on_terminal):
    shown = io.StringIO()
    shown.isatty = lambda: on_terminal
    monkeypatch.setattr(sys, "stderr", shown)
    monkeypatch.setattr("rflcs.formats.loading._SECONDS_WITHOUT_BAR", 0)
    orders(cat=GFF3)
    assert ("cat:   0%" in shown.getvalue()) == on_terminal


def test_biopython_is_imported_only_when_needed(tmp_path):
    (tmp_path / "a").write_text(SEQUENCES)
    code = "import rflcs, sys; rflcs.read_instance('a'); print('Bio' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b"False"
