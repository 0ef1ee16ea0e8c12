"""Random genomes, deposited in random ways, always get one answer."""

import random
from typing import NamedTuple

import pytest

import rflcs
from annotations import feature_table

SLOT = 100  # bases; a slot has a gene, perhaps with others inside, or a part of one
PROBLEMS = ({}, {"strands": True}, {"reversals": 1}, {"reversals": 2, "strands": True})


class Chromosome(NamedTuple):
    length: int
    circular: bool
    genes: list  # a name, and its parts as (start, end, strand) from the gene's first base on


def random_chromosome(rng, *, circular, spliced):
    slots, genes = rng.randint(1, 7), []
    for base in range(0, SLOT * slots, SLOT):
        extents = [(10, 90), *rng.sample([(20, 30), (40, 60), (65, 85)], rng.choice((0, 0, 1, 2)))]
        for name, (start, end) in zip(rng.sample("ABCDEFGHJKLM", 3), extents, strict=False):
            genes.append((name, [(base + start, base + end, rng.choice((1, -1)))]))
    if spliced and slots > 1:
        first, second = rng.sample(range(slots), 2)
        parts = [(SLOT * at + 92, SLOT * at + 97, rng.choice((1, -1))) for at in (first, second)]
        genes.append(("Z", parts))
    return Chromosome(SLOT * slots, circular, genes)


def deposited(chromosome, rng):
    """On either strand and, if it is a circle, from any origin. A part may end past the length."""
    length, circular, genes = chromosome
    flip, shift = rng.random() < 0.5, rng.randrange(length) * circular

    def moved(start, end, strand):
        first = ((length - end if flip else start - 1) + shift) % length + 1
        return first, first + end - start, -strand if flip else strand

    genes = [(name, [moved(*part) for part in parts]) for name, parts in genes]
    return Chromosome(length, circular, rng.sample(genes, len(genes)))


def as_genbank(name, chromosome):
    length, circular, genes = chromosome

    def location(start, end, strand):
        pieces = (
            [f"{start}..{end}"] if end <= length else [f"{start}..{length}", f"1..{end - length}"]
        )
        return ",".join(pieces if strand > 0 else (f"complement({p})" for p in pieces[::-1]))

    rows = [
        f"{kind} join({','.join(location(*part) for part in parts)}) gene={gene}"
        for gene, parts in genes
        for kind in ("gene", "CDS")
    ]
    shape = "circular" if circular else "linear  "
    return (
        f"LOCUS       {name:16} {length:11} bp    DNA     {shape} UNA 01-JAN-2020\n"
        f"FEATURES             Location/Qualifiers\n{feature_table(chr(10).join(rows))}ORIGIN\n//\n"
    )


def rows_of(template):
    def write(name, chromosome):
        region = f"{name}\t.\tregion\t1\t{chromosome.length}\t.\t+\t.\tID={name};Is_circular=true\n"
        return region * chromosome.circular + "".join(
            template.format(
                c=name, g=gene, id=f"{name}.{at}", s=start, z=start - 1, e=end, w=" +-"[way]
            )
            for at, (gene, parts) in enumerate(chromosome.genes)
            for start, end, way in parts
        )

    return write


WRITERS = {
    "genbank": as_genbank,
    "gff3": rows_of("{c}\t.\tgene\t{s}\t{e}\t.\t{w}\t.\tID={id};Name={g}\n"),
    # These know neither circles nor trans-splicing.
    "gtf": rows_of('{c}\t.\texon\t{s}\t{e}\t.\t{w}\t.\tgene_id "{id}"; gene_name "{g}";\n'),
    "bed": rows_of("{c}\t{z}\t{e}\t{g}\t0\t{w}\n"),
    "gene-list": rows_of("{g}\t{w}\t{s}\t{e}\t_\t{c}\n"),
    "gene-table": rows_of("{g},{c},{s},{e},{w}\n"),
}


def deposit(genome, rng, path, formats):
    format, names = rng.choice(formats), rng.sample(range(1, 99), len(genome))
    texts = [
        WRITERS[format](f"c{n}", deposited(c, rng)) for n, c in zip(names, genome, strict=True)
    ]
    header = "gene,chromosome,start,end,strand\n" * (format == "gene-table")
    path.write_text(header + "".join(rng.sample(texts, len(texts))))
    return path


@pytest.mark.parametrize("seed", range(60))
def test_the_answer_does_not_depend_on_the_deposit(seed, tmp_path):
    rng, rich = random.Random(seed), seed % 3 > 0
    formats = list(WRITERS)[: 2 if rich else None]
    genomes = [
        [
            random_chromosome(rng, circular=rich and rng.random() < 0.7, spliced=rich)
            for _ in range(rng.choice((1, 1, 2, 4)))
        ]
        for _ in "xy"
    ]

    def records(pair):
        paths = (
            deposit(g, rng, tmp_path / name, formats) for g, name in zip(pair, "ab", strict=True)
        )
        return rflcs.read_sequences(*paths)

    answers = set()
    for _ in range(5):
        x, y = records(rng.sample(genomes, 2))
        results = [rflcs.compare(x, y, **problem).best for problem in PROBLEMS]
        assert {result.status for result in results} == {"optimal"}
        results.append(rflcs.compare(x, y, "greedy").best)
        answers.add(tuple(result.length for result in results))
        assert (rflcs.compare_all(records(genomes[:1] * 2)).similarity == 1).all()
    assert len(answers) == 1


@pytest.mark.parametrize("seed", range(10))
def test_genes_that_share_a_place_are_ordered_alike_on_both_strands(seed, tmp_path):
    """So few names that a gene's neighbours often cannot tell the two directions apart."""
    rng = random.Random(seed)

    def crowded(circular):
        slots = rng.randint(1, 3)
        genes = [
            (rng.choice("AB"), [(base + 50 - half, base + 50 + half, rng.choice((1, -1)))])
            for base in range(0, SLOT * slots, SLOT)
            for half in (10, 20)
        ]
        return [Chromosome(SLOT * slots, circular, genes)]

    for _ in range(6):
        x, y = crowded(rng.random() < 0.5), crowded(rng.random() < 0.5)
        lengths = set()
        for _ in range(4):
            a, b = (
                deposit(x, rng, tmp_path / "a", ["gff3"]),
                deposit(y, rng, tmp_path / "b", ["gff3"]),
            )
            lengths.add(rflcs.compare(*rflcs.read_sequences(a, b), strands=True).best.length)
        assert len(lengths) == 1
