"""All that is derived from a folder's `runs.jsonl`: CSV files, figures, tables and pages."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from rflcs_experiments.record import Record, load
from rflcs_experiments.report.checks import contradictions, warnings_about
from rflcs_experiments.report.closing import closing_sections
from rflcs_experiments.report.contents import make_contents
from rflcs_experiments.report.exports import data_files, figure_files, table_files
from rflcs_experiments.report.folder import intact_figures, page_name, write_files
from rflcs_experiments.report.layout import fits_one_page, pages_of
from rflcs_experiments.report.opening import assessed, overview_of, thesis_sections
from rflcs_experiments.report.outline import Page
from rflcs_experiments.report.pages import FIRST_PAGES, render_pages
from rflcs_plots.runs import prepare

__all__ = ["ReportOutcome", "write_report"]


@dataclass(frozen=True)
class ReportOutcome:
    index: Path
    errors: list[str]  # results that contradict each other, or the best known values
    warnings: list[str]


def write_report(folder: str | PathLike[str], *, overlay: bool = False) -> ReportOutcome:
    """Write the report beside the record, and remove what an earlier report no longer has.

    `overlay` draws the dissertation's values on every figure that names a published table, as the
    profile `reference` does by itself.
    """
    return report_on(load(folder), Path(folder), overlay=overlay)


def report_on(record: Record, folder: Path, *, overlay: bool = False) -> ReportOutcome:
    """`write_report`, for a caller that holds the folder's record."""
    runs = prepare(record.detailed)
    contents = make_contents(runs, record.experiments, overlay=overlay)
    assessment = assessed(record)
    errors, warnings = contradictions(runs), warnings_about(runs, record) + contents.warnings
    overview = overview_of(runs, record, assessment, errors, warnings)
    verdicts, details = thesis_sections(assessment, contents.names)
    closing = closing_sections(runs, record, contents.names)
    if fits_one_page(contents.sections):
        sections = [*verdicts, *contents.sections, *details, *closing]
        first, others = Page(overview.title, "", sections), []
    else:
        sections = [*verdicts, *details, *contents.sections, *closing]
        first, others = Page(overview.title, "", []), pages_of(sections, assessment)
    homes = {kind: page_name(folder, usual) for kind, usual in FIRST_PAGES.items()}
    data = data_files(record, runs)
    files = data | table_files(sections) | figure_files(sections, intact_figures(folder))
    files |= render_pages(overview, first, others, homes, list(data))
    return ReportOutcome(folder / homes["html"], errors, warnings + write_files(folder, files))
