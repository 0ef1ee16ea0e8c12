"""Plain text, whose symbols are its characters, its tokens or its lines, and which of these."""

import re
from collections.abc import Sequence
from itertools import chain, groupby

from rflcs.encoding import Symbols
from rflcs.errors import shorten
from rflcs.formats.document import FILLER, Document, Line, stem
from rflcs.formats.genomes.genome import SIGNS
from rflcs.instance import Record, Source, numbered

# A sequence may begin with "#", so here a comment needs a space after it.
_NO_DATA = re.compile(rf"#+(\s|$)|{FILLER}")
_BRACKETED = re.compile(r"\[[^\[\]]*\]|\([^()]*\)")
_SIGNED = re.compile(rf"(?:^|[\s,;])[{re.escape(SIGNS)}]\w")
_SEPARATOR = re.compile(r"[\s,;]")
_DELIMITER = re.compile(r"[\t,;]")
_NUMBERS = re.compile(r'[-+0-9\s,;"\[\]]+')
_WORD = re.compile(r"[^\W\d_]{3}")
_WORD_START = re.compile(r"[0-9]*[^\W\d]")
_HEADER = re.compile(r"(gene|family|symbol|token|item|sequence|string|name|id)s?", re.IGNORECASE)
_NUCLEOTIDES = re.compile(r"[ACGTUN]+", re.IGNORECASE)
_NARROWEST_WRAP, _NARROWEST_DOUBTFUL_WRAP, _NARROWEST_NUCLEOTIDE_WRAP = 20, 6, 4
_SAMPLE_ROWS = 50
_UNKNOWN_TABLE = (
    "this looks like a table; a gene table needs a header that names its columns, such as "
    "gene, family, chromosome and start"
)


def read_characters(document: Document) -> list[Record]:
    texts = [line.text for line in _noted_rows(document)]
    return _whole(document, "".join(texts)) if document.holds_one else numbered(texts)


def read_tokens(document: Document) -> list[Record]:
    lines = _noted_rows(document)
    document.notes += sign_notes(lines)
    split = [tokens(line) for line in lines]
    return _whole(document, list(chain(*split))) if document.holds_one else numbered(split)


def read_lines(document: Document) -> list[Record]:
    """In a file of several sequences, blank lines part them."""
    if document.holds_one:
        return _whole(document, [line.text for line in document.lines])
    blocks = groupby(enumerate(document.lines), lambda item: item[1].number - item[0])
    return numbered([[line.text for _, line in block] for _, block in blocks])


def rows(document: Document) -> list[Line]:
    return [line for line in document.lines if not _NO_DATA.match(line.text)]


def tokens(line: Line) -> list[str]:
    """The fields of the line, which may be a list as a program prints it.

    >>> tokens(Line(1, "['a', 'b']")), tokens(Line(1, "a;b c"))
    (['a', 'b'], ['a', 'b', 'c'])
    """
    if _BRACKETED.fullmatch(line.text):
        inner = line.text[1:-1].strip()
        return Line(line.number, inner.replace("'", '"') if inner[:1] == "'" else inner).fields()
    return line.fields()


def sign_notes(lines: list[Line]) -> tuple[str, ...]:
    signed = any(_SIGNED.search(line.text) for line in lines)
    return ("a sign is part of its token; --format grimm reads it as a strand",) if signed else ()


def _noted_rows(document: Document) -> list[Line]:
    kept = rows(document)
    if len(kept) < len(document.lines):
        document.notes.append(f"comments and empty rows skipped: {len(document.lines) - len(kept)}")
    return kept


def _whole(document: Document, symbols: Symbols) -> list[Record]:
    return [Record(symbols, Source(name=stem(document.name)))]


