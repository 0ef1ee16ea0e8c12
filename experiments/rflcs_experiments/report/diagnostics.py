"""What a reader must know before trusting the numbers.

The errors and warnings open a report. The tables of solvers, failures and machines close it.
"""

from typing import Any

import pandas as pd

from rflcs_experiments.record import Record
from rflcs_experiments.record.contradictions import Claim, exceeded_bounds
from rflcs_experiments.report.outline import FileNames, NamedTable, PageSection, Topic
from rflcs_plots.labels import count_of
from rflcs_plots.runs import NOT_RUN, WITHOUT_RESULT, on_published_problem, upper_bounds
from rflcs_plots.summary import status_words
from rflcs_plots.tables.table import table_from_frame

_SETUP = Topic("setup", "Solvers, failures and machines")
# These columns are text, even where every cell looks like a number.
_TEXT_COLUMNS = (
    *("Solver", "Solvers", "Algorithm", "Options"),
    *("Experiments", "Version", "Machine", "Value"),
)
_MACHINE_FACTS = {"cpu": "CPU", "cores": "Cores", "memory_gb": "Memory (GB)", "system": "System"}
_LOCATION = ("source", "n", "alphabet", "run", "experiment")  # the columns that `_location` reads
_MOST_NAMED = 8
_MOST_CAUSES = 5  # for each solver and status
_LONGEST_CAUSE = 300


def find_errors(runs: pd.DataFrame) -> list[str]:
    """A sentence for each length above a proved bound, and each conflict with published values."""
    runs = runs.assign(bound=upper_bounds(runs).mask(runs["status"] == "infeasible", -1))
    return _contradictions(runs) + _conflicts_with_best_known(runs)


def _contradictions(runs: pd.DataFrame) -> list[str]:
    columns = ["solver", "problem", "status", "length", "bound", "instance", *_LOCATION]
    solutions = runs[runs["instance"] != ""]
    lengths, bounds = [], []
    run: Any
    for run in solutions[columns].itertuples():
        if pd.notna(run.length):
            lengths.append(Claim(run.instance, run.problem, run.length, run))
        if pd.notna(run.bound):
            bounds.append(Claim(run.instance, run.problem, run.bound, run))
    # In the order of the runs, so that the errors of one experiment stand together.
    exceeded = sorted(exceeded_bounds(lengths, bounds), key=lambda pair: pair[0].origin.Index)
    errors = []
    for length, bound in exceeded:
        finder, claimant = length.origin, bound.origin
        claim = "the optimum is" if claimant.status == "optimal" else "no solution is longer than"
        claim = "there is no solution" if bound.value < 0 else f"{claim} {bound.value:.0f}"
        errors.append(
            f"{finder.solver} found length {length.value:.0f}, but {claimant.solver} claims that "
            f"{claim}, on {_location(finder)}."
        )
    return errors


def _conflicts_with_best_known(runs: pd.DataFrame) -> list[str]:
    """An LCS may be longer than the published bound, but no shorter than the published length.

    Each run gets its own sentence here, where `exceeded_bounds` would give one for an instance.
    """
    too_long = runs[on_published_problem(runs) & (runs["length"] > runs["best_known_bound"])]
    too_tight = runs[runs["bound"] < runs["best_known_length"]]
    return [
        f"{run.solver} found length {run.length:.0f}, but the published bound is "
        f"{run.best_known_bound:.0f}, on {_location(run)}."
        for run in too_long.itertuples()
    ] + [
        f"{run.solver} claims that no solution is longer than {run.bound:.0f}, but the published "
        f"length is {run.best_known_length:.0f}, on {_location(run)}."
        for run in too_tight.itertuples()
    ]


def find_warnings(runs: pd.DataFrame, record: Record) -> list[str]:
    """Sentences on failed runs, mixed versions of a solver, and incomplete experiments."""
    warnings = []
    failed = runs[runs["status"] == "error"]
    if len(failed):
        solvers = some_of(failed["solver"].unique().tolist())
        warnings.append(
            f"{count_of(len(failed), 'run')} failed ({solvers}); the report lists the causes."
        )
    versions = _runs_of_mixed_versions(runs).groupby("algorithm")["code_version"].nunique()
    if len(versions):
        solvers = some_of([f"{name} ({count} versions)" for name, count in versions.items()])
        warnings.append(
            f"The results of {solvers} come from different versions of the code, so their times "
            "may not be comparable; the report lists the runs of each version."
        )
    done = runs["experiment"].value_counts()
    if incomplete := [
        f"{name} has {done.get(name, 0):,} of {count_of(config['planned_runs'], 'run')}"
        for name, config in record.experiments.items()
        if done.get(name, 0) < config["planned_runs"]
    ]:
        warnings.append(f"Incomplete: {some_of(incomplete)}. Run the same command to go on.")
    return warnings


