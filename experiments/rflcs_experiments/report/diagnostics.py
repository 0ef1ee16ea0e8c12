"""What a reader must know before trusting the numbers.

The errors and warnings open a report. The tables of solvers, failures and machines close it.
"""

import shlex
from typing import Any

import pandas as pd

from rflcs_experiments.record import Record
from rflcs_experiments.record.contradictions import Claim, exceeded_bounds
from rflcs_experiments.record.provenance import release_of
from rflcs_experiments.report.outline import Configs, FileNames, NamedTable, PageSection, Topic
from rflcs_experiments.report.speeds import Speeds
from rflcs_plots.labels import count_of
from rflcs_plots.runs import NOT_RUN, WITHOUT_RESULT, on_published_problem, upper_bounds
from rflcs_plots.summary import status_words
from rflcs_plots.tables.table import table_from_frame

_SETUP = Topic("setup", "Solvers, failures and machines")
# These columns are text, even where every cell looks like a number.
_TEXT_COLUMNS = (
    "Solver",
    "Solvers",
    "Algorithm",
    "Options",
    "Experiments",
    "Version",
    "Machine",
    "Value",
)
_MACHINE_FACTS = {"cpu": "CPU", "cores": "Cores", "memory_gb": "Memory (GB)", "system": "System"}
_LOCATION = ("source", "n", "alphabet", "run", "experiment")  # the columns that `_location` reads
_MOST_NAMED = 8
_MOST_CAUSES = 5  # for each solver and status
_LONGEST_CAUSE = 300
_NO_SOLUTION = -1  # the bound of a run that proves that there is none


def find_errors(runs: pd.DataFrame) -> list[str]:
    """A sentence for each length above a proved bound, and each conflict with published values."""
    runs = runs.assign(bound=upper_bounds(runs).mask(runs["status"] == "infeasible", _NO_SOLUTION))
    return _contradictions(runs) + _conflicts_with_best_known(runs)


def _contradictions(runs: pd.DataFrame) -> list[str]:
    columns = ["solver", "problem", "status", "length", "bound", "instance", *_LOCATION]
    lengths = []
    bounds = []
    run: Any
    for run in runs.loc[runs["instance"] != "", columns].itertuples():
        if pd.notna(run.length):
            lengths.append(Claim(run.instance, run.problem, run.length, run))
        if pd.notna(run.bound):
            bounds.append(Claim(run.instance, run.problem, run.bound, run))
    conflicts = [
        (length.origin, bound.origin) for length, bound in exceeded_bounds(lengths, bounds)
    ]
    # In the order of the runs, so that the errors of one experiment stand together.
    conflicts.sort(key=lambda runs: runs[0].Index)
    return [
        f"{finder.solver} found length {finder.length:.0f}, but {claimant.solver} claims that "
        f"{_claim(claimant)}, on {_location(finder)}."
        for finder, claimant in conflicts
    ]


def _claim(run: Any) -> str:
    if run.bound == _NO_SOLUTION:
        return "there is no solution"
    if run.status == "optimal":
        return f"the optimum is {run.bound:.0f}"
    return f"no solution is longer than {run.bound:.0f}"


def _conflicts_with_best_known(runs: pd.DataFrame) -> list[str]:
    """An LCS may be longer than the published bound, but no shorter than the published length.

    Each run gets its own sentence here, where `exceeded_bounds` would give one for an instance.
    """
    too_long = runs[on_published_problem(runs) & (runs["length"] > runs["best_known_bound"])]
    too_tight = runs[runs["bound"] < runs["best_known_length"]]
    errors = []
    for run in too_long.itertuples():
        errors.append(
            f"{run.solver} found length {run.length:.0f}, but the published bound is "
            f"{run.best_known_bound:.0f}, on {_location(run)}."
        )
    for run in too_tight.itertuples():
        errors.append(
            f"{run.solver} claims that no solution is longer than {run.bound:.0f}, but the "
            f"published length is {run.best_known_length:.0f}, on {_location(run)}."
        )
    return errors


def find_warnings(runs: pd.DataFrame, configs: Configs, at_risk: list[str] | None) -> list[str]:
    """Sentences on failed runs, mixed versions of a solver, and incomplete experiments.

    `at_risk` is from `Speeds.verdicts_at_risk`. If it is given, the releases' speeds are known.
    """
    warnings = [
        _on_failures(runs),
        _on_verdicts(at_risk or []),
        _on_versions(runs, releases_are_compared=at_risk is not None),
        _on_incomplete(runs, configs),
    ]
    return [warning for warning in warnings if warning]


def _on_failures(runs: pd.DataFrame) -> str:
    failed = runs[runs["status"] == "error"]
    if failed.empty:
        return ""
    solvers = some_of(failed["solver"].unique().tolist())
    return f"{count_of(len(failed), 'run')} failed ({solvers}); the report lists the causes."


def _on_verdicts(at_risk: list[str]) -> str:
    if not at_risk:
        return ""
    statements = " ".join(f'"{statement}"' for statement in at_risk)
    return (
        "The times come from several machines or versions, and at one speed the verdict could "
        f"change on: {statements}"
    )


