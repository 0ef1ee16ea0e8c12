"""What a gene is called, and when two names are those of one gene. See docs/genomes.md."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from rflcs.errors import listing
from rflcs.instance import Record

_BACTERIAL_COPY = re.compile(r"([a-z]{3}[A-Z][0-9]?)_[1-9][0-9]{0,2}")
_PROKKA_COPY = re.compile(r"(.+)_[1-9][0-9]{0,2}")
_DESCRIBES_A_PROTEIN = re.compile(r"\sprotein\b|\bprotein\s", re.IGNORECASE)
_LISTED = 5

# The patterns below are for names in lower case, without this punctuation and a leading "mt".
_PUNCTUATION = re.compile(r"^mt[-:]|[-_ ()]")
_HUMAN_TRNA = re.compile(r"^mt-t(?=[a-y][12]?$)")  # as in MT-TL1
_THREE_LETTERS = "ala arg asn asp cys gln glu gly his ile leu lys met phe pro ser thr trp tyr val"
_AMINO_ACIDS = dict(zip(_THREE_LETTERS.split(), "arndcqeghilkmfpstwyv", strict=True))
_AMINO_ACIDS |= {"fmet": "fm", "sec": "u"}
_TRNA = re.compile(
    rf"(?:trna?(?P<acid>{'|'.join(_AMINO_ACIDS)})|trn(?P<letter>fm|[a-y]))"
    r"(?P<isoacceptor>[acgtu]{2}[a-y]|[12])?"
)
_NO_TRNAS = ("TRNT1", "Trnt1", "trnt1", "TRNP1", "Trnp1", "trnp1")  # proteins of vertebrates
_RRNAS = {
    r"rrns|srrna|ssu|rnr1|smallsubunitribosomalrna": "rrn12",
    r"rrnl|lrrna|lsu|rnr2|largesubunitribosomalrna": "rrnl",
    r"(?:rrn|rrna)?([0-9.]+)s(?:rrna|ribosomalrna)?": r"rrn\1",
    r"rrn([0-9.]+)": r"rrn\1",
    "rrs": "rrn16",
    "rrl": "rrn23",
    "rrf": "rrn5",
}
_PROTEINS = {
    "cox?(1|i)": "cox1",
    "cox?(2|ii)": "cox2",
    "cox?(3|iii)": "cox3",
    "(?:nd|nadh?)([1-6]|4l)": r"nad\1",
    "atp(?:ase)?([689])": r"atp\1",
    "cob|cyt?b": "cob",
    "ycf3": "pafi",
    "ycf4": "pafii",
    "ycf5": "ccsa",
    "ycf6": "petn",
    "ycf9|lhba": "psbz",
    "ycf10": "cema",
    "pbf1": "psbn",
    "clpp1": "clpp",
}
_SYNONYMS = _RRNAS | _PROTEINS
_ANY_SYNONYM = re.compile("|".join(_SYNONYMS))


class Meaning(NamedTuple):
    """What a name says, however it is spelled.

    Attributes:
        gene: The usual name in lower case. That of a tRNA gives only its amino acid.
        isoacceptor: Which of that amino acid's tRNAs it is, if the name says: by its anticodon, by
            its codons or by a number.
    """

    gene: str
    is_rna: bool = False
    isoacceptor: str = ""

    @property
    def notation(self) -> str:
        """How the name tells the tRNAs of an amino acid apart."""
        if not self.isoacceptor:
            return "not at all"
        if self.isoacceptor.isdigit():
            return "by number"
        return "by anticodon" if self.isoacceptor[-1] in "acgu" else "by codons"


@lru_cache(2**17)
def meaning_of(name: str) -> Meaning:
    """
    >>> meaning_of("MT-CO2").gene, meaning_of("A-1").gene, meaning_of("tRNA-Leu(taa)")
    ('cox2', 'a-1', Meaning(gene='trnl', is_rna=True, isoacceptor='uaa'))
    """
    folded = name.casefold()
    bare = _PUNCTUATION.sub("", _HUMAN_TRNA.sub("trn", folded))
    trna = _TRNA.fullmatch(bare)
    if trna and name not in _NO_TRNAS:
        letter = trna["letter"] or _AMINO_ACIDS[trna["acid"]]
        isoacceptor = (trna["isoacceptor"] or "").replace("t", "u")
        return Meaning(f"trn{letter}", is_rna=True, isoacceptor=isoacceptor)
    if _ANY_SYNONYM.fullmatch(bare):  # one test spares most names the loop
        for pattern, usual in _SYNONYMS.items():
            if found := re.fullmatch(pattern, bare):
                return Meaning(found.expand(usual), is_rna=pattern in _RRNAS)
    return Meaning(folded)


def known_as(name: str | None, rna_product: str | None, *, by_prokka: bool) -> str | None:
    """What a gene is known by, given the name in its file and, for an RNA, its product.

    >>> [known_as(name, "tRNA-Asn", by_prokka=False) for name in ("Asn_trna", "trnN-GUU", "asnT")]
    ['tRNA-Asn', 'trnN-GUU', 'asnT']
    >>> known_as("hypothetical protein", None, by_prokka=False) is None
    True
    """
    if name is None or _DESCRIBES_A_PROTEIN.search(name):
        return rna_product
    name = without_suffix(name, by_prokka)
    if rna_product and _says_nothing_else(name, rna_product):
        return rna_product
    return name


def _says_nothing_else(name: str, product: str) -> bool:
    """Whether an RNA's product says all that its name does, and says it better."""
    of_name, of_product = meaning_of(name), meaning_of(product)
    if of_name.is_rna:
        same_gene = of_name.gene == of_product.gene
        return same_gene and bool(of_product.isoacceptor) and not of_name.isoacceptor
    return of_product.is_rna and _words(name) <= _words(product)


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.casefold()))


