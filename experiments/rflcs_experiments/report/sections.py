"""The sections that belong to no single experiment."""

from typing import Any

import pandas as pd

from rflcs import InputError
from rflcs_experiments import thesis
from rflcs_experiments.record import Record
from rflcs_experiments.report.checks import place_of, versioned
from rflcs_experiments.report.outline import FileNames, NamedTable, Overview, Section
from rflcs_plots.metrics import count_of
from rflcs_plots.summary import status_counts, status_words
from rflcs_plots.tables.table import table_from_frame

_MOST_CAUSES = 5  # for each solver and status
_LONGEST_CAUSE = 300
_MOST_OPEN_ROWS = 20


def overview(runs: pd.DataFrame, record: Record) -> Overview:
    titles = [config.get("title") or name for name, config in record.experiments.items()]
    counts = status_counts(runs)
    return Overview(
        titles[0] if len(titles) == 1 else "RFLCS experiments",
        f"{count_of(len(runs), 'run')} of {count_of(runs['solver'].nunique(), 'solver')} in "
        f"{count_of(len(titles), 'experiment')}{f': {counts}' if counts else ''}.",
    )


def thesis_sections(record: Record, names: FileNames) -> tuple[list[Section], list[Section]]:
    """Ours against the dissertation: the verdicts, and the details behind them."""
    try:
        parts = thesis.assess(record).sections
    except InputError as error:
        return [Section("No comparison with the dissertation", [str(error)])], []
    verdicts: list[Section] = []
    details: list[Section] = []
    for part in parts:
        # Only the opening table may be long and open, so that the figures come soon.
        long = bool(verdicts) and part.table is not None and len(part.table) > _MOST_OPEN_ROWS
        section = Section(part.title, list(part.lines), folded=part.detail or long)
        if part.table is not None and not part.table.empty:
            name = names.new("tables", f"dissertation {part.title.lower()}")
            section.tables.append(NamedTable(name, table_from_frame(part.title, part.table)))
        (details if part.detail else verdicts).append(section)
    return verdicts, details


def closing_sections(runs: pd.DataFrame, record: Record, names: FileNames) -> list[Section]:
    frames = {
        "Runs without a result": _causes(runs),
        "Code versions": _versions(runs),
        "Machine and versions": _machines(record.sessions),
    }
    return [
        Section(title, tables=[NamedTable(names.new("tables", title.lower()), table)])
        for title, frame in frames.items()
        if not frame.empty
        for table in [table_from_frame(title, frame)]
    ]


def _causes(runs: pd.DataFrame) -> pd.DataFrame:
    killed = (runs["status"] == "time_limit") & runs["length"].isna() & (runs["error"] != "")
    lost = runs[killed | runs["status"].isin(["error", "memory_limit", "unavailable", "skipped"])]
    rows = []
    for (status, solver), own in lost.groupby(["status", "solver"], observed=True):
        counts = own["error"].value_counts(sort=False).sort_values(ascending=False, kind="stable")
        first = {str(run.error): run for run in own.drop_duplicates("error").itertuples()}
        start = [solver, status_words(str(status))]
        for cause, count in counts.iloc[:_MOST_CAUSES].items():
            rows.append([*start, _shortened(str(cause)), place_of(first[str(cause)]), count])
        if others := counts.iloc[_MOST_CAUSES:].sum():
            rows.append([*start, "other causes, in runs.csv", "", others])
    return pd.DataFrame(rows, columns=["Solver", "Status", "Cause", "First seen", "Runs"])


def _shortened(text: str) -> str:
    """Keeps both ends: a traceback has its point at the last."""
    half = _LONGEST_CAUSE // 2
    return text if len(text) <= _LONGEST_CAUSE else f"{text[:half]} … {text[-half:]}"


def _versions(runs: pd.DataFrame) -> pd.DataFrame:
    rows = [
        [version, ", ".join(own["solver"].unique()), len(own)]
        for version, own in versioned(runs).groupby("code_version", sort=False)
    ]
    return pd.DataFrame(rows if len(rows) > 1 else [], columns=["Version", "Solvers", "Runs"])


def _machines(sessions: list[dict[str, Any]]) -> pd.DataFrame:
    """Each fact that the invocations recorded, with all the values that it took."""
    facts = pd.json_normalize(sessions).drop(columns="started", errors="ignore")
    rows = [
        [str(name).split(".")[-1], "; ".join(dict.fromkeys(map(str, facts[name].dropna())))]
        for name in facts
    ]
    return pd.DataFrame([row for row in rows if row[1]], columns=["Property", "Value"])
