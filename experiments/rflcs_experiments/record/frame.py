"""A folder of results as a data frame, read from its `runs.jsonl` alone."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rflcs_experiments.record.experiment import Entry, Experiment, Point, with_settings
from rflcs_experiments.record.history import History, existing_history
from rflcs_experiments.record.reuse import results

if TYPE_CHECKING:  # pandas stays out of the workers, whose pages every fork must copy
    import pandas as pd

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
PUBLISHED = (
    *("file", "published_length", "published_bound", "published_seconds"),
    *("best_known_length", "best_known_bound"),
)
# For figures and tables only. `written` is `Point.written`.
DETAILS = ("solver_key", "series", "varied", "parameters", "written", "trace", "matches")

# No parameter, option or statistic may take these names.
RESERVED = frozenset((*COLUMNS, *PUBLISHED, *DETAILS, "fraction"))

_TRACED_RUN = ["experiment", "solver", "instance", "run"]


@dataclass(frozen=True, eq=False)
class Record:
    """`runs` has a row for each run of each experiment's latest plan that has a result.

    Its columns are `COLUMNS`, then the other parameters, the varied options, the best known values
    and the statistics. Missing numbers are NaN and missing text is empty. `experiments` maps each
    name to its resolved config, `sessions` describes each invocation, and `machines` the values of
    the column `machine`.
    """

    runs: "pd.DataFrame"
    experiments: dict[str, dict[str, Any]]
    sessions: list[dict[str, Any]]
    machines: dict[str, dict[str, Any]] = field(default_factory=dict)
    details: "pd.DataFrame | None" = field(default=None, repr=False)

    @property
    def detailed(self) -> "pd.DataFrame":
        """The runs with the columns `DETAILS`, which figures and tables need."""
        return self.runs if self.details is None else self.runs.join(self.details)

    @cached_property
    def traces(self) -> "pd.DataFrame":
        """A row for each moment at which a run's length or bound improved."""
        import pandas as pd

        runs = self.detailed.reindex(columns=[*_TRACED_RUN, "trace"]).dropna(subset="trace")
        rows = [(*run, *point) for *run, trace in runs.itertuples(index=False) for point in trace]
        values = dict.fromkeys(("seconds", "length", "upper_bound"), float)
        return pd.DataFrame(rows, columns=[*_TRACED_RUN, *values]).astype(values)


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
    rows = pd.DataFrame([row for experiment in experiments for row in _rows(history, experiment)])
    known = dict.fromkeys([*(name for e in experiments for name in _axes(e)), *PUBLISHED])
    statistics = sorted(set(rows.columns) - RESERVED - set(known))
    extra = [name for name in known if name in rows and name not in COLUMNS] + statistics
    runs = rows.reindex(columns=[*COLUMNS, *extra])
    absent = {name: "Int64" for name in ("n", "alphabet") if runs[name].isna().any()}
    runs = runs.astype(COLUMNS | absent)
    same = history.machine_names()
    runs["machine"] = runs["machine"].replace(same)
    machines = {name: facts for name, facts in history.machines().items() if name not in same}
    details = rows.reindex(columns=list(DETAILS))
    return Record(runs, history.experiments, history.sessions, machines, details)


def _axes(experiment: Experiment) -> list[str]:
    parameters = (name for point in experiment.points for name in point.model_extra or ())
    return list(dict.fromkeys([*parameters, *(n for e in experiment.solvers for n in e.varied)]))


def _rows(history: History, experiment: Experiment) -> Iterator[dict[str, Any]]:
    taken = RESERVED.union(_axes(experiment))
    column = cache(lambda name: _free_name(name, taken))
    of_entry = {id(entry): _entry_fields(entry) for entry in experiment.solvers}
    of_point = {id(point): _point_fields(point) for point in experiment.points}
    for run, line in results(history, experiment):
        stats = line.get("stats", {})
        yield {
            **{column(name): value for name, value in stats.items()},
            **of_point[id(run.point)],
            **of_entry[id(run.entry)],
            "experiment": experiment.name,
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
            "memory_limit": experiment.memory_limit or line.get("mb_limit"),
            "error": line.get("error", ""),
            "code_version": line.get("code", ""),
            "machine": line.get("machine", ""),
            "trace": line.get("trace"),
            "matches": line.get("matches"),
        }


def _free_name(statistic: str, taken: Container[str]) -> str:
    """A statistic's column, which never displaces another.

    >>> [_free_name(name, {"n"}) for name in ("nodes", "n", "stat_n")]
    ['nodes', 'stat_n', 'stat_stat_n']
    """
    stem = statistic
    while stem not in taken and stem.startswith("stat_"):
        stem = stem.removeprefix("stat_")
    return f"stat_{statistic}" if stem in taken else statistic


def _entry_fields(entry: Entry) -> dict[str, Any]:
    return {
        **entry.varied,
        "solver": entry.label,
        "algorithm": entry.algorithm,
        "exact": entry.exact,
        "options": with_settings("", entry.options),
        "solver_key": entry.key,
        "series": entry.series or entry.label,
        "varied": " ".join(entry.varied),
    }


def _point_fields(point: Point) -> dict[str, Any]:
    published = point.published.model_dump().values() if point.published else ()
    return {
        **point.parameters,
        **{name: v for name, v in zip(PUBLISHED, published, strict=False) if v is not None},
        "source": point.source or "",
        "generator": point.generator,
        "parameters": " ".join(point.cell),
        "written": point.written,
    }
