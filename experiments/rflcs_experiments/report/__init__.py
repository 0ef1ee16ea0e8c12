"""The report on a folder's `runs.jsonl`: CSV files, figures, tables and pages.

- `outline`: the parts of a report.
- `contents`, `checks` and `experiments`: which figures and tables each experiment gets, what is
  amiss in them, and its section.
- `tuning`: a section for each tuned solver.
- `diagnostics` and `speeds`: errors, warnings, and the tables of solvers, failures and machines.
- `pages`: how the sections are divided into pages, and what opens the first.
- `render`: the bytes of every file.
- `folder`: writing these without harm to the user's own files.
"""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from rflcs import InputError
from rflcs_experiments.record import Record, load
from rflcs_experiments.report.checks import SpecChecker
from rflcs_experiments.report.diagnostics import find_errors, find_warnings, setup_section
from rflcs_experiments.report.experiments import experiment_sections
from rflcs_experiments.report.folder import first_page_names, intact_figures, write_files
from rflcs_experiments.report.outline import Configs, FileNames
from rflcs_experiments.report.pages import Sections, lay_out
from rflcs_experiments.report.render import data_files, figure_files, page_files, table_files
from rflcs_experiments.report.speeds import Speeds
from rflcs_experiments.report.tuning import tuning_sections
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
    configs = _tests(record)
    all_runs = prepare(record.detailed)
    runs = all_runs[all_runs["experiment"].isin(configs)]
    assessment = _assess_or_explain(record)
    speeds = Speeds(record)
    checker = SpecChecker(runs, configs, speeds)
    names = FileNames()
    sections = Sections(
        experiments=experiment_sections(runs, configs, checker, names, overlay),
        tunings=tuning_sections(all_runs, record.experiments, names),
        assessment=assessment,
        setup=setup_section(runs, record, speeds, names),
    )
    opening, pages = lay_out(runs, configs, sections, names)
    contradictions = find_errors(all_runs)
    at_risk = speeds.verdicts_at_risk() if assessment.verdicts else None
    opening.errors = contradictions + checker.errors
    opening.warnings = find_warnings(runs, configs, at_risk) + checker.warnings

    first_pages = first_page_names(folder)
    data = data_files(record, all_runs)
    files = data | table_files(opening, pages) | figure_files(sections, intact_figures(folder))
    files |= page_files(opening, pages, first_pages, list(data))
    moved_files = write_files(folder, files)
    index = folder / first_pages["html"]
    return ReportOutcome(
        index, opening.errors, opening.warnings + moved_files, bool(contradictions)
    )


def _tests(record: Record) -> Configs:
    """The experiments whose runs are compared: all but those that serve a tuning."""
    return {name: config for name, config in record.experiments.items() if not config.get("serves")}


def _assess_or_explain(record: Record) -> Assessment:
    """A wrong name for a published table must not cost the whole report."""
    try:
        return assess(record)
    except InputError as error:
        reason = Section("No comparison with the dissertation", (str(error),))
        return Assessment((reason,))
