"""The parts of a report, and how they are divided into pages. HTML and Markdown share them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from rflcs_experiments.record.experiment import Profile
from rflcs_experiments.thesis.assessment import Assessment, verdicts_in_words
from rflcs_plots.figures.chart import Chart
from rflcs_plots.labels import count_of
from rflcs_plots.summary import status_counts
from rflcs_plots.tables.table import Table, table_from_frame

Configs: TypeAlias = Mapping[str, dict[str, Any]]  # as in `Record.experiments`

_CUT_DOWN_PROFILE: Profile = "quick"
_LONGEST_NAME_BYTES = 160
_MOST_ON_ONE_PAGE = 8  # figures and tables, where there are several experiments
_MOST_UNFOLDED_ROWS = 20
_REPRODUCTION_TITLE = "Reproducing Tjandraatmadja's experiments on RFLCS"


class Overview(NamedTuple):
    """The top of the first page."""

    title: str
    verdicts: str  # on the dissertation, in a few sentences
    runs: str  # how many there are and how they ended, in a sentence
    cut_down: bool  # an experiment ran under the profile `quick`
    reproduces: bool  # the runs are compared with the dissertation
    errors: list[str]
    warnings: list[str]


class NamedFigure(NamedTuple):
    name: str  # of its files in figures/
    chart: Chart
    caption: str


class NamedTable(NamedTuple):
    name: str  # of its files in tables/, or empty if it has none
    table: Table
    featured: bool = False  # shown on the first page too


class Topic(NamedTuple):
    """In a long report, the sections with the same topic share a page."""

    name: str
    title: str


@dataclass
class PageSection:
    """A heading, and the paragraphs, figures and tables under it."""

    title: str
    topic: Topic
    lines: list[str] = field(default_factory=list)
    figures: list[NamedFigure] = field(default_factory=list)
    tables: list[NamedTable] = field(default_factory=list)
    folded: bool = False  # its tables are hidden until the reader opens them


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
        name, copy = stem, 1
        while (folder, name.casefold()) in self._taken:
            copy += 1
            name = f"{stem}-{copy}"
        self._taken.add((folder, name.casefold()))
        return name


def make_overview(
    runs: pd.DataFrame,
    configs: Configs,
    assessment: Assessment,
    errors: list[str],
    warnings: list[str],
) -> Overview:
    """Sum up the record for the top of the first page."""
    if len(configs) == 1:
        ((name, config),) = configs.items()
        title = config.get("title") or name
    else:
        title = _REPRODUCTION_TITLE if assessment.summary else "RFLCS experiments"
    totals = (
        f"{count_of(len(runs), 'run')} of {count_of(runs['solver'].nunique(), 'solver')} "
        f"in {count_of(len(configs), 'experiment')}"
    )
    statuses = status_counts(runs)
    return Overview(
        title=title,
        verdicts=" ".join(assessment.summary),
        runs=f"{totals}: {statuses}." if statuses else f"{totals}.",
        cut_down=any(config["profile"] == _CUT_DOWN_PROFILE for config in configs.values()),
        reproduces=bool(assessment),
        errors=errors,
        warnings=warnings,
    )


def paginate(
    title: str,
    experiments: list[PageSection],
    assessment: Assessment,
    setup: list[PageSection],
    names: FileNames,
) -> list[Page]:
    """All pages, from the first. A short report has one, and a long one adds a page a topic."""
    verdicts, details = _assessment_sections(assessment, names)
    shown = sum(len(section.figures) + len(section.tables) for section in experiments)
    if len(experiments) <= 1 or shown <= _MOST_ON_ONE_PAGE:
        return [Page(title, "", [*verdicts, *experiments, *details, *setup])]

    by_topic: dict[Topic, list[PageSection]] = {}
    for section in [*verdicts, *details, *experiments, *setup]:
        by_topic.setdefault(section.topic, []).append(section)
    pages = [_topic_page(topic, part, assessment, names) for topic, part in by_topic.items()]
    return [Page(title, "", []), *pages]


def _assessment_sections(
    assessment: Assessment, names: FileNames
) -> tuple[list[PageSection], list[PageSection]]:
    """The sections with the verdicts, and those with the details behind them."""
    verdicts: list[PageSection] = []
    details: list[PageSection] = []
    topics: dict[str, Topic] = {}
    for part in assessment.sections:
        topic = topics.setdefault(part.topic, Topic(part.topic, part.title))
        section = PageSection(part.title, topic, list(part.lines), folded=part.detail)
        if part.table is not None:
            name = names.new("tables", f"dissertation {part.title.lower()}")
            section.tables.append(NamedTable(name, table_from_frame(part.title, part.table)))
            # Only the first table may be both long and open, so that the rest comes soon.
            if verdicts and len(part.table) > _MOST_UNFOLDED_ROWS:
                section.folded = True
        (details if part.detail else verdicts).append(section)
    return verdicts, details


def _topic_page(
    topic: Topic, sections: list[PageSection], assessment: Assessment, names: FileNames
) -> Page:
    """The page on a section of the dissertation opens with the verdicts on its conclusions."""
    name = names.new("pages", topic.name)
    verdicts = assessment.verdicts.get(topic.name)
    if verdicts is None:
        counts = {
            "figure": sum(len(section.figures) for section in sections),
            "table": sum(len(section.tables) for section in sections),
        }
        summary = ", ".join(count_of(count, noun) for noun, count in counts.items() if count)
        return Page(topic.title, name, sections, summary)

    columns = ["conclusion", "verdict", *(["remark"] if verdicts.remark.any() else [])]
    table = NamedTable("", table_from_frame("Verdicts", verdicts[columns]))
    opening = PageSection("Verdicts", topic, tables=[table])
    summary = f"of {count_of(len(verdicts), 'conclusion')}, {verdicts_in_words(verdicts)}"
    return Page(topic.title, name, [opening, *sections], summary)
