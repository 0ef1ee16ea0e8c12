"""The report on a folder's `runs.jsonl`: CSV files, figures, tables and pages.

- `outline`: the parts of a report, and how they are divided into pages.
- `experiments`: a section for each experiment, with its figures and tables.
- `diagnostics`: errors, warnings, and the tables of solvers, failures and machines.
- `render`: the bytes of every file.
- `folder`: writing these without harm to the user's own files.
"""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from rflcs import InputError
from rflcs_experiments.record import Record, load
from rflcs_experiments.report.diagnostics import find_errors, find_warnings, setup_sections
from rflcs_experiments.report.experiments import experiment_sections
from rflcs_experiments.report.folder import first_page_names, intact_figures, write_files
from rflcs_experiments.report.outline import FileNames, make_overview, paginate
from rflcs_experiments.report.render import data_files, figure_files, page_files, table_files
from rflcs_experiments.thesis import Assessment, Section, assess
from rflcs_plots.runs import prepare

__all__ = ["ReportOutcome", "report_on", "write_report"]


@dataclass(frozen=True)
class ReportOutcome:
    """What became of a report.

    Attributes:
        index: The first page, in HTML.
        errors: A sentence for each result that contradicts another, or the best known values, and
            then for each metric that does not exist.
        warnings: What else a reader should know, such as failed runs.
        contradicted: Whether any error is of the first kind.
    """

    index: Path
    errors: list[str]
    warnings: list[str]
    contradicted: bool


def write_report(folder: str | PathLike[str], *, overlay: bool = False) -> ReportOutcome:
    """Write the report beside a record, and remove the files that only an earlier report had.

    Args:
        folder: The folder of `runs.jsonl`.
        overlay: Draw the dissertation's values on every figure that names a published table. The
            profile `reference` does so without it.

    Returns:
        The path of the first page, with the errors and warnings.

    Raises:
        InputError: The folder holds no record that this release can read.
        OSError: A file cannot be written.
    """
    return report_on(load(folder), Path(folder), overlay=overlay)


def report_on(record: Record, folder: Path, *, overlay: bool = False) -> ReportOutcome:
    """Do as `write_report`, with a record that is already loaded.

    Args:
        record: The folder's record.
        folder: Where the report goes.
        overlay: As in `write_report`.

    Returns:
        The path of the first page, with the errors and warnings.

    Raises:
        OSError: A file cannot be written.
    """
    runs, names = prepare(record.detailed), FileNames()
    experiments, spec_errors, spec_warnings = experiment_sections(
        runs, record.experiments, names, overlay
    )
    assessment = _assess_or_explain(record)
    errors = find_errors(runs) + spec_errors
    warnings = find_warnings(runs, record) + spec_warnings
    overview = make_overview(runs, record.experiments, assessment, errors, warnings)
    setup = setup_sections(runs, record, names)
    pages = paginate(overview.title, experiments, assessment, setup, names)

    sections = [section for page in pages for section in page.sections]
    first_pages = first_page_names(folder)
    data = data_files(record, runs)
    files = data | table_files(sections) | figure_files(sections, intact_figures(folder))
    files |= page_files(overview, pages, first_pages, list(data))
    moved_files = write_files(folder, files)
    index = folder / first_pages["html"]
    return ReportOutcome(index, errors, warnings + moved_files, errors != spec_errors)


def _assess_or_explain(record: Record) -> Assessment:
    """A wrong name for a published table must not cost the whole report."""
    try:
        return assess(record)
    except InputError as error:
        reason = Section("No comparison with the dissertation", (str(error),))
        return Assessment((reason,))
