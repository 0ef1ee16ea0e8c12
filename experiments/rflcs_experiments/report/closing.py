"""What a report closes with: the solvers, the runs without a result, the code and the machines."""

from typing import Any

import pandas as pd

from rflcs_experiments.record import Record
from rflcs_experiments.report.checks import place_of, some_of, versioned
from rflcs_experiments.report.outline import FileNames, NamedTable, Section, Topic
from rflcs_plots.summary import status_words
from rflcs_plots.tables.table import table_from_frame

_TOPIC = Topic("setup", "Solvers, failures and machines")
_NAMES = ("Solver", "Solvers", "Algorithm", "Options", "Experiments", "Version", "Machine", "Value")
_MOST_CAUSES = 5  # for each solver and status
_LONGEST_CAUSE = 300


def closing_sections(runs: pd.DataFrame, record: Record, names: FileNames) -> list[Section]:
    frames = {
        "Solvers": _solvers(runs),
        "Runs without a result": _causes(runs),
        "Code versions": _versions(runs),
        "Machines": _machines(runs, record.machines),
        "Machine and versions": _sessions(record.sessions),
    }
    return [
        Section(title, _TOPIC, tables=[NamedTable(names.new("tables", title.lower()), table)])
        for title, frame in frames.items()
        if not frame.empty
        for table in [table_from_frame(title, frame, text=_NAMES)]
    ]


def _solvers(runs: pd.DataFrame) -> pd.DataFrame:
    """A label that stands for two solvers has two rows."""
    identity = ["solver", "algorithm", "options", "solver_key"]
    used = runs[[*identity, "experiment"]].drop_duplicates()
    rows = [
        [label, algorithm, options, some_of(own["experiment"].tolist())]
        for (label, algorithm, options, _), own in used.groupby(identity, sort=False)
    ]
    table = pd.DataFrame(rows, columns=["Solver", "Algorithm", "Options", "Experiments"])
    return table if runs["experiment"].nunique() > 1 else table.drop(columns="Experiments")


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


def _machines(runs: pd.DataFrame, machines: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """Only where there are several: the sessions describe a single one."""
    facts = {"cpu": "CPU", "cores": "Cores", "memory_gb": "Memory (GB)", "system": "System"}
    rows = [
        [
            *(name, *(machines.get(str(name), {}).get(fact, "") for fact in facts)),
            *(len(own), ", ".join(own["experiment"].unique())),
        ]
        for name, own in runs[runs["machine"] != ""].groupby("machine")
    ]
    columns = ["Machine", *facts.values(), "Runs", "Experiments"]
    return pd.DataFrame(rows if len(rows) > 1 else [], columns=columns)


def _sessions(sessions: list[dict[str, Any]]) -> pd.DataFrame:
    """Each fact that the invocations recorded, with all the values that it took."""
    facts = pd.json_normalize(sessions).drop(columns="started", errors="ignore")
    rows = [
        [str(name).split(".")[-1], "; ".join(dict.fromkeys(map(str, facts[name].dropna())))]
        for name in facts
    ]
    return pd.DataFrame([row for row in rows if row[1]], columns=["Property", "Value"])
