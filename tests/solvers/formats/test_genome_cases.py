"""Small files in the shape of real ones, each of which a careless reading gets wrong."""

import gzip
import io
from pathlib import Path

import pytest

import rflcs
from annotations import genbank, gff
from rflcs import InputError
from rflcs.certificates.checker import CertificateError

CASES = Path(__file__).parent / "genome_cases"
LENGTHS = {
    **{"reversed": 5, "segments": 3, "row-order": 3, "spelling": 5, "case": 3, "product": 4},
    **{"suffix": 3, "fly": 3, "locus": 2, "roary": 2, "semicolon": 4, "bed12": 0},
    **{"gtf-quotes": 4, "gtf-copies": 4, "operon": 4, "prophage": 3},
}


def compared(case, **settings):
    table = CASES / case / "table.csv"
    paths = sorted((CASES / case).glob("[ab].*"))
    records = rflcs.read_sequences(*paths, families=table if table.exists() else None)
    return rflcs.compare(*records, **settings).best


@pytest.mark.parametrize("case", LENGTHS)
def test_gives_the_right_length(case):
    best = compared(case)
    assert (best.length, best.status) == (LENGTHS[case], "optimal")


@pytest.mark.parametrize(("case", "length"), [("reversed", 2), ("segments", 1), ("row-order", 2)])
def test_as_given_keeps_the_order_of_the_files(case, length):
    assert compared(case, as_given=True).length == length


def test_a_gene_over_the_origin_keeps_its_cds():
    (record,) = rflcs.read_sequences(CASES / "origin" / "a.gb")
    assert record.symbols == ["B", "A"]


def test_clustal_is_read_with_or_without_the_spaces_that_end_its_lines(read):
    text = (CASES / "alignments" / "pair.aln").read_text()
    for content in (text, text.rstrip()):
        assert (read(content).x, read(content).y) == ("MKVLAG", "MKVIST")


@pytest.mark.parametrize(
    ("files", "format", "length"),
    [("alignments/sequential.phy", "phylip-sequential", 20), ("wrapped/*", "characters", 8)],
)
def test_two_readings_get_a_message_that_names_the_flag(files, format, length):
    paths = sorted(CASES.glob(files))
    with pytest.raises(InputError, match=f"--format {format}"):
        rflcs.read_instance(*paths)
    instance = rflcs.read_instance(*paths, format=format)
    assert rflcs.solve(instance.x, instance.y).length == length


def test_fasta_matches_plain_text_in_lower_case(read):
    instance = read(">a\nacgt\n", "acgt\n")
    assert instance.x == instance.y


def test_orthofinder_s_ids_and_a_cell_of_two_lines_are_found(orders):
    genes = gff("c gene 1 9 ID=a:1(x%2Cy)\nc gene 11 19 ID=a2\nc gene 21 29 ID=a3")
    families = 'Orthogroup,cat\nF,a_1_x_y_\nG,"a2,\na3"\n'
    assert orders(cat=genes, families=families) == {"cat": "F G G"}
    with pytest.raises(InputError, match="line 3: a cell's quotes do not close"):
        orders(cat=genes, families=families.replace('3"', "3"))


def bed(names):
    return "".join(f"c\t{10 * at}\t{10 * at + 5}\t{name}\n" for at, name in enumerate(names))


@pytest.mark.parametrize(
    ("x", "y", "shared"),
    [
        ("COI,COII,ND4L,CYTB,ATPase 6", "cox1,MT-CO2,nad4l,cob,atp6", 5),
        ("tRNA-Ile,tRNA-Leu(taa),MT-TQ", "trnI-GAU,trnL-UAA,trnQ", 3),
        ("12S ribosomal RNA,16S ribosomal RNA", "rrnS,l-rRNA", 2),
        ("rrn16,rrn23,w", "rrnL,23S rRNA,w", 2),
        ("trnI-CAU,w", "trnI-GAU,w", 1),
        ("trnL-UAA,trnL-CAA", "trnL(uaa),tRNA-Leu(caa)", 2),
        ("TRNT1,MT-TT,TRNP1", "Trnt1,trnT,trnP", 2),
        ("rrs,rrl,rrf,tRNA-fMet", "rrn16,23S rRNA,5S ribosomal RNA,trnfM-CAU", 4),
        ("dl,Dl,w", "Dl,DL,W", 2),
        ("COX1,COI,w", "cox1,w", 2),
        ("fam_1,fam_2,w", "fam_2,fam,w", 2),
        ("NA,w", "NA,w", 1),
        ("HA,NA", "HA,NA", 2),
    ],
)
def test_names_are_one_unless_a_genome_tells_them_apart(read, x, y, shared):
    for first, second in ((x, y), (y, x)):
        instance = read(bed(first.split(",")), bed(second.split(",")))
        assert len({*instance.x} & {*instance.y}) == shared
        assert len({*instance.x}) == len(instance.x)


def test_families_are_never_respelled(read, tmp_path):
    (tmp_path / "families").write_text("cox1 a\nCOI b\n")
    instance = read(bed("a"), bed("b"), families=tmp_path / "families")
    assert (instance.x, instance.y) == (["cox1"], ["COI"])


def test_only_an_rna_is_named_by_its_product(orders):
    features = (
        "tRNA 1..9 product=tRNA-Ile\nCDS 11..19 product=unknown\ntRNA 21..29 gene=trnQ product=Q"
    )
    assert orders(a=genbank(features)) == {"a": "tRNA-Ile trnQ"}
    rows = "c gene 1 9 ID=g;Name=T1;locus_tag=T1\nc tRNA 1 9 ID=t;Parent=g;product=tRNA-Ile"
    assert orders(a=gff(rows)) == {"a": "tRNA-Ile"}


@pytest.mark.parametrize(
    ("content", "fill"), [("3 2\nABCA\nCB\nAA", "AA"), ("\ufeff3 0\r\n\r\nABCA\r\nCB \r\n", "")]
)
def test_a_filled_instance_has_its_multiset(read, content, fill):
    instance = read(content, format="filled")
    assert (instance.x, instance.y, instance.fill) == ("ABCA", "CB", fill)
    with pytest.raises(InputError, match="line 1: the stated length is 3, but 2"):
        read("3 3\nABCA\nCB\nAA", format="filled")


def test_a_filled_instance_is_not_taken_for_phylip(read):
    assert read("2 4\nAABABABAAABABBAB\nAABABB\nABAB").fill == "ABAB"


@pytest.mark.parametrize(("case", "optimum"), [("case", 1), ("product", 2), ("suffix", 1)])
def test_a_certificate_of_format_1_is_about_the_names_as_written(case, optimum):
    records = rflcs.read_sequences(*sorted((CASES / case).glob("[ab].*")))
    assert rflcs.check(*records, CASES / case / "format-1.gz") == (optimum, optimum)


def test_a_wrong_checksum_within_the_arrangement_is_a_damaged_certificate():
    records = rflcs.read_sequences(*sorted((CASES / "case").glob("[ab].*")))
    damaged = bytearray(gzip.compress(b"rflcs arrangement 1\n[false"))
    damaged[-8] ^= 1
    with pytest.raises(CertificateError, match="its arrangement is damaged"):
        rflcs.check(*records, io.BytesIO(damaged))
