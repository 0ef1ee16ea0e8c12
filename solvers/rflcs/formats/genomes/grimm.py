"""Gene orders as GRIMM and UniMoG write them: `>name`, signed genes, and chromosome ends."""

import re
from collections.abc import Iterator

from rflcs.errors import shorten
from rflcs.formats import fasta
from rflcs.formats.document import Document, Line, stem
from rflcs.formats.genomes.genome import SIGNS, Gene, Genome, signed

_ENDS = ("$", "|", ")", "@")
_CIRCULAR_ENDS = (")", "@")
_SIGN = f"[{re.escape(SIGNS)}]"
_ENDED_LINE = re.compile(r".*\s[$|)@]")
_SIGNED_GENE = re.compile(rf"[\s,;]{_SIGN}\w")
_NUMBERS = re.compile(rf"[0-9\s,;{re.escape(SIGNS)}]*[0-9][\s,;]*")
# A bracket that opens inside a name closes there. Any other opens or ends a circular chromosome.
_WORD = re.compile(r'"[^"]*"|\)|[^\s,;()](?:(?<![$|@])\([^\s()]*\)|[^\s,;()])*')
_MARK = re.compile(r"([$|@])")
_NUMBERS_AND_MARKS = re.compile(rf"(?:{_SIGN}|[0-9$|@])+")
_OUTER_MARK = re.compile(rf"(^[$|@]|[$|@](?={_SIGN}|$))")
# Inside a name such as `orf#1`, the sign begins no comment.
_COMMENT = re.compile(rf"(?:^|[\s,;]){_SIGN}?[0-9]+#|(?<!\w)#|#(?!\w)")


def recognises(document: Document) -> bool:
    if not fasta.has_headings(document):
        lines = document.data_lines
        return bool(lines) and all(_ENDED_LINE.fullmatch(_uncommented(line)) for line in lines)
    texts = [_uncommented(line) for line in fasta.sequence_lines(document)]
    if any(text.endswith(_ENDS) for text in texts):
        return True
    # The last end may be left out. Blocks of aligned FASTA have hyphens, but never few letters.
    return bool(texts) and (
        all(map(_NUMBERS.fullmatch, texts))
        or any(_SIGNED_GENE.search(text) and len(text.split()[0]) != 10 for text in texts)
    )


def read(document: Document) -> list[Genome]:
    if fasta.has_headings(document):
        sections = fasta.sections(document)
    elif document.holds_one:
        sections = [fasta.Section(stem(document.name), document.data_lines)]
    else:
        lines = enumerate(document.data_lines, 1)
        sections = [fasta.Section(f"sequence {number}", [line]) for number, line in lines]
    return [_genome(document, section) for section in sections]


def _genome(document: Document, section: fasta.Section) -> Genome:
    genome, number = Genome(section.name, {}), "1"
    for line, word in _genes_and_ends(section.lines):
        if word not in _ENDS:
            name, strand = signed(document, line, word)
            genome.chromosomes.setdefault(number, []).append(Gene(name, strand=strand))
        elif number in genome.chromosomes:
            if word in _CIRCULAR_ENDS:
                genome.circular.add(number)
            number = str(len(genome.chromosomes) + 1)
    if marked := next((g.name for g in genome.genes() if _MARK.search(g.name or "")), None):
        genome.notes.append(f"a mark inside a name, as in {shorten(marked)}, ends no chromosome")
    return genome


def _genes_and_ends(lines: list[Line]) -> Iterator[tuple[Line, str]]:
    """`$`, `|` and `@` may also stand inside names, such as `sp|P69905`."""
    words = [(line, word) for line in lines for word in _WORD.findall(_uncommented(line))]
    genes = [word for _, word in words if word not in _ENDS]
    spaced = len(genes) < len(words)
    all_marked = len(genes) > 1 and all(_MARK.search(word[:-1]) for word in genes)
    # Whoever writes `c d|` at the end may write `b|c` before it.
    attached = bool(genes) and not spaced and _MARK.split(genes[-1])[2:] == [""]
    for line, word in words:
        if word.startswith('"'):
            pieces = [word.strip('"').strip()]
        elif attached or (_NUMBERS_AND_MARKS.fullmatch(word) and not all_marked):
            pieces = _MARK.split(word)
        elif spaced and word.count("|") > 1 and word.endswith("|"):
            pieces = [word]  # as in `gi|4504347|`
        else:
            pieces = _OUTER_MARK.split(word)
        yield from ((line, piece) for piece in pieces if piece)


def _uncommented(line: Line) -> str:
    comment = _COMMENT.search(line.text) if "#" in line.text else None
    return line.text[: comment.end() - 1 if comment else None].rstrip(" \t,;")
