"""The bytes of runs.csv and of every figure and table."""

import pandas as pd

from rflcs_experiments.report.outline import Section
from rflcs_plots import escape
from rflcs_plots.figures import EXTENSIONS, render_all
from rflcs_plots.tables import FORMATS


def exported_files(
    runs: pd.DataFrame, sections: list[Section], earlier: dict[str, bytes]
) -> dict[str, bytes]:
    files = {"runs.csv": runs_csv(runs).encode()}
    for section in sections:
        for name, table in section.tables:
            for extension, write in FORMATS.items():
                files[f"tables/{name}.{extension}"] = write(table).encode()
    figures = [figure for section in sections for figure in section.figures]
    paths = [{kind: f"figures/{figure.name}.{kind}" for kind in EXTENSIONS} for figure in figures]
    old = [{kind: earlier.get(path, b"") for kind, path in own.items()} for own in paths]
    for own, images in zip(paths, render_all([f.chart for f in figures], old), strict=True):
        files |= {own[kind]: content for kind, content in images.items()}
    return files


def runs_csv(runs: pd.DataFrame) -> str:
    columns = [
        _plain(column).rename(escape.spreadsheet(str(name))) for name, column in runs.items()
    ]
    return pd.concat(columns, axis=1).to_csv(index=False, lineterminator="\n")


def _plain(column: pd.Series) -> pd.Series:
    """Whole numbers without a decimal point, and text that a spreadsheet leaves as text."""
    if not pd.api.types.is_numeric_dtype(column):
        safe = {text: escape.spreadsheet(str(text)) for text in column.dropna().unique()}
        return column.map(safe)
    numbers = column.dropna()
    if column.dtype.kind == "f" and ((numbers % 1 == 0) & (numbers.abs() < 2**53)).all():
        return column.astype("Int64")
    return column
