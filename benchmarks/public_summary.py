"""The Markdown summary of the CSV files that public_instances.py writes."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from measuring import verdict

_PREAMBLE = """# The public RFLCS benchmark

Written by `benchmarks/public_instances.py`; docs/benchmarks.md has the method and the machine.
It covers {per_cell} of each cell's 30 instances. Sets 1 and 2 are Blum and Blesa's, and `dense` is
Braun's. The published results are those of Braun, Hanauer and Vötsch
(github.com/sch0rschi/rflcs), who allowed an hour for an instance.

Each suite's CSV file has a row for each instance. Where our length beats the published one, its
`witness` column lists the matches as 0-based positions in the two sequences.
"""


def summary(folder: Path, suites: list[str]) -> tuple[str, bool]:
    """The text, and whether no result contradicts a published one."""
    paths = {name: folder / f"{name}.csv" for name in (*suites, "genomes")}
    tables = {name: pd.read_csv(path) for name, path in paths.items() if path.exists()}
    for table in tables.values():
        table["proved"] = table["length"] == table["upper_bound"]
        table["cell"] = table["file"].str.replace(r"\.\d+$", "", regex=True)
    public = pd.concat([tables[name] for name in suites if name in tables], ignore_index=True)
    wrong = public.query("length > published_upper_bound or upper_bound < published_best")
    longer = public.query("length > published_best").drop_duplicates("file")
    lengths = ["file", "published_best", "length", "upper_bound"]
    sections = [
        _PREAMBLE.format(per_cell=public.groupby("cell")["file"].nunique().max()),
        *([f"## CONTRADICTIONS\n\n{_markdown(wrong[lengths])}"] if len(wrong) else []),
        f"## Targets\n\n{_markdown(pd.DataFrame(_targets(tables)))}",
        f"## Longer than published\n\n{_markdown(longer[lengths])}",
        *(f"## {name}\n\n{_markdown(_by_cell(table))}" for name, table in tables.items()),
    ]
    return "\n".join(sections), wrong.empty


def _targets(tables: dict[str, pd.DataFrame]) -> Iterator[dict[str, str]]:
    def row(target: str, measured: str, met: bool) -> dict[str, str]:
        return {"target": target, "measured": measured, "verdict": verdict(met)}

    if (table := tables.get("proved")) is not None:
        same = (table["proved"] & (table["length"] == table["published_best"])).sum()
        yield row("every published optimum proved", f"{same} of {len(table)}", same == len(table))
        ours = table["seconds"].sum()
        for rival, factor in (("published", 60), ("yardstick", 3)):
            if f"{rival}_seconds" in table:
                theirs = table[f"{rival}_seconds"].sum()
                measured = f"{ours:.2f} s against {theirs:.0f} s: {theirs / ours:.0f} times"
                yield row(f"{factor} times faster: {rival}", measured, theirs >= factor * ours)
    for name, least, limit in (("dense", 20, 60), ("open", 9, 600), ("genomes", 4, 2)):
        if (table := tables.get(name)) is not None:
            count = (table["proved"] & (table["seconds"] <= limit)).sum()
            measured = f"{count} of {len(table)}, the slowest in {table['seconds'].max():.2f} s"
            yield row(f"{name}: {least} proved, each within {limit} s", measured, count >= least)
        if name in tables and f"{name}-2-threads" in tables:
            one, two = (tables[name + suffix]["seconds"].sum() for suffix in ("", "-2-threads"))
            measured = f"{two:.2f} s against {one:.2f} s: {one / two:.2f} times"
            yield row(f"{name}: 2 threads 1.6 times faster", measured, one >= 1.6 * two)
    if "heuristic" in tables:
        for cell, table in tables["heuristic"].groupby("cell"):
            ours, theirs = table["length"].mean(), table["published_best"].mean()
            yield row(
                f"{cell}: longer on average", f"{ours:.1f} against {theirs:.1f}", ours > theirs
            )
    peak = max(table["peak_mb"].max() for table in tables.values())
    yield row("the whole process under 500 MB", f"{peak} MB", peak < 500)


def _by_cell(table: pd.DataFrame) -> pd.DataFrame:
    """Counts of proofs, and means of the rest."""
    counted = [column for column in ("published_proved", "proved") if column in table]
    averaged = ["published_best", "length", "published_upper_bound", "upper_bound"]
    averaged += ["published_seconds", "yardstick_seconds", "seconds"]
    how = dict.fromkeys(counted, "sum") | {c: "mean" for c in averaged if c in table}
    return table.groupby("cell", sort=False).agg(how).reset_index()


def _markdown(table: pd.DataFrame) -> str:
    def line(cells: Iterable[object]) -> str:
        texts = (f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells)
        return f"| {' | '.join(texts)} |\n"

    header = line(name.replace("_", " ") for name in table.columns) + line(["---"] * table.shape[1])
    return header + "".join(map(line, table.itertuples(index=False)))