def _runs_of_mixed_versions(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of the algorithms that ran under several versions, whatever their labels.

    Each solver has a version of its own, so it means nothing that two solvers differ in it.
    """
    runs = _versioned(runs)
    return runs[runs.groupby("algorithm")["code_version"].transform("nunique") > 1]


def _versioned(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs whose result could depend on the code."""
    return runs[(runs["code_version"] != "") & ~runs["status"].isin(NOT_RUN)]


def setup_sections(runs: pd.DataFrame, record: Record, names: FileNames) -> list[PageSection]:
    """A section for each table of the set-up that has rows."""
    frames = {
        "Solvers": _solvers(runs),
        "Runs without a result": _failures(runs),
        "Code versions": _mixed_versions(runs),
        "Machines": _machines(runs, record.machines),
        "Machine and versions": _session_facts(record.sessions),
    }
    sections = []
    for title, frame in frames.items():
        if not frame.empty:
            table = table_from_frame(title, frame, text=_TEXT_COLUMNS)
            named = NamedTable(names.new("tables", title.lower()), table)
            sections.append(PageSection(title, _SETUP, tables=[named]))
    return sections


def _solvers(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each label, or several if it stands for different solvers.

    The columns of versions and of experiments are left out where the record has only one.
    """
    identity = ["solver", "algorithm", "options", "solver_key"]
    rows = []
    for (label, algorithm, options, _), own in runs.groupby(identity, sort=False):
        versions = some_of(_versioned(own)["code_version"].unique().tolist())
        experiments = some_of(own["experiment"].unique().tolist())
        rows.append([label, algorithm, options, versions, experiments])
    table = pd.DataFrame(rows, columns=["Solver", "Algorithm", "Options", "Version", "Experiments"])
    if _versioned(runs)["code_version"].nunique() < 2:
        table = table.drop(columns="Version")
    if runs["experiment"].nunique() < 2:
        table = table.drop(columns="Experiments")
    return table


def _failures(runs: pd.DataFrame) -> pd.DataFrame:
    """The most frequent causes of runs without a result, for each status and solver."""
    killed = (runs["status"] == "time_limit") & runs["length"].isna() & (runs["error"] != "")
    lost = runs[killed | runs["status"].isin(WITHOUT_RESULT)]
    rows = []
    for (status, solver), own in lost.groupby(["status", "solver"], observed=True):
        counts = own["error"].value_counts(sort=False).sort_values(ascending=False, kind="stable")
        first = {str(run.error): run for run in own.drop_duplicates("error").itertuples()}
        start = [solver, status_words(str(status))]
        for cause, count in counts.iloc[:_MOST_CAUSES].items():
            rows.append([*start, _shortened(str(cause)), _location(first[str(cause)]), count])
        if others := counts.iloc[_MOST_CAUSES:].sum():
            rows.append([*start, "other causes, in runs.csv", "", others])
    return pd.DataFrame(rows, columns=["Solver", "Status", "Cause", "First seen", "Runs"])


def _shortened(text: str) -> str:
    """Cuts out the middle, as a traceback ends with what matters."""
    half = _LONGEST_CAUSE // 2
    return text if len(text) <= _LONGEST_CAUSE else f"{text[:half]} … {text[-half:]}"


def _mixed_versions(runs: pd.DataFrame) -> pd.DataFrame:
    groups = _runs_of_mixed_versions(runs).groupby(["algorithm", "code_version"])
    rows = [[version, ", ".join(own["solver"].unique()), len(own)] for (_, version), own in groups]
    return pd.DataFrame(rows, columns=["Version", "Solvers", "Runs"])


def _machines(runs: pd.DataFrame, machines: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """Empty unless there are several, as `_session_facts` describes a single machine."""
    rows = []
    for name, own in runs[runs["machine"] != ""].groupby("machine"):
        facts = [machines.get(str(name), {}).get(fact, "") for fact in _MACHINE_FACTS]
        rows.append([name, *facts, len(own), ", ".join(own["experiment"].unique())])
    columns = ["Machine", *_MACHINE_FACTS.values(), "Runs", "Experiments"]
    return pd.DataFrame(rows if len(rows) > 1 else [], columns=columns)


def _session_facts(sessions: list[dict[str, Any]]) -> pd.DataFrame:
    """Each fact that the invocations recorded, with all the values that it took."""
    facts = pd.json_normalize(sessions).drop(columns="started", errors="ignore")
    rows = [
        [str(name).split(".")[-1], "; ".join(dict.fromkeys(map(str, facts[name].dropna())))]
        for name in facts
    ]
    return pd.DataFrame([row for row in rows if row[1]], columns=["Property", "Value"])


def _location(run: Any) -> str:
    instance = run.source or f"n = {run.n}, alphabet = {run.alphabet}"
    return f"{instance}, run {run.run} of {run.experiment}"


def some_of(names: list[str]) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
