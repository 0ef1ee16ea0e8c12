"""The parts of a report. HTML and Markdown share them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from rflcs_plots.figures.chart import Chart
from rflcs_plots.tables.table import Table

Configs: TypeAlias = Mapping[str, dict[str, Any]]  # as in `Record.experiments`

_LONGEST_NAME_BYTES = 160


class NamedFigure(NamedTuple):
    name: str  # of its files in figures/
    chart: Chart
    caption: str


class NamedTable(NamedTuple):
    name: str  # of its files in tables/, or empty if it has none
    table: Table
    featured: bool = False  # shown on the first page too
    folded: bool = False  # hidden until the reader opens it


class Topic(NamedTuple):
    """In a long report, the sections with the same topic share a page."""

    name: str
    title: str


@dataclass
class PageSection:
    """A heading and what stands under it, in this order.

    Attributes:
        title: The heading.
        topic: Its page in a long report.
        answer: Paragraphs on which solver is best.
        description: The config's own words.
        lines: Other paragraphs.
        comparison: The table of solvers behind the answer.
        figures, tables: The rest.
    """

    title: str
    topic: Topic
    answer: list[str] = field(default_factory=list)
    description: str = ""
    lines: list[str] = field(default_factory=list)
    comparison: NamedTable | None = None
    figures: list[NamedFigure] = field(default_factory=list)
    tables: list[NamedTable] = field(default_factory=list)

    @property
    def all_tables(self) -> list[NamedTable]:
        return [self.comparison, *self.tables] if self.comparison else self.tables


class Page(NamedTuple):
    title: str
    name: str  # of its files in pages/, or empty for the first page
    sections: list[PageSection]
    summary: str = ""  # stands beside the link to it


class FileNames:
    """Hands out file names that cannot leave their folder, and that differ in more than case.

    >>> names = FileNames()
    >>> names.new("tables", "../a b"), names.new("tables", "A/B")
    ('a-b', 'A-B-2')
    """

    def __init__(self) -> None:
        self._taken: set[tuple[str, str]] = set()

    def new(self, folder: str, wanted: str) -> str:
        safe = re.sub(r"[^\w.+=]+", "-", wanted).strip(".-")
        stem = safe.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore") or "unnamed"
        name = stem
        copy = 1
        while (folder, name.casefold()) in self._taken:
            copy += 1
            name = f"{stem}-{copy}"
        self._taken.add((folder, name.casefold()))
        return name
