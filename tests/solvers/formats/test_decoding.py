import random
import string

import pytest

from rflcs import InputError
from rflcs.formats.decoding import decode

TEXT = "café “naïve”\néèàüö\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_gives_the_same_text_however_it_was_saved(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "f") == TEXT


def test_drops_the_marks_of_joined_files_and_the_dos_end_of_file():
    assert decode("a\n".encode("utf-8-sig") * 2 + b"\x1a", "f") == "a\na\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"PK\x03\x04rest", "f is a zip archive"),
        (b"\xfd7zXZ\x00", "f is compressed"),
        (b"abcdef\r\nghi\x00jkl", "f, line 2: the control character"),
        ("é\nü\n".encode() + b"\xe9", "f, line 3: the bytes here are not UTF-8"),
        (b"a\n\x81", "f, line 2: the bytes here are not Windows-1252"),
        ("a\nb".encode("utf-16")[:-1], "f, line 2: the bytes here are not UTF-16"),
    ],
)
def test_names_the_line_and_cause_of_what_is_not_text(data, message):
    with pytest.raises(InputError, match=message):
        decode(data, "f")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("alphabet", ["abcéü", string.ascii_lowercase + "é", string.punctuation])
def test_sequences_need_not_look_like_a_language(encoding, alphabet):
    rng = random.Random(0)
    for _ in range(50):
        text = "".join("".join(rng.choices(alphabet, k=rng.randint(4, 60))) + "\n" for _ in "xy")
        assert decode(text.encode(encoding), "f") == text
