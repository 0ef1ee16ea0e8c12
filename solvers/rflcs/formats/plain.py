"""Plain text, whose symbols are its characters, its tokens or its lines, and which of these."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from rflcs.encoding import Symbols
from rflcs.errors import InputError, shorten
from rflcs.formats.document import FILLER, Document, Line, stem
from rflcs.formats.genomes.genome import SIGNS
from rflcs.instance import Record, Source, numbered

DETECTED_FORMATS = ("characters", "tokens")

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
_NARROWEST_WRAP = 20
_NARROWEST_DOUBTFUL_WRAP = 6
_NARROWEST_NUCLEOTIDE_WRAP = 4
_SAMPLE_ROWS = 50
_WRAPPED = "this looks like one sequence wrapped over many lines, which needs a second file"
_UNKNOWN_TABLE = (
    "this looks like a table; a gene table needs a header that names its columns, such as "
    "gene, family, chromosome and start"
)


# --- Reading ---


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
    blocks: list[list[str]] = []
    previous = -1
    for line in document.lines:
        if line.number > previous + 1:
            blocks.append([])
        blocks[-1].append(line.text)
        previous = line.number
    return numbered(blocks)


def rows(document: Document) -> list[Line]:
    """The lines that are neither comments nor empty rows."""
    return [line for line in document.lines if not _NO_DATA.match(line.text)]


def tokens(line: Line) -> list[str]:
    """The fields of the line, which may be a list as a program prints it.

    >>> tokens(Line(1, "['a', 'b']")), tokens(Line(1, "a;b c"))
    (['a', 'b'], ['a', 'b', 'c'])
    """
    if not _BRACKETED.fullmatch(line.text):
        return line.fields()
    inner = line.text[1:-1].strip()
    if inner.startswith("'"):
        inner = inner.replace("'", '"')
    return Line(line.number, inner).fields()


def sign_notes(lines: list[Line]) -> tuple[str, ...]:
    signed = any(_SIGNED.search(line.text) for line in lines)
    return ("a sign is part of its token; --format grimm reads it as a strand",) if signed else ()


def _noted_rows(document: Document) -> list[Line]:
    """The rows that hold sequences. The others are noted."""
    kept = rows(document)
    skipped = len(document.lines) - len(kept)
    if _has_title(document, kept):
        document.note_title(kept.pop(0))
    if skipped:
        document.notes.append(f"comments and empty rows skipped: {skipped}")
    return kept


def _whole(document: Document, symbols: Symbols) -> list[Record]:
    return [Record(symbols, Source(name=stem(document.name)))]


def _below_title(document: Document) -> list[Line]:
    lines = rows(document)
    return lines[1:] if _has_title(document, lines) else lines


def _has_title(document: Document, lines: list[Line]) -> bool:
    """A title has words, and is of another kind than every line below it."""
    sequences_needed = 1 if document.holds_one else 2
    if document.format_is_given or len(lines) <= sequences_needed:
        return False
    first, *below = (line.text for line in lines)
    if _HEADER.fullmatch(first):
        return True
    if not _WORD.search(first):
        return False
    if all(map(_NUMBERS.fullmatch, below)):
        return True
    if " " not in first:
        return False
    if not any(map(_SEPARATOR.search, below)):
        return True
    return all(map(_DELIMITER.search, below)) and not _DELIMITER.search(first.rstrip(",;"))


# --- Telling characters from tokens ---


class _Sequence(NamedTuple):
    """The lines of one sequence."""

    document: Document
    lines: list[Line]

    def error(self, cause: str, line: Line | None = None) -> InputError:
        return self.document.error(line or self.lines[0], cause)


def detect(documents: Sequence[Document]) -> str:
    """One format for all the documents, since they are compared.

    Raises:
        InputError: They could be read in two ways.
    """
    sequences = [sequence for document in documents for sequence in _sequences(document)]
    strings = [sequence for sequence in sequences if _is_string(sequence.lines)]
    tokenised = [sequence for sequence in sequences if not _is_string(sequence.lines)]
    if not tokenised:
        return "characters"
    if all(_is_string(sequence.lines, _NARROWEST_DOUBTFUL_WRAP) for sequence in tokenised):
        cause = "these lines may be words or one wrapped string"
        raise tokenised[0].error(f"{cause}; give --format tokens or --format characters")
    known: set[str] = set()
    for sequence in tokenised:
        _check_not_prose(sequence)
        known.update(*map(tokens, sequence.lines))
    for sequence in strings:
        _check_one_token(sequence, known)
    _check_no_strands(tokenised, known)
    return "tokens"


def doubt(document: Document) -> str:
    """Why the lines may not be the sequences or symbols that they are read as, or ""."""
    lines = _below_title(document)
    if len(lines) > 2 and not document.holds_one and _is_wrapped(lines):
        return _WRAPPED
    table = [line.fields() for line in lines[:_SAMPLE_ROWS]]
    fewest_rows = 2 if document.holds_one else 3
    return _UNKNOWN_TABLE if len(table) >= fewest_rows and _is_table(table) else ""


def _is_table(table: list[list[str]]) -> bool:
    """Whether the rows are of one width, with a column of numbers and a column without any."""
    first, *others = table
    if len(set(map(len, others))) > 1:
        return False
    may_be_header = len(others) > 1 or len(first) != len(others[0])
    columns = zip(*(others if may_be_header else table), strict=True)
    numbers = [list(map(_NUMBERS.fullmatch, column)) for column in columns]
    return any(map(all, numbers)) and not all(map(any, numbers))


def _sequences(document: Document) -> list[_Sequence]:
    lines = _below_title(document)
    if document.holds_one and lines:
        return [_Sequence(document, lines)]
    return [_Sequence(document, [line]) for line in lines]


def _is_wrapped(lines: list[Line]) -> bool:
    return _is_string(lines) and len(lines[-1].text) < len(lines[0].text)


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


def _check_not_prose(sequence: _Sequence) -> None:
    lines = sequence.lines
    if len(lines) == 1 or all(_NUMBERS.fullmatch(line.text) for line in lines):
        return
    for line in lines:
        if len(tokens(line)) > 1:
            cause = "a symbol may be a word or a whole line; give --format tokens or --format lines"
            raise sequence.error(doubt(sequence.document) or cause, line)


def _check_one_token(string: _Sequence, known: set[str]) -> None:
    """Beside sequences of tokens, an unbroken string must be a single token."""
    text = string.lines[0].text
    if len(text) > 1 and text not in known and not text.isdecimal():
        cause = f"{shorten(text)} has no separators, but another sequence has"
        advice = "give --format characters or --format tokens"
        raise string.error(doubt(string.document) or f"{cause}; {advice}")


def _check_no_strands(sequences: list[_Sequence], known: set[str]) -> None:
    """Refuse to guess where a name occurs with two signs. Numbers have signs of their own."""
    doubtful = {token for token in known if _occurs_with_another_sign(token, known)}
    if not doubtful:
        return
    for sequence in sequences:
        for line in sequence.lines:
            found = [token for token in tokens(line) if token in doubtful]
            if found:
                raise sequence.error(
                    f"give --format grimm if the sign of {shorten(found[0])} is a strand, "
                    "or --format tokens if it is part of the name",
                    line,
                )


def _occurs_with_another_sign(token: str, known: set[str]) -> bool:
    sign, name = token[0], token[1:]
    if sign not in SIGNS or not _WORD_START.match(name):
        return False
    return name in known or any(other + name in known for other in SIGNS if other != sign)
