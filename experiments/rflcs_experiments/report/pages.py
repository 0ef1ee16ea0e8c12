"""Divides the sections of a report into pages, and chooses what opens the first page."""

from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import NamedTuple

import pandas as pd

from rflcs_experiments.record.experiment import Profile
from rflcs_experiments.report.contents import is_reproduction, is_varied
from rflcs_experiments.report.outline import (
    Configs,
    FileNames,
    NamedFigure,
    NamedTable,
    Page,
    PageSection,
    Topic,
)
from rflcs_experiments.thesis.assessment import Assessment, verdicts_in_words
from rflcs_plots.defaults import MOST_FIGURES
from rflcs_plots.labels import count_of
from rflcs_plots.summary import status_counts
from rflcs_plots.tables.table import table_from_frame

_CUT_DOWN_PROFILE: Profile = "quick"
_MOST_TABLES_ON_ONE_PAGE = 8  # where there are several experiments
_MOST_UNFOLDED_ROWS = 20
_REPRODUCTION_TITLE = "Reproducing Tjandraatmadja's experiments on RFLCS"


class Sections(NamedTuple):
    """All that a report has to place."""

    experiments: list[PageSection]
    tunings: list[PageSection]
    assessment: Assessment
    setup: PageSection


class Answer(NamedTuple):
    """Paragraphs at the top of the first page."""

    heading: str  # empty for the only experiment
    paragraphs: list[str]
    page: Page | None  # that has the details, unless the first has


class Showcase(NamedTuple):
    """A figure on the first page."""

    figure: NamedFigure
    page: Page | None  # that has it too


@dataclass
class Opening:
    """The top of the first page.

    Attributes:
        title: That of the whole report.
        runs: How many there are and how they ended, in a sentence.
        cut_down: An experiment ran under the profile `quick`.
        verdicts: How the runs compare with the dissertation, in a few sentences.
        verdicts_first: These stand before the answers, and not after the figures.
        errors, warnings: A sentence each.
        answers: Which solver is best in each experiment, and how each tuning ended.
        description: The config's own words, if there is only one.
        comparison: The table of solvers, if there is only one.
        figures, tables: Those that the first page shows.
    """

    title: str
    runs: str
    cut_down: bool
    verdicts: str
    verdicts_first: bool
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    description: str = ""
    comparison: NamedTable | None = None
    figures: list[Showcase] = field(default_factory=list)
    tables: list[NamedTable] = field(default_factory=list)


def lay_out(
    runs: pd.DataFrame, configs: Configs, sections: Sections, names: FileNames
) -> tuple[Opening, list[Page]]:
    """The opening and all pages, from the first.

    A short report has one page, and a long one adds a page a topic. A tuning always has its own.
    """
    experiments = sections.experiments
    assessment = sections.assessment
    is_about_dissertation = is_reproduction(configs) and not any(map(is_varied, configs.values()))
    opening = Opening(
        title=_title(configs, sections),
        runs=_totals(runs, configs),
        cut_down=any(config["profile"] == _CUT_DOWN_PROFILE for config in configs.values()),
        verdicts=" ".join(assessment.summary),
        verdicts_first=bool(assessment.summary) and is_about_dissertation,
    )
    on_dissertation = _assessment_sections(assessment, names)
    on_first_page = []
    if _fit_one_page(experiments):
        pages = _topic_pages(sections.tunings, assessment, names)
        _add_answers(opening, sections, pages)
        for section in experiments:
            opening.figures += [Showcase(figure, page=None) for figure in section.figures]
            on_first_page.append(_after_opening(section, opening))
        on_first_page += [*on_dissertation, _folded(sections.setup)]
    else:
        results = experiments + sections.tunings
        in_order = results + on_dissertation
        if opening.verdicts_first:
            in_order = on_dissertation + results
        pages = _topic_pages([*in_order, sections.setup], assessment, names)
        _add_answers(opening, sections, pages)
        _add_highlights(opening, experiments, pages)
    return opening, [Page(opening.title, "", on_first_page), *pages.values()]


def _title(configs: Configs, sections: Sections) -> str:
    if len(configs) == 1:
        (config,) = configs.values()
        return config.get("title") or config["name"]
    topics = {section.topic for section in sections.experiments or sections.tunings}
    if len(topics) == 1:
        return topics.pop().title
    return _REPRODUCTION_TITLE if sections.assessment.summary else "RFLCS experiments"


def _totals(runs: pd.DataFrame, configs: Configs) -> str:
    totals = (
        f"{count_of(len(runs), 'run')} of {count_of(runs['solver'].nunique(), 'solver')} "
        f"in {count_of(len(configs), 'experiment')}"
    )
    statuses = status_counts(runs)
    return f"{totals}: {statuses}." if statuses else f"{totals}."


