"""Whether plain text is characters or tokens. Files that are compared get one answer."""

import re
from collections.abc import Sequence

from rflcs.formats import plain
from rflcs.formats.document import Document, Line, shorten

_SEPARATOR = re.compile(r"[\s,;]")
_DELIMITER = re.compile(r"[\t,;]")
_NUMBERS = re.compile(r'[-+0-9\s,;"\[\]]+')
_WORD = re.compile(r"[^\W\d_]{3}")
_HEADER = re.compile(r"(gene|family|symbol|token|item|sequence|string|name|id)s?", re.IGNORECASE)
_NUCLEOTIDES = re.compile(r"[ACGTUN]+", re.IGNORECASE)
_NARROWEST_WRAP = 20
_NARROWEST_NUCLEOTIDE_WRAP = 4


def detect(documents: Sequence[Document]) -> str:
    """The format of all the documents, from which it removes titles."""
    for document in documents:
        _drop_title(document)
    sequences = [(document, lines) for document in documents for lines in _sequences(document)]
    tokenised = [item for item in sequences if not _is_string(item[1])]
    if not tokenised:
        return "characters"
    for document, lines in tokenised:
        _check_not_prose(document, lines)
    known = {token for _, lines in tokenised for line in lines for token in plain.tokens(line)}
    for document, lines in sequences:
        text = lines[0].text
        if _is_string(lines) and len(text) > 1 and text not in known and not text.isdecimal():
            cause = f"{shorten(text)} has no separators, but another sequence has"
            raise document.error(lines[0], f"{cause}; give --format characters, tokens or lines")
    return "tokens"


def _sequences(document: Document) -> list[list[Line]]:
    lines = plain.rows(document)
    return [lines] if document.holds_one and lines else [[line] for line in lines]


def _is_string(lines: list[Line]) -> bool:
    """One unbroken run of characters, perhaps wrapped at a fixed width."""
    *full, last = (line.text for line in lines)
    text = "".join(full) + last
    if _SEPARATOR.search(text):
        return False
    if not full:
        return True
    width = len(full[0])
    narrowest = _NARROWEST_NUCLEOTIDE_WRAP if _NUCLEOTIDES.fullmatch(text) else _NARROWEST_WRAP
    even = all(len(row) == width for row in full) and len(last) <= width
    return even and width >= narrowest and text.isalpha()


def _check_not_prose(document: Document, lines: list[Line]) -> None:
    if len(lines) == 1 or all(_NUMBERS.fullmatch(line.text) for line in lines):
        return
    for line in lines:
        if len(plain.tokens(line)) > 1:
            cause = "a symbol may be a word or a whole line; give --format tokens or --format lines"
            raise document.error(line, cause)


def _drop_title(document: Document) -> None:
    lines = plain.rows(document)
    if len(lines) > (1 if document.holds_one else 2) and _is_title(lines[0].text, lines[1:]):
        document.note_title(lines[0])
        document.lines.remove(lines[0])


def _is_title(text: str, below: list[Line]) -> bool:
    """A title has words, and is of another kind than every line below it."""
    if _HEADER.fullmatch(text):
        return True
    if not _WORD.search(text):
        return False
    if all(_NUMBERS.fullmatch(line.text) for line in below):
        return True
    if " " not in text:
        return False
    if not any(_SEPARATOR.search(line.text) for line in below):
        return True
    if all(_DELIMITER.search(line.text) for line in below):
        return not _DELIMITER.search(text.rstrip(",;"))
    return False
