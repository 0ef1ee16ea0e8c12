"""When two names are those of one gene. docs/genomes.md states the rule."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from rflcs.errors import listing
from rflcs.instance import Record

_BACTERIAL_COPY = re.compile(r"([a-z]{3}[A-Z][0-9]?)_[1-9][0-9]{0,2}")
_PROKKA_COPY = re.compile(r"(.+)_[1-9][0-9]{0,2}")
_THREE_LETTERS = "ala arg asn asp cys gln glu gly his ile leu lys met phe pro ser thr trp tyr val"
_AMINO_ACIDS = dict(zip(_THREE_LETTERS.split(), "arndcqeghilkmfpstwyv", strict=True))
# Names are compared in lower case, without spaces, hyphens, brackets and a leading "mt".
_PUNCTUATION = re.compile(r"^mt[-:]|[-_ ()]")
_TRNA = re.compile(rf"(?:trna?({'|'.join(_AMINO_ACIDS)})|trn(fm|[a-y]))([acgtu]{{2}}[a-y]|[12])?")
_SYNONYMS = {
    re.compile(pattern): name
    for pattern, name in {
        **{f"cox?({number}|{'i' * number})": f"cox{number}" for number in (1, 2, 3)},
        r"(?:nd|nadh?)([1-6]|4l)": r"nad\1",
        r"atp(?:ase)?([689])": r"atp\1",
        r"cob|cyt?b": "cob",
        r"rrns|srrna|ssu|rnr1|smallsubunitribosomalrna": "rrn12",
        r"rrnl|lrrna|lsu|rnr2|largesubunitribosomalrna": "rrnl",
        r"(?:rrn|rrna)?([0-9.]+)s(?:rrna|ribosomalrna)?": r"rrn\1",
        **{"ycf3": "pafi", "ycf4": "pafii", "ycf5": "ccsa", "ycf6": "petn", "ycf10": "cema"},
        **{"ycf9|lhba": "psbz", "pbf1": "psbn", "clpp1": "clpp"},
    }.items()
}
_LISTED = 5


def without_suffix(name: str, by_prokka: bool) -> str:
    """Prokka numbers the copies of a gene. In other files only the likes of abcA_1 are copies.

    >>> [without_suffix(name, False) for name in ("abcA_2", "orf_2")], without_suffix("tuf_2", True)
    (['abcA', 'orf_2'], 'tuf')
    """
    copy = (_PROKKA_COPY if by_prokka else _BACTERIAL_COPY).fullmatch(name)
    return copy[1] if copy else name


def with_matched_names(records: Sequence[Record]) -> list[Record]:
    """Spell each gene's name one way in all the genomes.

    Names are tried as synonyms, then as synonyms with their anticodons, and then by letter case
    alone. At each step, a set of names stays apart if any genome has two of them.
    """
    own = [set(map(str, record.symbols)) if record.source.names else set() for record in records]
    left: set[str] = set().union(*own)
    keys = {name: _keys(name) for name in left}
    # The large subunit's RNA is 16S in an animal's mitochondrion, and 23S in a plastid.
    if not any(key[0] == "rrn23" for key in keys.values()):
        keys |= {name: ("rrnl", "", key[2]) for name, key in keys.items() if key[0] == "rrn16"}
    spelled: dict[str, str] = {}
    for width in (1, 2, 3):
        alike = defaultdict(set)
        for name in left:
            alike[keys[name][:width]].add(name)
        for names in (names for names in alike.values() if len(names) > 1):
            anticodons = {keys[name][1] for name in names} - {""}
            if len(anticodons) <= 1 and all(len(names & genome) <= 1 for genome in own):
                spelled |= dict.fromkeys(names - {min(names)}, min(names))
                left -= names
    return [
        _respelled(record, {name: spelled[name] for name in sorted(names & spelled.keys())})
        for record, names in zip(records, own, strict=True)
    ]


@lru_cache(2**17)
def _keys(name: str) -> tuple[str, str, str]:
    """
    >>> _keys("MT-CO2")[0], _keys("tRNA-Leu(taa)")[:2], _keys("A-1")[0]
    ('cox2', ('trnl', 'uaa'), 'a-1')
    """
    folded = name.casefold()
    bare = _PUNCTUATION.sub("", re.sub(r"^mt-t(?=[a-y][12]?$)", "trn", folded))
    if trna := _TRNA.fullmatch(bare):
        acid = trna[2] or _AMINO_ACIDS[trna[1]]
        return f"trn{acid}", (trna[3] or "").replace("t", "u"), folded
    for pattern, usual in _SYNONYMS.items():
        if found := pattern.fullmatch(bare):
            return found.expand(usual), "", folded
    return folded, "", folded


def _respelled(record: Record, spelled: dict[str, str]) -> Record:
    if not spelled:
        return record
    symbols, source = record.symbols, record.source
    pairs = listing((f"{name} as {usual}" for name, usual in spelled.items()), _LISTED)
    respelled = Record([spelled.get(str(name), name) for name in symbols], source)
    return respelled.noted(f"names read as another genome spells them: {pairs}")
