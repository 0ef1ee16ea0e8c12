"""A folder of results as a data frame, read from its `runs.jsonl` alone."""

from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from rflcs.errors import listing
from rflcs_experiments.record.experiment import Entry, Experiment, PlannedRun, Point, with_settings
from rflcs_experiments.record.history import History, Line, existing_history
from rflcs_experiments.record.reuse import results

# pandas and matplotlib stay out of the workers, which start sooner and are smaller without them.
if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Fields: TypeAlias = dict[str, Any]  # of a run's row, by column

COLUMNS: dict[str, Any] = {
    "experiment": str,
    "n": int,
    "alphabet": int,
    "run": int,
    "instance": str,
    "source": str,
    "solver": str,
    "algorithm": str,
    "problem": str,
    "exact": bool,
    "status": str,
    "length": float,
    "upper_bound": float,
    "seconds": float,
    "cpu_seconds": float,
    "peak_mb": float,
    "time_limit": float,
    "error": str,
    "code_version": str,
    "options": str,
    "machine": str,
    "memory_limit": float,
    "generator": str,
}
# These follow from the other columns. A parameter or an option may have one of their names.
DERIVED = ("gap", "hit", "time_to_best")
PUBLISHED = (
    *("file", "published_length", "published_bound", "published_seconds"),
    *("best_known_length", "best_known_bound"),
)
# For figures and tables only. `written` is `Point.written`; `rflcs_plots` explains the last two.
DETAILS = (
    *("solver_key", "series", "varied", "parameters", "written", "trace", "matches"),
    *("#point_key", "#anytime"),
)

# No parameter, option or statistic may take these names.
RESERVED = frozenset((*COLUMNS, *PUBLISHED, *DETAILS, "fraction"))

