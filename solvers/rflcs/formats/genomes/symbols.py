"""From genes to symbols: their names or their families, and the account of those left out."""

from collections.abc import Iterable, Sequence

from rflcs.errors import InputError
from rflcs.formats.document import listing, shorten
from rflcs.formats.genomes.families import Families
from rflcs.formats.genomes.genome import Gene, Genome
from rflcs.formats.record import Record, spans
from rflcs.instance import Source

_EXAMPLES = 3


def to_records(genomes: Sequence[Genome], families: Families | None, file: str) -> list[Record]:
    """The genomes of one file, which messages call `file`."""
    records = [_record(genome, families) for genome in genomes]
    genes = [gene for genome in genomes for gene in genome.genes()]
    if not genes or any(len(record.symbols) for record in records):
        return records
    first, sample = genomes[0], genes[:_EXAMPLES]
    if families is None:
        cause = f"{file} has no gene with a {first.lacking}: looked for {first.names}"
        if first.lacking == "name" and (ids := _examples(i for gene in sample for i in gene.ids)):
            cause += f"; give the families of its ids, such as {ids}, with --families FILE"
        raise InputError(cause)
    ids = _examples(found for gene in sample for found in (*gene.ids, gene.name) if found)
    raise InputError(
        f"{file} has no gene with a family in {families.file}: looked for {first.ids} "
        f"({ids or 'none found'}), but the families list {_examples(families.members)}"
    )


def _record(genome: Genome, families: Families | None) -> Record:
    notes = list(genome.notes)
    symbols = {gene: gene.name for gene in genome.genes()}
    lacking, symbol = genome.lacking, f"the name ({genome.names})"
    if families is not None:
        found = families.of(genome)
        symbols = {gene: min(found[gene], default=None) for gene in symbols}
        lacking, symbol = "family", f"the family in {families.file}"
        if several := sum(len(names) > 1 for names in found.values()):
            notes.append(f"genes in several families, put in the first by name: {several:,}")
    kept = {name: list(filter(symbols.get, genes)) for name, genes in genome.chromosomes.items()}
    kept = {name: genes for name, genes in kept.items() if genes}
    order = [gene for genes in kept.values() for gene in genes]
    if genome.taken:
        notes.append(f"taken as genes, by position: {genome.taken}")
    if genome.taken or families is not None:
        notes.append(f"taken as the symbol: {symbol}")
    if genome.taken or families is not None or len(order) < len(symbols):
        left_out = f"{len(symbols) - len(order):,} of {len(symbols):,}"
        notes.append(f"genes with no {lacking}, left out: {left_out}")
    has_ids = families is not None or any(gene.ids for gene in order)
    source = Source(
        name=genome.name,
        ids=list(map(_id, order)) if has_ids else None,
        chromosomes=spans(kept),
        circular=tuple(name for name in kept if name in genome.circular),
        notes=tuple(notes),
    )
    return Record([symbols[gene] for gene in order], source)


def _id(gene: Gene) -> str:
    return gene.ids[0] if gene.ids else gene.name or ""


def _examples(names: Iterable[str]) -> str:
    return listing(map(shorten, dict.fromkeys(names)), _EXAMPLES)
