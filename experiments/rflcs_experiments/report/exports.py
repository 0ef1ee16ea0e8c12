"""The bytes of the record's CSV files, and of every figure and table."""

import json

import pandas as pd

from rflcs_experiments.record import Record
from rflcs_experiments.report.outline import Section
from rflcs_plots.best_known import new_records
from rflcs_plots.figures import EXTENSIONS, render_all
from rflcs_plots.tables import formats_of
from rflcs_plots.tables.formats import frame_to_csv


def data_files(record: Record, runs: pd.DataFrame) -> dict[str, bytes]:
    frames = {"runs.csv": record.runs}
    if not record.traces.empty:
        frames["traces.csv"] = record.traces
    if "published_length" in record.runs:
        frames["witnesses.csv"] = _witnesses(runs)
    return {name: frame_to_csv(frame).encode(errors="replace") for name, frame in frames.items()}


def _witnesses(runs: pd.DataFrame) -> pd.DataFrame:
    """The longest solution of each file on which a run beats the published length."""
    records = runs[new_records(runs) & runs["matches"].notna()]
    longest = records.sort_values("length", ascending=False, kind="stable")
    longest = longest.drop_duplicates(["file", "instance"]).sort_index()
    matches = [json.dumps(pairs, separators=(",", ":")) for pairs in longest["matches"]]
    return longest[["file", "length", "published_length", "solver"]].assign(matches=matches)


def table_files(sections: list[Section]) -> dict[str, bytes]:
    return {
        f"tables/{named.name}.{extension}": write(named.table).encode()
        for section in sections
        for named in section.tables
        for extension, write in formats_of(named.table).items()
    }


def figure_files(sections: list[Section], earlier: dict[str, bytes]) -> dict[str, bytes]:
    figures = [figure for section in sections for figure in section.figures]
    paths = [{kind: f"figures/{figure.name}.{kind}" for kind in EXTENSIONS} for figure in figures]
    old = [{kind: earlier.get(path, b"") for kind, path in own.items()} for own in paths]
    drawn = zip(paths, render_all([figure.chart for figure in figures], old), strict=True)
    return {own[kind]: content for own, images in drawn for kind, content in images.items()}