_TRACED_RUN = ["experiment", "solver", "instance", "run"]
_MOST_SUMMARIZED = 6  # experiments, and solvers of each


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """The runs in a folder of results, and the tables and figures of them.

    Attributes:
        runs: A row for each run of each experiment's latest plan that has a result. Its columns are
            `COLUMNS` and `DERIVED`, then the other parameters, the varied options, the best known
            values and the statistics. Missing numbers are NaN, and missing text is empty.
        experiments: The resolved config of each experiment, by name.
        sessions: A description of each invocation.
        machines: A description of each value of the column `machine`.
        details: The columns `DETAILS` of each run.
        retimed: As in `History`.
    """

    runs: "pd.DataFrame"
    experiments: dict[str, dict[str, Any]]
    sessions: list[dict[str, Any]]
    machines: dict[str, dict[str, Any]] = field(default_factory=dict)
    details: "pd.DataFrame | None" = None
    retimed: list[dict[str, Any]] = field(default_factory=list)

    @property
    def detailed(self) -> "pd.DataFrame":
        """The runs with the columns `DETAILS`, which figures and tables need."""
        return self.runs if self.details is None else self.runs.join(self.details)

    @cached_property
    def traces(self) -> "pd.DataFrame":
        """A row for each moment at which a run's length or bound improved."""
        import pandas as pd

        traced = self.detailed.reindex(columns=[*_TRACED_RUN, "trace"]).dropna(subset="trace")
        rows = []
        for *run, trace in traced.itertuples(index=False):
            rows += [(*run, *moment) for moment in trace]
        types = dict.fromkeys(("seconds", "length", "upper_bound"), float)
        return pd.DataFrame(rows, columns=[*_TRACED_RUN, *types]).astype(types)

    def table(self, *, data: bool = False, **keys: Any) -> "pd.DataFrame":
        """Make a table of the runs.

        Args:
            data: Return the table's data for scripts, as in its file `NAME.data.csv`.
            keys: Those of a table in a config. It needs no name.

        Returns:
            The rows and columns that a report would print, with unrounded numbers. If a column's
            cells say more than a number, such as "≥ 5.5", their text follows at the end. The
            table's note is in `attrs["note"]`.

        Raises:
            InputError: A key or a name is unknown, a value is bad, or no run is left to show.
        """
        from rflcs_experiments.record.views import table_of

        return table_of(self.detailed, self._with_experiments(keys), data=data)

    def figure(self, **keys: Any) -> "Figure":
        """Draw a figure of the runs.

        Args:
            keys: Those of a figure in a config. It needs no name.

        Returns:
            A matplotlib figure, to show in a notebook, change or save.

        Raises:
            InputError: A key or a name is unknown, a value is bad, or no run is left to show.
        """
        from rflcs_experiments.record.views import figure_of

        return figure_of(self.detailed, self._with_experiments(keys))

    def _with_experiments(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        """Unless the keys say otherwise, draw on all experiments but those that tune a solver."""
        names = [
            name
            for name in self.runs["experiment"].unique()
            if self.experiments[name].get("role", "test") == "test"
        ]
        return {**keys, "experiments": keys.get("experiments") or names}

    def __repr__(self) -> str:
        from rflcs_plots.labels import count_of
        from rflcs_plots.summary import status_counts

        total = count_of(len(self.runs), "run")
        lines = [f"Record of {total}: {status_counts(self.runs)}".removesuffix(": ")]
        for name in list(self.experiments)[:_MOST_SUMMARIZED]:
            own = self.runs[self.runs["experiment"] == name]
            solvers = listing(own["solver"].unique(), _MOST_SUMMARIZED) or "no solver"
            lines.append(f"  {name}: {count_of(len(own), 'run')} of {solvers}")
        others = len(self.experiments) - _MOST_SUMMARIZED
        if others > 0:
            lines.append(f"  and {count_of(others, 'more experiment')}")
        lines.append("See .runs, .table(...) and .figure(...)")
        return "\n".join(lines)


def load(folder: str | PathLike[str]) -> Record:
    """Read the record in a folder of results. A run may be writing to it meanwhile.

    Args:
        folder: The `--out` folder of a run, a sweep or a merge.

    Returns:
        Its runs, experiments, sessions and machines.

    Raises:
        InputError: The folder holds no record, or one of a newer format.
    """
    return record_of(existing_history(Path(folder)))


def record_of(history: History) -> Record:
    """The `Record` of a `history` that has been read already."""
    import pandas as pd

    experiments = [Experiment(**stored) for stored in history.experiments.values()]
    axes = [axis for experiment in experiments for axis in _axes(experiment)]
    rows = pd.DataFrame(_rows(history, experiments))
    details = rows.reindex(columns=list(DETAILS))

    described = [name for name in dict.fromkeys([*axes, *PUBLISHED]) if name in rows]
    statistics = sorted(set(rows.columns) - RESERVED - set(described))
    runs = rows.reindex(columns=[*COLUMNS, *described, *statistics])
    nullable = {name: "Int64" for name in ("n", "alphabet") if runs[name].isna().any()}
    runs = runs.astype(COLUMNS | nullable)
    derived = _derived_columns(runs.join(details))
    for position, (name, column) in enumerate(derived.items(), len(COLUMNS)):
        runs.insert(position, f"run_{name}" if name in axes else name, column)

    aliases = history.machine_names()
    runs["machine"] = runs["machine"].replace(aliases)
    machines = {name: facts for name, facts in history.machines().items() if name not in aliases}
    return Record(runs, history.experiments, history.sessions, machines, details, history.retimed)


def _derived_columns(runs: "pd.DataFrame") -> "dict[str, pd.Series]":
    from rflcs_plots.runs import GAP, HIT, against_best_length, times_to_best

    against_best = against_best_length(runs)
    return {
        "gap": against_best[GAP],
        "hit": against_best[HIT].astype("boolean"),
        "time_to_best": times_to_best(runs),
    }


def _axes(experiment: Experiment) -> list[str]:
    """The names of its varied options, and of its points' parameters but for n and the alphabet."""
    parameters = [name for point in experiment.points for name in point.model_extra or ()]
    options = [name for entry in experiment.solvers for name in entry.varied]
    return list(dict.fromkeys(parameters + options))


def _rows(history: History, experiments: list[Experiment]) -> list[Fields]:
    lookalikes = _Lookalikes()
    rows = []
    for experiment in experiments:
        taken = RESERVED.union(DERIVED, _axes(experiment))
        of_entry = {entry.label: _entry_fields(entry) for entry in experiment.solvers}
        of_point = {point.identity: lookalikes.fields_of(point) for point in experiment.points}
        for run, line in results(history, experiment):
            row = _statistics(line, taken)
            row |= of_point[run.point.identity]
            row |= of_entry[run.entry.label]
            row |= _run_fields(run, line)
            row["experiment"] = experiment.name
            row["memory_limit"] = experiment.memory_limit or line.get("mb_limit")
            rows.append(row)
    return rows


def row_of(run: PlannedRun, line: Line) -> Fields:
    """The fields of one run, of which `rflcs_plots.metrics` can work out any metric but the gap.

    Args:
        run: The planned run.
        line: Its result, as `reuse.results` gives it.
    """
    described = _point_fields(run.point) | _entry_fields(run.entry) | _run_fields(run, line)
    return _statistics(line, RESERVED.union(DERIVED, described)) | described


def _run_fields(run: PlannedRun, line: Line) -> Fields:
    return {
        "problem": run.point.problem or run.entry.problem,
        "run": run.number,
        "instance": line.get("instance", ""),
        "status": line["status"],
        "length": line.get("length"),
        "upper_bound": line.get("bound"),
        "seconds": line.get("seconds"),
        "cpu_seconds": line.get("cpu"),
        "peak_mb": line.get("mb"),
        "time_limit": line["limit"],
        "error": line.get("error", ""),
        "code_version": line.get("code", ""),
        "machine": line.get("machine", ""),
        "trace": line.get("trace"),
        "matches": line.get("matches"),
    }


def _statistics(line: Line, taken: Container[str]) -> Fields:
    return {_free_name(name, taken): value for name, value in line.get("stats", {}).items()}


def _free_name(statistic: str, taken: Container[str]) -> str:
    """A statistic's column, which never displaces another.

    >>> [_free_name(name, {"n"}) for name in ("nodes", "n", "stat_n")]
    ['nodes', 'stat_n', 'stat_stat_n']
    """
    stem = statistic
    while stem not in taken and stem.startswith("stat_"):
        stem = stem.removeprefix("stat_")
    return f"stat_{statistic}" if stem in taken else statistic


def _entry_fields(entry: Entry) -> Fields:
    return {
        **entry.varied,
        "solver": entry.label,
        "algorithm": entry.algorithm,
        "exact": entry.exact,
        "options": with_settings("", entry.options),
        "solver_key": entry.key,
        "series": entry.series or entry.label,
        "varied": " ".join(entry.varied),
        "#anytime": entry.is_anytime,
    }


def _point_fields(point: Point) -> Fields:
    fields = dict(point.parameters)
    if point.published:
        values = zip(PUBLISHED, point.published.model_dump().values(), strict=True)
        fields |= {name: value for name, value in values if value is not None}
    return fields | {
        "source": point.source or "",
        "generator": point.generator,
        "parameters": " ".join(point.cell),
        "written": point.written,
        # Each file has a key of its own, and those of a group or of a size make one point.
        "#point_key": repr(sorted(point.cell.items())) if point.source else point.key,
    }


class _Lookalikes:
    """Tells apart different points that would be displayed alike.

    The record holds no folders, so the parameters a/pair.txt and b/pair.txt both read "pair.txt".
    The second becomes "pair.txt (2)".
    """

    def __init__(self) -> None:
        self._keys_shown_as: dict[str, list[str]] = defaultdict(list)

    def fields_of(self, point: Point) -> Fields:
        fields = _point_fields(point)
        if point.source:
            return fields
        keys = self._keys_shown_as[with_settings(point.generator, point.parameters)]
        if point.key not in keys:
            keys.append(point.key)
        if copy := keys.index(point.key):
            name = _name_to_number(point, keys[0])
            fields[name] = f"{fields[name]} ({copy + 1})"
        return fields


def _name_to_number(point: Point, other_key: str) -> str:
    """The column that most likely hides the difference between a point and its lookalike."""
    same_generator = point.key.partition("/")[0] == other_key.partition("/")[0]
    texts = [name for name, value in point.parameters.items() if isinstance(value, str)]
    return texts[0] if same_generator and texts else "generator"
