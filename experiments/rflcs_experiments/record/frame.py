"""A folder of results as a data frame, read from its `runs.jsonl` alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rflcs import InputError
from rflcs_experiments.record.experiment import Experiment
from rflcs_experiments.record.history import FILE_NAME, History, read_history

if TYPE_CHECKING:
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
}


@dataclass(frozen=True, eq=False)
class Record:
    """`runs` has a row for each stored run of each experiment's latest plan.

    Its columns are `COLUMNS`, then `reps` where that generator is used, then one for each
    statistic. Missing numbers are NaN and missing text is empty. `experiments` maps each name to
    its resolved config (`Experiment.stored`), and `sessions` describes each invocation.
    """

    runs: "pd.DataFrame"
    experiments: dict[str, dict[str, Any]]
    sessions: list[dict[str, Any]]


def load(folder: str | PathLike[str]) -> Record:
    """Read the record in a folder of results. A run may be writing to it meanwhile."""
    import pandas as pd  # not in the workers, whose every page a fork must copy

    folder = Path(folder)
    if not (folder / FILE_NAME).is_file():
        raise InputError(f"{folder} holds no {FILE_NAME}: name the --out folder of an `rflcs run`")
    history = read_history(folder)
    runs = pd.DataFrame(list(_rows(history)))
    extra = sorted(set(runs.columns) - set(COLUMNS), key=lambda name: (name != "reps", name))
    runs = runs.reindex(columns=[*COLUMNS, *extra]).astype(COLUMNS)
    return Record(runs, history.experiments, history.sessions)


def _rows(history: History) -> Iterator[dict[str, Any]]:
    for name, stored in history.experiments.items():
        for key, entry, point, number in Experiment(**stored).planned():
            line = history.runs.get(key)
            if line is None:
                continue
            yield {
                **line.get("stats", {}),
                **({"reps": point.reps} if point.reps else {}),
                "experiment": name,
                "n": point.n,
                "alphabet": point.alphabet,
                "run": number,
                "instance": line.get("instance", ""),
                "source": point.source or "",
                "solver": entry.label,
                "algorithm": entry.algorithm,
                "problem": entry.problem,
                "exact": entry.exact,
                "status": line["status"],
                "length": line.get("length"),
                "upper_bound": line.get("bound"),
                "seconds": line.get("seconds"),
                "cpu_seconds": line.get("cpu"),
                "peak_mb": line.get("mb"),
                "time_limit": line.get("limit"),
                "error": line.get("error", ""),
                "code_version": line.get("code", ""),
            }