def _fit_one_page(experiments: list[PageSection]) -> bool:
    figures = sum(len(section.figures) for section in experiments)
    tables = sum(len(section.all_tables) for section in experiments)
    return figures <= MOST_FIGURES and (len(experiments) == 1 or tables <= _MOST_TABLES_ON_ONE_PAGE)


def _add_answers(opening: Opening, sections: Sections, pages: dict[Topic, Page]) -> None:
    """Add the answers, and if there is only one experiment, its description and comparison."""
    only = sections.experiments[0] if len(sections.experiments) == 1 else None
    for section in sections.experiments + sections.tunings:
        if section.answer:
            heading = "" if section is only else section.title
            opening.answers.append(Answer(heading, section.answer, pages.get(section.topic)))
    if only:
        opening.description = only.description
        opening.comparison = only.comparison


def _add_highlights(
    opening: Opening, experiments: list[PageSection], pages: dict[Topic, Page]
) -> None:
    """Add some figures, and the featured tables, of experiments that have pages of their own."""
    # Beside a reproduction, which has no comparisons, the user's own experiments have the room.
    compared = [section for section in experiments if section.comparison]
    if compared and not opening.verdicts_first:
        experiments = compared
    showcases = []
    for section in experiments:
        showcases.append([Showcase(figure, pages[section.topic]) for figure in section.figures])
        for table in section.all_tables:
            if table.featured and table is not opening.comparison:
                opening.tables.append(table)
    opening.figures = _chosen(showcases, only_featured=opening.verdicts_first)


def _chosen(by_experiment: list[list[Showcase]], *, only_featured: bool) -> list[Showcase]:
    """The featured figures, then the first one of each experiment, then the second, and so on."""
    in_turns: list[Showcase] = []
    for turn in zip_longest(*by_experiment):
        in_turns += filter(None, turn)
    featured = [one for one in in_turns if one.figure.chart.spec.featured]
    others = [one for one in in_turns if not one.figure.chart.spec.featured]
    if only_featured and featured:
        others = []
    return (featured + others)[:MOST_FIGURES]


def _after_opening(section: PageSection, opening: Opening) -> PageSection:
    """What is left of an experiment's section on the first page, below the opening."""
    rest = PageSection(section.title, section.topic, lines=section.lines)
    rest.tables += section.tables
    if not opening.description:
        rest.description = section.description
    if opening.comparison:
        rest.title = "Tables"
    elif section.comparison:
        rest.tables.append(section.comparison._replace(folded=True))
    return rest


def _folded(section: PageSection) -> PageSection:
    return replace(section, tables=[table._replace(folded=True) for table in section.tables])


def _assessment_sections(assessment: Assessment, names: FileNames) -> list[PageSection]:
    """The sections with the verdicts, and then those with the details behind them."""
    verdicts: list[PageSection] = []
    details: list[PageSection] = []
    topics: dict[str, Topic] = {}
    for part in assessment.sections:
        topic = topics.setdefault(part.topic, Topic(part.topic, part.title))
        section = PageSection(part.title, topic, lines=list(part.lines))
        if part.table is not None:
            name = names.new("tables", f"dissertation {part.title.lower()}")
            # Only the first table may be both long and open, so that the rest comes soon.
            is_in_the_way = bool(verdicts) and len(part.table) > _MOST_UNFOLDED_ROWS
            table = table_from_frame(part.title, part.table)
            section.tables.append(NamedTable(name, table, folded=part.detail or is_in_the_way))
        if part.detail:
            details.append(section)
        else:
            verdicts.append(section)
    return verdicts + details


def _topic_pages(
    sections: list[PageSection], assessment: Assessment, names: FileNames
) -> dict[Topic, Page]:
    by_topic: dict[Topic, list[PageSection]] = {}
    for section in sections:
        by_topic.setdefault(section.topic, []).append(section)
    pages = {}
    for topic, own in by_topic.items():
        page = Page(topic.title, names.new("pages", topic.name), own, _counts(own))
        verdicts = assessment.verdicts.get(topic.name)
        pages[topic] = page if verdicts is None else _with_verdicts(page, verdicts)
    return pages


def _counts(sections: list[PageSection]) -> str:
    counts = {
        "figure": sum(len(section.figures) for section in sections),
        "table": sum(len(section.all_tables) for section in sections),
    }
    return ", ".join(count_of(count, noun) for noun, count in counts.items() if count)


def _with_verdicts(page: Page, verdicts: pd.DataFrame) -> Page:
    """The page on a section of the dissertation opens with the verdicts on its conclusions."""
    columns = ["conclusion", "verdict"]
    if verdicts["remark"].any():
        columns.append("remark")
    table = NamedTable("", table_from_frame("Verdicts", verdicts[columns]))
    first = PageSection("Verdicts", page.sections[0].topic, tables=[table])
    summary = f"of {count_of(len(verdicts), 'conclusion')}, {verdicts_in_words(verdicts)}"
    return page._replace(sections=[first, *page.sections], summary=summary)