def detect(documents: Sequence[Document]) -> str:
    """One format for all the documents, since they are compared. It removes their titles."""
    for document in documents:
        _drop_title(document)
        document.doubt = _doubt(document)
    sequences = [(document, lines) for document in documents for lines in _sequences(document)]
    tokenised = [item for item in sequences if not _is_string(item[1])]
    if not tokenised:
        return "characters"
    if all(_is_string(lines, _NARROWEST_DOUBTFUL_WRAP) for _, lines in tokenised):
        cause = "these lines may be words or one wrapped string"
        advice = "give --format tokens or --format characters"
        raise tokenised[0][0].error(tokenised[0][1][0], f"{cause}; {advice}")
    for document, lines in tokenised:
        _check_not_prose(document, lines)
    known = {token for _, lines in tokenised for line in lines for token in tokens(line)}
    for document, lines in sequences:
        text = lines[0].text
        if _is_string(lines) and len(text) > 1 and text not in known and not text.isdecimal():
            cause = f"{shorten(text)} has no separators, but another sequence has"
            advice = "give --format characters or --format tokens"
            raise document.error(lines[0], document.doubt or f"{cause}; {advice}")
    _check_no_strands(tokenised, known)
    return "tokens"


def _doubt(document: Document) -> str:
    """Why the lines may not be the sequences or symbols that they are read as."""
    lines = rows(document)
    if len(lines) > 2 and not document.holds_one and _is_wrapped(lines):
        return "this looks like one sequence wrapped over many lines, which needs a second file"
    table = [line.fields() for line in lines[:_SAMPLE_ROWS]]
    if len(table) < (2 if document.holds_one else 3) or len(set(map(len, table[1:]))) > 1:
        return ""
    below_header = table[1:] if len(table) > 2 or len(table[0]) != len(table[1]) else table
    numbers = [list(map(_NUMBERS.fullmatch, column)) for column in zip(*below_header, strict=True)]
    is_table = any(map(all, numbers)) and not all(map(any, numbers))
    return _UNKNOWN_TABLE if is_table else ""


def _is_wrapped(lines: list[Line]) -> bool:
    return _is_string(lines) and len(lines[-1].text) < len(lines[0].text)


def _check_no_strands(sequences: list[tuple[Document, list[Line]]], known: set[str]) -> None:
    """Refuse to guess where a name occurs with two signs. Numbers have signs of their own."""
    signed = {token for token in known if token[0] in SIGNS and _WORD_START.match(token, 1)}
    doubtful = {
        token
        for token in signed
        if any(sign + token[1:] in known for sign in ("", *SIGNS) if sign != token[0])
    }
    for document, lines in sequences if doubtful else ():
        for line in lines:
            if token := next(filter(doubtful.__contains__, tokens(line)), None):
                raise document.error(
                    line,
                    f"give --format grimm if the sign of {shorten(token)} is a strand, "
                    "or --format tokens if it is part of the name",
                )


def _sequences(document: Document) -> list[list[Line]]:
    lines = rows(document)
    return [lines] if document.holds_one and lines else [[line] for line in lines]


def _is_string(lines: list[Line], narrowest: int = _NARROWEST_WRAP) -> bool:
    """One unbroken run of characters, perhaps wrapped at a fixed width."""
    *full, last = (line.text for line in lines)
    text = "".join(full) + last
    if _SEPARATOR.search(text):
        return False
    if not full:
        return True
    width = len(full[0])
    if _NUCLEOTIDES.fullmatch(text):
        narrowest = _NARROWEST_NUCLEOTIDE_WRAP
    elif not (text.isupper() or text.islower()):
        narrowest = _NARROWEST_WRAP
    even = all(len(row) == width for row in full) and len(last) <= width
    return even and width >= narrowest and text.isalpha()


def _check_not_prose(document: Document, lines: list[Line]) -> None:
    if len(lines) == 1 or all(_NUMBERS.fullmatch(line.text) for line in lines):
        return
    for line in lines:
        if len(tokens(line)) > 1:
            cause = "a symbol may be a word or a whole line; give --format tokens or --format lines"
            raise document.error(line, document.doubt or cause)


def _drop_title(document: Document) -> None:
    lines = rows(document)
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
