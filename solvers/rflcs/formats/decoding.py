"""From the bytes of a text file, however it was saved, to its text."""

import re

from rflcs.errors import InputError

# chardet's names, and those that messages use. ASCII is read as UTF-8, which contains it.
_ENCODINGS = {
    "ascii": "UTF-8",
    "utf-8": "UTF-8",
    "utf-8-sig": "UTF-8",
    "utf-16": "UTF-16",
    "utf-16-le": "UTF-16LE",
    "utf-16-be": "UTF-16BE",
    "utf-32": "UTF-32",
    "cp1252": "Windows-1252",
}
# Documents that people mistake for text, so that the refusal can say what to do.
_DOCUMENTS = (
    (re.compile(rb"PK\x03\x04"), "a zip archive or an Office document; save it as text"),
    (re.compile(rb"\xd0\xcf\x11\xe0"), "an Office document; save it as text"),
    (re.compile(rb"%PDF-"), "a PDF document; save it as text"),
    (re.compile(rb"\{\\rtf"), "a rich text document; save it as plain text"),
    (re.compile(rb"BZh[1-9]1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd"), "compressed; unpack it first"),
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_DOS_END_OF_FILE = "\x1a"
# Latin-1 to Windows-1252, which leaves five bytes undefined.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or byte for byte in range(128, 160)}


def encoding_of(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32 if the bytes are one of these, and otherwise Windows-1252."""
    # Not charset_normalizer: it prefers what looks like a language, and so misreads sequences.
    import chardet  # slow to import, and a solve needs no file

    found = chardet.detect(
        data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS, compat_names=False
    )
    return _ENCODINGS[found["encoding"] or "cp1252"]


def decode(data: bytes, name: str) -> str:
    r"""Turn a file's content into text.

    Args:
        data: The content.
        name: What error messages call the file.

    Returns:
        The text, with "\n" ending its lines and no byte-order mark.

    Raises:
        InputError: The content is not text.

    >>> decode("a\r\né".encode("utf-16"), "x.txt"), decode("a\ré".encode("cp1252"), "x.txt")
    ('a\né', 'a\né')
    """
    return decode_and_name_encoding(data, name)[0]


def decode_and_name_encoding(data: bytes, name: str) -> tuple[str, str]:
    for signature, kind in _DOCUMENTS:
        if signature.match(data):
            raise InputError(f"{name} is {kind}")
    encoding = encoding_of(data)
    try:
        text = _tidy(data.decode(encoding))
    except UnicodeDecodeError as error:
        before = _tidy(data[: error.start].decode(encoding, "replace"))
        raise _not_text(name, before, f"the bytes here are not {encoding} text") from None
    if control := _CONTROL_CHARACTER.search(text):
        cause = f"the control character {control[0]!r} shows that this is not text"
        raise _not_text(name, text[: control.start()], cause)
    return text, encoding


def encoding_notes(encoding: str) -> list[str]:
    return [] if encoding == "UTF-8" else [f"decoded as {encoding}"]


def as_windows_1252(latin_1: str) -> str:
    """A character for each byte, the same one that `decode` gives if it takes the bytes as text."""
    return latin_1.translate(_WINDOWS_1252)


def _tidy(text: str) -> str:
    # Files joined end to end have marks in the middle too.
    text = text.replace("\ufeff", "").removesuffix(_DOS_END_OF_FILE)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _not_text(name: str, text_before: str, cause: str) -> InputError:
    line = text_before.count("\n") + 1
    return InputError(f"{name}, line {line}: {cause}; save the file as UTF-8 text")
