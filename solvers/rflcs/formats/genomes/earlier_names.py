"""The genes' names as earlier releases took them, which is what their certificates are about.

Certificates of format 1 have each name as its file writes it. Those of format 2, from version 0.3,
have names that were matched by the rule here. Nothing but `check` may use these.
"""

import re
from collections.abc import Sequence

from rflcs.formats.genomes.names import Meaning, grouped, meanings_in, told_apart, without_suffix
from rflcs.instance import Record, as_record

_NO_SYNONYMS_THEN = re.compile(r"rr[slf]|trna?\W?(fmet|sec).*", re.IGNORECASE)


def known_as_then(name: str | None, rna_product: str | None, *, by_prokka: bool) -> str | None:
    """What `names.known_as` gave in version 0.3."""
    return rna_product if name is None else without_suffix(name, by_prokka)


def as_in_format_1(records: Sequence[Record]) -> list[Record]:
    written = []
    for record in map(_earlier, records):
        names = record.source.names
        written.append(as_record(list(filter(None, names))) if names else record)
    return written


def as_in_format_2(records: Sequence[Record]) -> list[Record]:
    """Names were tried as synonyms, then with their anticodons, and then by letter case alone.

    At each step, a set of names stayed apart if any genome had two of them.
    """
    records = list(map(_earlier, records))
    genomes = [set(map(str, record)) if record.source.names else set() for record in records]
    left: set[str] = set().union(*genomes)
    unknown = set(filter(_NO_SYNONYMS_THEN.fullmatch, left))
    meanings = meanings_in([left - unknown]) | {name: Meaning(name.casefold()) for name in unknown}
    steps = (
        lambda name: meanings[name].gene,
        lambda name: (meanings[name].gene, meanings[name].isoacceptor),
        str.casefold,
    )
    spelled: dict[object, str] = {}
    for key in steps:
        for names in grouped(left, key):
            isoacceptors = {meanings[name].isoacceptor for name in names} - {""}
            if len(isoacceptors) <= 1 and not told_apart(names, genomes):
                spelled |= dict.fromkeys(names, min(names))
                left -= names
    return [_respelled(record, spelled) for record in records]


def _earlier(record: Record) -> Record:
    source = record.source
    if source.earlier is not None:
        return source.earlier
    return Record(source.names, source) if source.names else record


def _respelled(record: Record, spelled: dict[object, str]) -> Record:
    """Without its names, so that today's rule leaves it alone."""
    if not record.source.names:
        return record
    symbols = [spelled.get(name, name) for name in record]
    return Record(symbols, record.source).with_source(names=None)
