"""Which sections share a page, and what the first page shows of them."""

import pandas as pd

from rflcs_experiments.report.outline import (
    FileNames,
    NamedFigure,
    NamedTable,
    Page,
    Section,
    Topic,
)
from rflcs_experiments.thesis import Assessment
from rflcs_experiments.thesis.summary import verdicts_in_words
from rflcs_plots.metrics import count_of
from rflcs_plots.tables.table import table_from_frame

_MOST_ON_ONE_PAGE = 8  # figures and tables of several experiments
_FEATURED_BY_DEFAULT = 4


def fits_one_page(experiments: list[Section]) -> bool:
    shown = sum(len(section.figures) + len(section.tables) for section in experiments)
    return len(experiments) <= 1 or shown <= _MOST_ON_ONE_PAGE


def pages_of(sections: list[Section], assessment: Assessment) -> list[Page]:
    """A section of the dissertation opens with the verdicts on its conclusions."""
    names, pages = FileNames(), []
    for topic in dict.fromkeys(section.topic for section in sections):
        own = [section for section in sections if section.topic == topic]
        page = Page(topic.title, names.new("pages", topic.name), own, _counts(own))
        if (verdicts := assessment.verdicts.get(topic.name)) is not None:
            page.sections.insert(0, _verdict_section(verdicts, topic))
            total = count_of(len(verdicts), "conclusion")
            page.summary = f"of {total}, {verdicts_in_words(verdicts)}"
        pages.append(page)
    return pages


def featured_figures(pages: list[Page]) -> list[list[tuple[NamedFigure, Page]]]:
    """In rows: those that the configs choose, or else the first figure of the first few pages."""
    figures = [[(f, page) for s in page.sections for f in s.figures] for page in pages]
    chosen = [pair for own in figures for pair in own if pair[0].chart.spec.featured]
    chosen = chosen or [own[0] for own in figures if own][:_FEATURED_BY_DEFAULT]
    narrow = [pair for pair in chosen if not pair[0].chart.two_panels]
    wide = [[pair] for pair in chosen if pair[0].chart.two_panels]
    return wide + [narrow[at : at + 2] for at in range(0, len(narrow), 2)]


def featured_tables(pages: list[Page]) -> list[NamedTable]:
    return [t for page in pages for section in page.sections for t in section.tables if t.featured]


def _counts(sections: list[Section]) -> str:
    figures = sum(len(section.figures) for section in sections)
    tables = sum(len(section.tables) for section in sections)
    counts = {"figure": figures, "table": tables}
    return ", ".join(count_of(count, noun) for noun, count in counts.items() if count)


def _verdict_section(verdicts: pd.DataFrame, topic: Topic) -> Section:
    columns = ["conclusion", "verdict", *(["remark"] if verdicts.remark.any() else [])]
    table = table_from_frame("Verdicts", verdicts[columns])
    return Section("Verdicts", topic, tables=[NamedTable("", table, exported=False)])