def without_suffix(name: str, by_prokka: bool) -> str:
    """Prokka numbers the copies of a gene. In other files only the likes of abcA_1 are copies.

    >>> [without_suffix(name, False) for name in ("abcA_2", "orf_2")], without_suffix("tuf_2", True)
    (['abcA', 'orf_2'], 'tuf')
    """
    copy = (_PROKKA_COPY if by_prokka else _BACTERIAL_COPY).fullmatch(name)
    return copy[1] if copy else name


def with_matched_names(records: Sequence[Record]) -> list[Record]:
    """Spell each gene's name one way in all the genomes.

    It starts from each genome's own names, so an earlier match with other genomes does not matter.
    """
    if not any(record.source.names for record in records):
        return list(records)
    genomes = [set(record.source.names or ()) for record in records]
    meanings = meanings_in(genomes)
    rnas = [name for name, meaning in meanings.items() if meaning.is_rna]
    others = [name for name, meaning in meanings.items() if not meaning.is_rna]

    families = []
    for names in grouped(rnas, lambda name: meanings[name].gene):
        families += _rna_families(names, meanings)
    for names in grouped(others, lambda name: meanings[name].gene):
        families += _other_families(names, genomes)
    spelled: dict[str, str] = {}
    for names in families:
        usual = min(names, key=lambda name: (bool(meanings[name].isoacceptor), name))
        spelled |= dict.fromkeys(names - {usual}, usual)
    return [_respelled(record, spelled) for record in records]


def respellings(given: Sequence[Record], matched: Sequence[Record]) -> dict[Hashable, Hashable]:
    """What each symbol and each own name of the `given` records has become in the `matched`."""
    spelled: dict[Hashable, Hashable] = {}
    for before, after in zip(given, matched, strict=True):
        spelled.update(zip(before, after, strict=True))
    for record in matched:
        spelled.update(zip(record.source.names or record, record, strict=True))
    return spelled


def meanings_in(genomes: Sequence[set[str]]) -> dict[str, Meaning]:
    """The meaning of each name of these genomes."""
    meanings = {name: meaning_of(name) for names in genomes for name in names}
    # The large subunit's RNA is 16S in an animal's mitochondrion, and 23S in a plastid.
    if all(meaning.gene != "rrn23" for meaning in meanings.values()):
        for name, meaning in meanings.items():
            if meaning.gene == "rrn16":
                meanings[name] = meaning_of("rrnL")
    return meanings


def grouped(names: Iterable[str], key: Callable[[str], Hashable]) -> list[set[str]]:
    """The sets of two or more names that have the same key."""
    groups = defaultdict(list)
    for name in names:
        groups[key(name)].append(name)
    return [set(group) for group in groups.values() if len(group) > 1]


def _rna_families(names: set[str], meanings: dict[str, Meaning]) -> list[set[str]]:
    """The spellings of an RNA are one. Isoacceptors stay apart if all are named in one way."""
    if len({meanings[name].notation for name in names}) > 1:
        return [names]
    return grouped(names, lambda name: meanings[name].isoacceptor)


def _other_families(synonyms: set[str], genomes: Sequence[set[str]]) -> list[set[str]]:
    """Synonyms are one, or else those that differ only by case, unless a genome has two of them."""
    if not told_apart(synonyms, genomes):
        return [synonyms]
    return [names for names in grouped(synonyms, str.casefold) if not told_apart(names, genomes)]


def told_apart(names: set[str], genomes: Sequence[set[str]]) -> bool:
    return any(len(names & genome) > 1 for genome in genomes)


def _respelled(record: Record, spelled: dict[str, str]) -> Record:
    names = record.source.names
    if not names:
        return record
    record = Record([spelled.get(name, name) for name in names], record.source)
    changes = [f"{name} as {spelled[name]}" for name in sorted(spelled.keys() & set(names))]
    if not changes:
        return record
    return record.noted(f"names read as they are spelled elsewhere: {listing(changes, _LISTED)}")
