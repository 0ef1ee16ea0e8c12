"""Gene orders as GRIMM and UniMoG write them: `>name`, signed genes, and chromosome ends."""

import re

from rflcs.formats import headed
from rflcs.formats.document import Document, Line
from rflcs.formats.genes import SIGNS, family
from rflcs.formats.record import Record, genome

_END = re.compile(r"[$|)@]")
_ENDED_LINE = re.compile(r".*\s[$|)@]")
_SIGNED_GENE = re.compile(rf"[\s,;][{re.escape(SIGNS)}]\w")
_NUMBERS = re.compile(rf"[0-9\s,;{re.escape(SIGNS)}]*[0-9][\s,;]*")


def recognises(document: Document) -> bool:
    if not headed.has_headings(document):
        lines = document.data_lines
        return bool(lines) and all(_ENDED_LINE.fullmatch(_uncommented(line)) for line in lines)
    texts = [_uncommented(line) for line in headed.sequence_lines(document)]
    if any(text.endswith(tuple("$|)@")) for text in texts):
        return True
    # The last end may be left out. Blocks of aligned FASTA have hyphens, but never few letters.
    return bool(texts) and (
        all(map(_NUMBERS.fullmatch, texts))
        or any(_SIGNED_GENE.search(text) and len(text.split()[0]) != 10 for text in texts)
    )


def read(document: Document) -> list[Record]:
    if headed.has_headings(document):
        sections = headed.sections(document)
    elif document.holds_one:
        sections = [headed.Section(document.stem, document.data_lines)]
    else:
        lines = enumerate(document.data_lines, 1)
        sections = [headed.Section(f"sequence {number}", [line]) for number, line in lines]
    return [_genome(document, section) for section in sections]


def _genome(document: Document, section: headed.Section) -> Record:
    chromosomes: list[list[str]] = [[]]
    for line in section.lines:
        for at, part in enumerate(_END.split(_uncommented(line))):
            if at > 0:
                chromosomes.append([])
            # Some tools open a circular chromosome with the bracket that matches its end.
            genes = Line(line.number, part.lstrip().removeprefix("(")).fields()
            chromosomes[-1] += [family(document, line, gene) for gene in genes]
    filled = enumerate(filter(None, chromosomes), 1)
    return genome(section.name, {str(number): genes for number, genes in filled})


def _uncommented(line: Line) -> str:
    return line.text.partition("#")[0].rstrip(" \t,;")
