"""Gene orders as GRIMM and UniMoG write them: `>name`, signed genes, and chromosome ends.

GRIMM ends a chromosome with `$` or `;`, begins a comment with `#`, and ignores square brackets.
UniMoG ends one with `|`, or `)` for a circle, and begins a comment with `//`. Other tools end a
circle with `@`.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from rflcs.errors import shorten
from rflcs.formats import fasta
from rflcs.formats.document import Document, Line, stem
from rflcs.formats.genomes.genome import SIGNS, Gene, Genome, signed

_ENDS = ("$", ";", "|", ")", "@")
_CIRCULAR_ENDS = (")", "@")
_SIGN = f"[{re.escape(SIGNS)}]"

# For telling the format.
_ENDED_LINE = re.compile(r".*\s[$|)@][\s,;]*")
_HAS_AN_END = re.compile(r"[$|)@][\s,;]*$|\s;|\s\S+;$")
_SIGNED_GENE = re.compile(rf"[\s,;\[]{_SIGN}\w")
_NUMBERS = re.compile(rf"[0-9\s,;\[\]{re.escape(SIGNS)}]*[0-9][\s,;\]]*")
_FASTA_BLOCK = 10

# A bracket that opens inside a name closes there. Any other is no part of a name.
_INNER_BRACKETS = r"(?<![$|@])(?:\([^\s()]*\)|\[[^\s\[\]]*\])"
_LETTER = r"[^\s,;()\[\]]"
_WORD = re.compile(rf'"[^"]*"|[);]|{_LETTER}(?:{_INNER_BRACKETS}|{_LETTER})*')
_MARK = re.compile(r"([$|@])")
_MARK_OR_BRACKET = re.compile(r"([$|@])|[\[\]]")
_NUMBERS_AND_MARKS = re.compile(rf"(?:{_SIGN}|[0-9$|@\[\]])+")
_OUTER_MARK = re.compile(rf"(^[$|@]|[$|@](?={_SIGN}|$))")
# Inside a name, such as `orf#1`, these signs begin no comment.
_HASH_COMMENT = re.compile(rf"(?:^|[\s,;]){_SIGN}?[0-9]+#|(?<!\w)#|#(?!\w)")
_SLASH_COMMENT = re.compile(r"(?<![\w:])//")
_EMPTY_CELLS = re.compile(r";[\s;]*;$")  # with which a spreadsheet pads a row


def recognises(document: Document) -> bool:
    lines = _lines(document)
    if not fasta.has_headings(lines):
        return bool(lines) and all(_ENDED_LINE.fullmatch(line.text) for line in lines)
    texts = [line.text for line in fasta.sequence_lines(lines)]
    if any(map(_HAS_AN_END.search, texts)) or any(map(_has_signed_gene, texts)):
        return True
    return bool(texts) and all(map(_NUMBERS.fullmatch, texts))  # the last end may be left out


def _has_signed_gene(text: str) -> bool:
    """Aligned FASTA has hyphens after spaces too, but only between its blocks."""
    return _SIGNED_GENE.search(text) is not None and len(text.split()[0]) != _FASTA_BLOCK


def read(document: Document) -> list[Genome]:
    lines = _lines(document)
    if fasta.has_headings(lines):
        sections = fasta.sections(document, lines)
    elif document.holds_one:
        sections = [fasta.Section(stem(document.name), lines)]
    else:
        sections = [fasta.Section(f"sequence {at}", [line]) for at, line in enumerate(lines, 1)]
    skipped: tuple[str, ...] = ()
    if _semicolons_part_cells([line for section in sections for line in section.lines]):
        document.notes.append("semicolons stand between all genes, so they end no chromosome")
        skipped = (";",)
    return [_genome(document, section, skipped) for section in sections]


def _lines(document: Document) -> list[Line]:
    """The lines without their comments. A lone semicolon is no empty row here."""
    lone_ends = [line for line in document.lines if line.text == ";"]
    lines = []
    for line in sorted(document.data_lines + lone_ends):
        if not fasta.is_heading(line):
            line = Line(line.number, _EMPTY_CELLS.sub("", _uncommented(line.text)))
        if line.text:
            lines.append(line)
    return lines


def _uncommented(text: str) -> str:
    # The first test of each spares most lines the search.
    if "#" in text and (comment := _HASH_COMMENT.search(text)):
        text = text[: comment.end() - 1]
    if "//" in text and (comment := _SLASH_COMMENT.search(text)):
        text = text[: comment.start()]
    return text.rstrip(" \t,")


def _semicolons_part_cells(lines: list[Line]) -> bool:
    """Whether a spreadsheet wrote them: they have no space before them, and part all the genes."""
    if not any(";" in line.text for line in lines):
        return False
    for line in lines:
        neighbours = pairwise(_WORD.findall(line.text))
        if " ;" in line.text or any(a not in _ENDS and b not in _ENDS for a, b in neighbours):
            return False
    return True


def _genome(document: Document, section: fasta.Section, skipped: tuple[str, ...]) -> Genome:
    genome = Genome(section.name, {})
    chromosome = "1"
    for line, word in _genes_and_ends(section.lines, skipped):
        if word not in _ENDS:
            name, strand = signed(document, line, word)
            genome.chromosomes.setdefault(chromosome, []).append(Gene(name, strand=strand))
        elif chromosome in genome.chromosomes:
            if word in _CIRCULAR_ENDS:
                genome.circular.add(chromosome)
            chromosome = str(len(genome.chromosomes) + 1)
    names = (gene.name or "" for gene in genome.genes())
    if marked := next(filter(_MARK.search, names), None):
        genome.notes.append(f"a mark inside a name, as in {shorten(marked)}, ends no chromosome")
    return genome


def _genes_and_ends(lines: list[Line], skipped: tuple[str, ...]) -> Iterator[tuple[Line, str]]:
    """`$`, `|` and `@` may also stand inside names, such as `sp|P69905`. The other words tell."""
    words = [(line, word) for line in lines for word in _WORD.findall(line.text)]
    words = [(line, word) for line, word in words if word not in skipped]
    genes = [word for _, word in words if word not in _ENDS]
    ends_stand_alone = len(genes) < len(words)
    all_have_marks = len(genes) > 1 and all(_MARK.search(gene[:-1]) for gene in genes)
    # Whoever writes `c d|` at the end may write `b|c` before it.
    ends_are_attached = bool(genes) and not ends_stand_alone and _has_one_mark_last(genes[-1])
    for line, word in words:
        if word.startswith('"'):
            pieces = [word.strip('"').strip()]
        elif _NUMBERS_AND_MARKS.fullmatch(word) and not all_have_marks:
            pieces = _MARK_OR_BRACKET.split(word)
        elif ends_are_attached:
            pieces = _MARK.split(word)
        elif ends_stand_alone and word.count("|") > 1 and word.endswith("|"):
            pieces = [word]  # as in `gi|4504347|`
        else:
            pieces = _OUTER_MARK.split(word)
        for piece in filter(None, pieces):
            yield line, piece


def _has_one_mark_last(word: str) -> bool:
    first_mark = _MARK.search(word)
    return first_mark is not None and first_mark.end() == len(word)
