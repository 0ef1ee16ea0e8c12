"""From the bytes of a text file, however it was saved, to its text."""

import codecs
import re

from rflcs.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_BINARY_KINDS = (
    (re.compile(rb"PK\x03\x04"), "a zip archive or an Office document; save it as text"),
    (re.compile(rb"\xd0\xcf\x11\xe0"), "an Office document; save it as text"),
    (re.compile(rb"%PDF-"), "a PDF document; save it as text"),
    (re.compile(rb"\{\\rtf"), "a rich text document; save it as plain text"),
    (re.compile(rb"BZh[1-9]1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd"), "compressed; unpack it first"),
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
# What the two-byte code pages of East Asia turn into: runs of accents with rare signs among them.
_GARBLED = re.compile(r"(?=[^\x00-\x7f]{0,3}[¦¨¬¯\xb4¶\xb8-¾])[^\x00-\x7f]{4,}|(?:ƒ.){2,}")
_DOS_END_OF_FILE = "\x1a"
_SAMPLE_BYTES = 4096
# Latin-1 to Windows-1252, which leaves five bytes undefined.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or byte for byte in range(128, 160)}


def decode(data: bytes, name: str) -> str:
    r"""The text, with "\n" ending its lines and no byte-order mark. Errors begin with `name`.

    >>> decode("a\r\né".encode("utf-16"), "x.txt"), decode("a\ré".encode("cp1252"), "x.txt")
    ('a\né', 'a\né')
    """
    return decode_and_name_encoding(data, name)[0]


def decode_and_name_encoding(data: bytes, name: str) -> tuple[str, str]:
    for signature, kind in _BINARY_KINDS:
        if signature.match(data):
            raise InputError(f"{name} is {kind}")
    encoding = guess_encoding(data)
    try:
        text = _tidy(data.decode(encoding))
    except UnicodeDecodeError as error:
        before = _tidy(data[: error.start].decode(encoding, "replace"))
        raise _not_text(name, before, f"the bytes here are not {encoding} text") from None
    if control := _CONTROL_CHARACTER.search(text):
        cause = f"the control character {control[0]!r} shows that this is not text"
        raise _not_text(name, text[: control.start()], cause)
    if encoding == "Windows-1252" and (garbled := _GARBLED.search(text)):
        cause = f"{garbled[0][:12]!r} suggests a code page other than Windows-1252"
        raise _not_text(name, text[: garbled.start()], cause)
    return text, encoding


def as_windows_1252(latin_1: str) -> str:
    """A character for each byte, the same one that `decode` gives if it takes the bytes as text."""
    return latin_1.translate(_WINDOWS_1252)


def guess_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero that stands beside each Latin character.
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) // 4:
        return "UTF-16BE" if even > odd else "UTF-16LE"
    # UTF-8 with a few stray bytes is still UTF-8, and gets an error at the first of them.
    valid = data.decode("UTF-8", "ignore")
    strays = len(data) - len(valid.encode())
    multibyte_characters = len(valid) - len(valid.encode("ascii", "ignore"))
    return "UTF-8" if multibyte_characters >= strays else "Windows-1252"


def _tidy(text: str) -> str:
    # Files joined end to end have marks in the middle too.
    text = text.replace("\ufeff", "").removesuffix(_DOS_END_OF_FILE)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _not_text(name: str, text_before: str, cause: str) -> InputError:
    line = text_before.count("\n") + 1
    return InputError(f"{name}, line {line}: {cause}; save the file as UTF-8 text")
