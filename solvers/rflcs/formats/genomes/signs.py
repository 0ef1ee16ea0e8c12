"""Signed genes, as both gene order formats write them."""

from rflcs.formats.document import Document, Line, shorten

SIGNS = "+-−–"  # word processors turn a hyphen into a minus sign or a dash


def family(document: Document, line: Line, gene: str) -> str:
    """The gene without its sign, which is a strand and no part of the family's name."""
    name = gene[1:] if gene[0] in SIGNS else gene
    if not name or name[0] in SIGNS:
        raise document.error(line, f"{shorten(gene)} is not a gene: one sign, then its name")
    return name
