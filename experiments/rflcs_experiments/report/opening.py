"""What a report opens with: the record in a sentence, and ours against the dissertation."""

import pandas as pd

from rflcs import InputError
from rflcs_experiments import thesis
from rflcs_experiments.record import Record
from rflcs_experiments.report.outline import FileNames, NamedTable, Overview, Section, Topic
from rflcs_plots.metrics import count_of
from rflcs_plots.summary import status_counts
from rflcs_plots.tables.table import table_from_frame

_MOST_OPEN_ROWS = 20
_REPRODUCTION = "Reproducing Tjandraatmadja's experiments on RFLCS"
_REAL_RUN = "rflcs run --profile reference"


def assessed(record: Record) -> thesis.Assessment:
    try:
        return thesis.assess(record)
    except InputError as error:
        refusal = thesis.Section("No comparison with the dissertation", (str(error),))
        return thesis.Assessment((refusal,))


def overview_of(
    runs: pd.DataFrame,
    record: Record,
    assessment: thesis.Assessment,
    errors: list[str],
    warnings: list[str],
) -> Overview:
    configs = record.experiments
    titles = [config.get("title") or name for name, config in configs.items()]
    counts = status_counts(runs)
    common_title = _REPRODUCTION if assessment.summary else "RFLCS experiments"
    return Overview(
        title=titles[0] if len(titles) == 1 else common_title,
        verdicts=" ".join(assessment.summary),
        runs=f"{count_of(len(runs), 'run')} of {count_of(runs['solver'].nunique(), 'solver')} in "
        f"{count_of(len(titles), 'experiment')}{f': {counts}' if counts else ''}.",
        cut_down=any(config["profile"] == "quick" for config in configs.values()),
        real_run=_REAL_RUN if assessment else "",
        errors=errors,
        warnings=warnings,
    )


def thesis_sections(
    assessment: thesis.Assessment, names: FileNames
) -> tuple[list[Section], list[Section]]:
    """The verdicts, and the details behind them."""
    verdicts: list[Section] = []
    details: list[Section] = []
    topics: dict[str, Topic] = {}
    for part in assessment.sections:
        # Only the opening table may be long and open, so that what follows comes soon.
        long = bool(verdicts) and part.table is not None and len(part.table) > _MOST_OPEN_ROWS
        topic = topics.setdefault(part.topic, Topic(part.topic, part.title))
        section = Section(part.title, topic, list(part.lines), folded=part.detail or long)
        if part.table is not None:
            name = names.new("tables", f"dissertation {part.title.lower()}")
            section.tables.append(NamedTable(name, table_from_frame(part.title, part.table)))
        (details if part.detail else verdicts).append(section)
    return verdicts, details
