"""All that is derived from a folder's `runs.jsonl`: runs.csv, figures, tables and two pages."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from rflcs_experiments.record import load
from rflcs_experiments.report.checks import contradictions, warnings_about
from rflcs_experiments.report.contents import make_contents
from rflcs_experiments.report.exports import exported_files
from rflcs_experiments.report.folder import intact_figures, page_name, write_files
from rflcs_experiments.report.pages import render_page
from rflcs_experiments.report.sections import closing_sections, overview, thesis_sections
from rflcs_plots.runs import prepare

__all__ = ["ReportOutcome", "write_report"]


@dataclass(frozen=True)
class ReportOutcome:
    index: Path
    errors: list[str]  # results that contradict each other
    warnings: list[str]


def write_report(folder: str | PathLike[str], *, overlay: bool = False) -> ReportOutcome:
    """Write the report beside the record, and remove what an earlier report no longer has.

    `overlay` draws the dissertation's values on every figure that names a published table.
    """
    folder = Path(folder)
    record = load(folder)
    runs = prepare(record.runs)
    contents = make_contents(runs, record.experiments, overlay=overlay)
    errors, warnings = contradictions(runs), warnings_about(runs, record) + contents.warnings
    verdicts, details = thesis_sections(record, contents.names)
    closing = closing_sections(runs, record, contents.names)
    sections = [*verdicts, *contents.sections, *details, *closing]
    files = exported_files(record.runs, sections, intact_figures(folder))
    pages = {page: page_name(folder, page) for page in ("index.html", "README.md")}
    for page, name in pages.items():
        files[name] = render_page(page, overview(runs, record), errors, warnings, sections)
    return ReportOutcome(
        folder / pages["index.html"], errors, warnings + write_files(folder, files)
    )