def _on_versions(runs: pd.DataFrame, *, releases_are_compared: bool) -> str:
    """If a sample has compared the releases, only the versions within one release count."""
    mixed = _runs_of_mixed_versions(runs)
    mixed = mixed.assign(release="")
    if releases_are_compared:
        mixed["release"] = mixed["code_version"].map(release_of)
    in_release = mixed.groupby(["algorithm", "release"])["code_version"].nunique()
    versions = in_release[in_release > 1].groupby("algorithm").sum()
    if versions.empty:
        return ""
    solvers = some_of([f"{name} ({count} versions)" for name, count in versions.items()])
    return (
        f"The results of {solvers} come from different versions of the code, so their times "
        "may not be comparable; the report lists the runs of each version."
    )


def _on_incomplete(runs: pd.DataFrame, configs: Configs) -> str:
    stored = runs["experiment"].value_counts()
    incomplete = []
    for name, config in configs.items():
        done = stored.get(name, 0)
        if done < config["planned_runs"]:
            incomplete.append(f"{name} has {done:,} of {count_of(config['planned_runs'], 'run')}")
    if not incomplete:
        return ""
    return f"Incomplete: {some_of(incomplete)}. Run the same command to go on."


def _runs_of_mixed_versions(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of the algorithms that ran under several versions, whatever their labels.

    Each solver has a version of its own, so it means nothing that two solvers differ in it.
    """
    runs = _versioned(runs)
    return runs[runs.groupby("algorithm")["code_version"].transform("nunique") > 1]


def _versioned(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs whose result could depend on the code."""
    return runs[(runs["code_version"] != "") & ~runs["status"].isin(NOT_RUN)]


def setup_section(
    runs: pd.DataFrame, record: Record, speeds: Speeds, names: FileNames
) -> PageSection:
    """The section with those tables of the set-up that have rows."""
    frames = {
        "Solvers": _solvers(runs),
        "Flags that varied the configs": _flags(record.experiments),
        "Runs without a result": _failures(runs),
        "Code versions": _mixed_versions(runs),
        "Machines": _machines(runs, record.machines),
        "Time of the same runs, again over stored": speeds.ratios,
        "Machine and versions": _session_facts(record.sessions),
    }
    section = PageSection(_SETUP.title, _SETUP)
    for title, frame in frames.items():
        if not frame.empty:
            table = table_from_frame(title, frame, text=_TEXT_COLUMNS)
            section.tables.append(NamedTable(names.new("tables", title.lower()), table))
    return section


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


def _flags(configs: Configs) -> pd.DataFrame:
    experiments_with: dict[str, list[str]] = {}
    for name, config in configs.items():
        if flags := config.get("flags"):
            experiments_with.setdefault(shlex.join(flags), []).append(name)
    rows = [[flags, ", ".join(names)] for flags, names in experiments_with.items()]
    return pd.DataFrame(rows, columns=["Flags", "Experiments"])


def _failures(runs: pd.DataFrame) -> pd.DataFrame:
    """The most frequent causes of runs without a result, for each status and solver."""
    killed = (runs["status"] == "time_limit") & runs["length"].isna() & (runs["error"] != "")
    lost = runs[killed | runs["status"].isin(WITHOUT_RESULT)]
    rows = []
    for (status, solver), own in lost.groupby(["status", "solver"], observed=True):
        causes = [same for _, same in own.groupby("error", sort=False)]
        causes.sort(key=len, reverse=True)
        words = status_words(str(status))
        for same in causes[:_MOST_CAUSES]:
            first = same.iloc[0]
            rows.append([solver, words, shortened(first.error), _location(first), len(same)])
        if others := sum(map(len, causes[_MOST_CAUSES:])):
            rows.append([solver, words, "other causes, in runs.csv", "", others])
    return pd.DataFrame(rows, columns=["Solver", "Status", "Cause", "First seen", "Runs"])


def shortened(text: str) -> str:
    """Cuts out the middle, as a traceback ends with what matters."""
    if len(text) <= _LONGEST_CAUSE:
        return text
    half = _LONGEST_CAUSE // 2
    return f"{text[:half]} … {text[-half:]}"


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
    table = pd.DataFrame(rows, columns=columns)
    return table if len(table) > 1 else table.head(0)


def _session_facts(sessions: list[dict[str, Any]]) -> pd.DataFrame:
    """Each fact that the invocations recorded, with all the values that it took."""
    facts = pd.json_normalize(sessions).drop(columns="started", errors="ignore")
    rows = []
    for path, column in facts.items():
        name = str(path).rpartition(".")[-1]
        if values := "; ".join(dict.fromkeys(map(str, column.dropna()))):
            rows.append([name, values])
    return pd.DataFrame(rows, columns=["Property", "Value"])


def _location(run: Any) -> str:
    instance = run.source or f"n = {run.n}, alphabet = {run.alphabet}"
    return f"{instance}, run {run.run} of {run.experiment}"


def some_of(names: list[str]) -> str:
    """The first few names, and how many more there are."""
    named = ", ".join(names[:_MOST_NAMED])
    more = len(names) - _MOST_NAMED
    return f"{named} and {more} more" if more > 0 else named
