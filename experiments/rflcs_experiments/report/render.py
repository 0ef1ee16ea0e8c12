"""The bytes of a report's files, by their paths in its folder."""

import json
import re
from collections import Counter
from dataclasses import replace
from functools import cache
from typing import Any
from urllib.parse import quote

import jinja2
import pandas as pd

from rflcs_experiments.record import Record
from rflcs_experiments.report.folder import SIGNATURE
from rflcs_experiments.report.outline import NamedFigure, Page
from rflcs_experiments.report.pages import Opening, Sections, Showcase
from rflcs_plots import escape
from rflcs_plots.best_known import new_records
from rflcs_plots.figures import EXTENSIONS, render_all
from rflcs_plots.tables import formats_of
from rflcs_plots.tables.files import frame_to_csv, markdown_body
from rflcs_plots.tables.table import Block

_MOST_ERRORS = 100
_PROSE_CHARACTERS = 60  # a table with a longer cell is stacked on a narrow screen


def data_files(record: Record, runs: pd.DataFrame) -> dict[str, bytes]:
    """The CSV files of the runs, and of their traces and new records if there are any."""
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


def table_files(opening: Opening, pages: list[Page]) -> dict[str, bytes]:
    """Each table that has a name, in each of its formats."""
    tables = [opening.comparison]
    for page in pages:
        for section in page.sections:
            tables += section.all_tables
    files = {}
    for named in tables:
        if named and named.name:
            table = replace(named.table, name=named.name)
            for extension, write in formats_of(table).items():
                files[f"tables/{named.name}.{extension}"] = write(table).encode()
    return files


def figure_files(sections: Sections, earlier: dict[str, bytes]) -> dict[str, bytes]:
    """Each figure in each format. One whose `earlier` files are up to date is not drawn again."""
    figures = []
    for section in sections.experiments + sections.tunings:
        figures += section.figures
    charts = [figure.chart for figure in figures]
    old_images = [_images_of(figure, earlier) for figure in figures]
    files = {}
    for figure, images in zip(figures, render_all(charts, old_images), strict=True):
        for extension, content in images.items():
            files[_figure_path(figure, extension)] = content
    return files


def _images_of(figure: NamedFigure, files: dict[str, bytes]) -> dict[str, bytes]:
    return {extension: files.get(_figure_path(figure, extension), b"") for extension in EXTENSIONS}


def _figure_path(figure: NamedFigure, extension: str) -> str:
    return f"figures/{figure.name}.{extension}"


def page_files(
    opening: Opening, pages: list[Page], first_pages: dict[str, str], data: list[str]
) -> dict[str, bytes]:
    """Each page in HTML and in Markdown.

    `first_pages` has the file name of the first page by extension, and `data` lists the CSV files.
    """
    if (more := len(opening.errors) - _MOST_ERRORS) > 0:
        first_errors = opening.errors[:_MOST_ERRORS]
        opening = replace(opening, errors=[*first_errors, f"And {more:,} more."])
    shared = {
        "signature": SIGNATURE,
        "opening": opening,
        "figure_rows": _in_rows(opening.figures),
        "data": data,
        "others": [page for page in pages if page.name],
    }
    files = {}
    for extension, home in first_pages.items():
        for page in pages:
            path = f"pages/{page.name}.{extension}" if page.name else home
            text = _page_text(page, extension, shared | {"home": home})
            files[path] = text.encode(errors="replace")
    return files


def _page_text(page: Page, extension: str, shared: dict[str, Any]) -> str:
    titles = [section.title for section in page.sections]
    _, *anchors = _anchors([page.title, *titles])
    sections = list(zip(anchors, page.sections, strict=True))
    kind = "section" if page.name else "first"
    root = "../" if page.name else ""
    template = _environment(extension).get_template(f"{kind}.{extension}.jinja")
    return template.render(shared, page=page, sections=sections, root=root).rstrip() + "\n"


def _in_rows(showcases: list[Showcase]) -> list[list[Showcase]]:
    """A row for each wide figure, and then the others in twos."""
    rows = [[one] for one in showcases if one.figure.chart.is_wide]
    narrow = [one for one in showcases if not one.figure.chart.is_wide]
    for start in range(0, len(narrow), 2):
        rows.append(narrow[start : start + 2])
    return rows


@cache
def _environment(extension: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=extension == "html",
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "md": escape.markdown,
        "md_table": markdown_body,
        "one_line": escape.one_line,
        "url": quote,
        "formats": formats_of,
        "is_prose": _is_prose,
    }
    return environment


def _is_prose(block: Block) -> bool:
    return any(len(cell) > _PROSE_CHARACTERS for row in block.rows for cell in row)


def _anchors(titles: list[str]) -> list[str]:
    """The anchors that git hosts give to these headings.

    >>> _anchors(["5.6: Branch-and-cut (GLPK)", "Times", "Times"])
    ['56-branch-and-cut-glpk', 'times', 'times-1']
    """
    seen: Counter[str] = Counter()
    anchors = []
    for title in titles:
        anchor = re.sub(r"[^\w -]", "", escape.one_line(title).lower()).replace(" ", "-")
        repeats = seen[anchor]
        anchors.append(f"{anchor}-{repeats}" if repeats else anchor)
        seen[anchor] += 1
    return anchors
