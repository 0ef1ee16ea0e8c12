"""The time and memory of reading an annotation of a vertebrate's size.

    python benchmarks/large_annotation.py [--genes 20000] [--gtf]

Writes the file to a temporary folder, with 150 lines of 500 bytes for each gene: 1.5 GB by default.
Each reading runs in a fresh process, beside a pass that only splits the same file into lines.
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

CHROMOSOMES = 20
TRANSCRIPTS = 10  # of each gene
EXONS = 7  # of each transcript
LINE_BYTES = 500
RUSAGE_UNIT = 1 if sys.platform == "darwin" else 1024


def features(gene: int) -> Iterator[tuple[str, dict[str, str]]]:
    """The type and attributes of a gene's rows, as RefSeq and GENCODE repeat them on each."""
    shared = {"gene_id": f"G{gene}", "gene_name": f"NAME{gene}", "gene_type": "protein_coding"}
    yield "gene", {"ID": f"gene-G{gene}", **shared}
    for transcript in (f"{gene}_{number}" for number in range(TRANSCRIPTS)):
        own = {**shared, "transcript_id": f"T{transcript}", "level": "2", "tag": "basic"}
        yield "mRNA", {"ID": f"rna-T{transcript}", "Parent": f"gene-G{gene}", **own}
        for exon in range(EXONS):
            part = {"Parent": f"rna-T{transcript}", **own, "exon_number": str(exon)}
            yield "exon", {"ID": f"exon-T{transcript}-{exon}", **part}
            yield "CDS", {"ID": f"cds-P{transcript}", **part, "protein_id": f"P{transcript}"}


def write(path: Path, genes: int, gtf: bool) -> None:
    with path.open("w") as file:
        for gene in range(genes):
            chromosome = f"chr{gene * CHROMOSOMES // genes + 1}"
            place = f"{1 + 1000 * gene}\t{900 + 1000 * gene}\t.\t+\t."
            for kind, values in features(gene):
                row = f"{chromosome}\t.\t{kind}\t{place}\t{attributes(values, gtf)}"
                file.write(row.ljust(LINE_BYTES - 1, "x") + "\n")


def attributes(values: dict[str, str], gtf: bool) -> str:
    """They end in a note, which the padding of the line fills."""
    if not gtf:
        return "".join(f"{key}={value};" for key, value in values.items()) + "note="
    pairs = [f'{key} "{value}"; ' for key, value in values.items() if key not in ("ID", "Parent")]
    return "".join(pairs) + "note "


def measure(path: Path, families: Path | None, only_lines: bool) -> str:
    wall, cpu = time.perf_counter(), time.process_time()
    if only_lines:
        with path.open() as file:
            found = f"{sum(1 for _ in file):,} lines"
    else:
        records = rflcs.read_sequences(path, families=families)
        found = f"{sum(len(record.symbols) for record in records):,} genes"
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RUSAGE_UNIT / 1e6
    return f"{found}, {wall:.1f} s, {cpu:.1f} s of CPU, {peak:.0f} MB at the peak"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--genes", type=int, default=20_000)
    parser.add_argument("--gtf", action="store_true", help="GTF in place of GFF3")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path, table = Path(folder, "annotation"), Path(folder, "Orthogroups.tsv")
        write(path, arguments.genes, arguments.gtf)
        rows = (f"OG{gene // 2}\tP{gene}_3\n" for gene in range(arguments.genes))
        table.write_text("Orthogroup\tannotation\n" + "".join(rows))
        print(f"{path.stat().st_size / 1e9:.2f} GB")
        cases = {"lines alone": (None, True), "names": (None, False), "families": (table, False)}
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            for name, case in cases.items():
                print(f"{name}: {pool.submit(measure, path, *case).result()}", flush=True)


if __name__ == "__main__":
    main()
