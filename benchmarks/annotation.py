"""Reading a generated GFF3 file of a vertebrate's size, by gene names and by families.

python benchmarks/annotation.py [--genes 20000]
"""

import argparse
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import rflcs
from rflcs.memory import MEGABYTE, describe_bytes

CHROMOSOMES, TRANSCRIPTS, EXONS = 24, 6, 12
RUSAGE_UNIT = 1 if sys.platform == "darwin" else 1024
# RefSeq's rows are about 500 bytes long.
EVIDENCE = (
    "Supporting evidence includes similarity to: 12 ESTs%2C 7 Proteins%2C and 100%25 of RNAseq. "
    * 4
)


def rows_of_gene(number: int) -> Iterator[str]:
    start = 1 + 100_000 * (number // CHROMOSOMES)

    def row(kind: str, offset: int, size: int, attributes: str) -> str:
        place = f"chr{1 + number % CHROMOSOMES}\tGnomon\t{kind}\t{start + offset}"
        shared = f"Dbxref=GeneID:{number};gene=G{number};model_evidence={EVIDENCE}"
        return f"{place}\t{start + offset + size}\t.\t+\t.\t{attributes};{shared}\n"

    yield row("gene", 0, 50_000, f"ID=gene-G{number};Name=G{number}")
    for transcript in range(TRANSCRIPTS):
        rna, protein = (f"{kind}_{number:06}{transcript}.1" for kind in ("XM", "XP"))
        yield row("mRNA", 0, 50_000, f"ID=rna-{rna};Parent=gene-G{number};transcript_id={rna}")
        for exon in range(EXONS):
            own = f"ID=exon-{rna}-{exon};Parent=rna-{rna};transcript_id={rna}"
            yield row("exon", 4000 * exon, 200, own)
        for exon in range(EXONS):
            own = f"ID=cds-{protein};Parent=rna-{rna};Name={protein};protein_id={protein}"
            yield row("CDS", 4000 * exon, 200, own)


def read(path: Path, families: Path | None) -> tuple[int, float, float]:
    """For a fresh process: the genes, the seconds, and the process's peak in megabytes."""
    started = time.perf_counter()
    genes = sum(len(record.symbols) for record in rflcs.read_sequences(path, families=families))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RUSAGE_UNIT / MEGABYTE
    return genes, time.perf_counter() - started, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--genes", type=int, default=20_000)
    genes = range(parser.parse_args().genes)
    with tempfile.TemporaryDirectory() as folder:
        path, table = Path(folder, "genome.gff"), Path(folder, "families.tsv")
        with path.open("w") as file:
            file.write("##gff-version 3\n")
            file.writelines(row for number in genes for row in rows_of_gene(number))
        table.write_text("".join(f"XP_{number:06}3.1\tOG{number // 2}\n" for number in genes))
        started = time.perf_counter()
        with path.open() as file:
            lines = sum(1 for _ in file)
        counting = time.perf_counter() - started
        print(f"{describe_bytes(path.stat().st_size)}, {lines:,} lines\n")
        print("| symbols | genes | seconds | times as long as counting the lines | peak MB |")
        print("| --- | --- | --- | --- | --- |")
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            for name, families in (("names", None), ("families", table)):
                found, seconds, peak = pool.submit(read, path, families).result()
                figures = f"{found:,} | {seconds:.1f} | {seconds / counting:.1f} | {peak:.0f}"
                print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
