"""The parts of a report, which both formats lay out and the files are made from."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from rflcs_plots.figures.chart import Chart
from rflcs_plots.tables.table import Table

_LONGEST_NAME_BYTES = 160


class Overview(NamedTuple):
    """What stands above the first page's sections."""

    title: str
    verdicts: str
    runs: str
    cut_down: bool  # the profile is `quick`
    real_run: str  # the command of the whole reproduction, if the record is a part of it
    errors: list[str]
    warnings: list[str]


class NamedFigure(NamedTuple):
    name: str
    chart: Chart
    caption: str


class NamedTable(NamedTuple):
    name: str
    table: Table
    featured: bool = False
    exported: bool = True  # has files of its own


class Topic(NamedTuple):
    """What a page is about, where a report has several."""

    name: str
    title: str


@dataclass
class Section:
    title: str
    topic: Topic
    lines: list[str] = field(default_factory=list)
    figures: list[NamedFigure] = field(default_factory=list)
    tables: list[NamedTable] = field(default_factory=list)
    folded: bool = False  # its tables are for look-up


@dataclass
class Page:
    title: str
    name: str  # of its files in pages/; the first page has none
    sections: list[Section]
    summary: str = ""  # beside the link to it


class FileNames:
    """Hands out names that stay in their folder, and differ even where letter case is ignored.

    >>> names = FileNames()
    >>> names.new("tables", "../a b"), names.new("tables", "A/B")
    ('a-b', 'A-B-2')
    """

    def __init__(self) -> None:
        self._taken: set[tuple[str, str]] = set()

    def new(self, folder: str, wanted: str) -> str:
        safe = re.sub(r"[^\w.+=]+", "-", wanted).strip(".-")
        stem = safe.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore") or "unnamed"
        name, copy = stem, 1
        while (folder, name.casefold()) in self._taken:
            copy += 1
            name = f"{stem}-{copy}"
        self._taken.add((folder, name.casefold()))
        return name
