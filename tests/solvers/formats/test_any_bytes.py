"""Whatever the bytes, a reader gives an instance that can be solved or an error that names them."""

import gzip
import io
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rflcs
from rflcs.encoding import encode
from rflcs.formats.detection import READERS

VALID = [
    b"2\t4\n3\n0 3 1\n2\n1 0\n",
    b"2\t4\n4\tACGT\n4\tGGAT\n",
    b">a\nACGT\nAC\n>b\nGGA\n",
    b">A\n1 -2 $\n3 @\n>B\n2 | -1 )\n",
    b"id,family,chr,type\ng1,5,1,1\ng2,-7,X,2\n",
    b"g1 5 1 1\ng2 -7 X 2\n",
    b"to be\nbe,to\n",
]
PIECES = [
    *(bytes([byte]) for byte in b"\n\n\r\t ,;\"'>#$|)(@+-[]012Aa.*\x00\x0c\xa0\xff"),
    *(text.encode() for text in ("²", "٣", "\u2028", "\ufeff", "−", "9" * 30, "9" * 5000)),
    b"\xff\xfe",
    b"\x1f\x8b",
]
scraps = st.lists(st.sampled_from(PIECES), max_size=3).map(b"".join)


@st.composite
def damaged_files(draw):
    data = draw(st.sampled_from(VALID))
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(scraps) + data[at + draw(st.integers(0, 6)) :]
    return data


texts = st.lists(st.sampled_from(PIECES), max_size=25).map(b"".join) | damaged_files()


@pytest.mark.parametrize("name", [None, *READERS])
@settings(max_examples=150)
@given(data=st.binary(max_size=60) | texts | texts.map(gzip.compress))
def test_any_bytes_give_an_instance_or_a_clear_error(name, data):
    instance, message = read_standard_input(data, name)
    if instance is None:
        assert "standard input" in message
        assert "\n" not in message
    else:
        assert len(encode(instance.x, instance.y).x) == len(instance.x)
        assert instance.x_source.ids is None or len(instance.x_source.ids) == len(instance.x)


def read_standard_input(data, name):
    with patch("sys.stdin", SimpleNamespace(buffer=io.BytesIO(data))):
        try:
            return rflcs.read_instance("-", format=name, pick=(1, 1)), ""
        except rflcs.InputError as error:
            return None, str(error)
