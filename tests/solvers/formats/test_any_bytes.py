"""Whatever the bytes, a reader gives an instance that can be solved or an error that names them."""

import gzip
import io
import random
from types import SimpleNamespace

import pytest

import rflcs
from annotations import ANNOTATIONS
from rflcs.encoding import encode
from rflcs.formats.detection import FORMATS

ROUNDS = 250
VALID = {
    **ANNOTATIONS,
    "benchmark": "2\t4\n3\n0 3 1\n2\n1 0\n",
    "multi-string": "|S|=2\tSigma=4\tk=5\n4\tAC,T\n4\tGGAT\n",
    "fasta": ">a\nACGT\nAC\n>b\nGGA\n",
    "pir": ">P1;a\nfirst\nMKV*\n>P1;b\nsecond\nWY*\n",
    "phylip": "2 6\na         ACGT\nb         GGAT\n\nAC\nTT\n",
    "phylip-interleaved": "2 4\na         AC\nb         GG\n\nAC\nTT\n",
    "phylip-sequential": "2 4\na         AC\nAC\nb         GG\nTT\n",
    "clustal": "CLUSTAL W\n\na      AC-G\nb      GGAT\n         * \n",
    "stockholm": "# STOCKHOLM 1.0\na AC.G\nb GGAT\n//\n",
    "nexus": "#NEXUS\nbegin data;dimensions ntax=2 nchar=2;\nmatrix\na AC\nb GG\n;\nend;\n",
    "grimm": ">A\n1 -2 $\nt(U) s|3 @\n>B\n2 | -1 )\n",
    "gene-table": "species,id,family,chr,type,start\na,g1,5,1,1,20\nb,g2,-7,X,2,10\n",
    "filled": "3 2\nABCA\nCB\nAA\n",
    "characters": "g1 5 1 1\ng2 -7 X 2\n",
    "tokens": "to be\nbe,-to\n",
    "lines": "a b\nc\n\nc\n",
}
FAMILIES = [
    "Orthogroup\ta\tb\nF\tg1, g2\tA\nG\t\tp3\n",
    "family,gene,size\nF,g1,2\nG,B,1\n",
    "g1\tF\nA\tF\n",
    "F: g1 g2 B\nG: A\n",
]
PIECES = [
    *(bytes([byte]) for byte in b"\n\n\r\t\t ,;=%\"'>#$|)(@+-[]012Aa.*\x00\x0c\xa0\xff"),
    *(text.encode() for text in ("²", "٣", "\u2028", "\ufeff", "−", "9" * 30, "9" * 5000, "NA")),
    b"\xff\xfe",
    b"\x1f\x8b",
]


def damaged(rng, text):
    data = text.encode() if rng.random() < 0.9 else b"".join(rng.choices(PIECES, k=20))
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        lines = data.splitlines(keepends=True)
        scraps = b"".join(rng.choices(PIECES, k=rng.randint(0, 3)))
        data = rng.choice(
            [
                *[data[:at] + scraps + data[at + rng.randint(0, 6) :]] * 4,
                data[:at] + data[other:],
                data[:at] + rng.randbytes(3) + data[at:],
                b"".join(rng.choices(lines, k=len(lines))),
            ]
        )
    return gzip.compress(data) if rng.random() < 0.1 else data


def is_read(monkeypatch, data, *paths, **options):
    monkeypatch.setattr("sys.stdin", SimpleNamespace(buffer=io.BytesIO(data)))
    try:
        instance, message = rflcs.read_instance(*paths, pick=(1, 1), **options), ""
    except rflcs.InputError as error:
        instance, message = None, str(error)
    if instance is None:
        assert "standard input" in message
        assert "\n" not in message
        return False
    source = instance.x_source
    assert len(encode(instance.x, instance.y).x) == len(instance.x)
    assert source.ids is None or len(source.ids) == len(instance.x)
    assert sum(map(len, source.chromosomes.values())) in (0, len(instance.x))
    return True


@pytest.mark.parametrize("name", FORMATS)
def test_a_damaged_file_gives_an_instance_or_a_clear_error(monkeypatch, name):
    rng = random.Random(name)
    outcomes = {
        is_read(monkeypatch, damaged(rng, VALID[name]), "-", format=rng.choice([name, None]))
        for _ in range(ROUNDS)
    }
    assert outcomes == {True, False}


def test_damaged_families_give_an_instance_or_a_clear_error(monkeypatch, tmp_path):
    rng, path = random.Random(0), tmp_path / "a.gff"
    path.write_text(VALID["gff3"])
    outcomes = {
        is_read(monkeypatch, damaged(rng, families), path, families="-")
        for families in FAMILIES * (ROUNDS // 2)
    }
    assert outcomes == {True, False}
