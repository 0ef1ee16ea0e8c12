"""`run` and `merge`: the harness from Python."""

import os
import warnings
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, overload

from rflcs import InputError
from rflcs_experiments.config.loading import Config
from rflcs_experiments.config.schema import settings_of
from rflcs_experiments.planning.estimate import Estimate
from rflcs_experiments.planning.invocation import Invocation
from rflcs_experiments.record.contradictions import ContradictionError
from rflcs_experiments.record.frame import Record, load, record_of
from rflcs_experiments.record.merge import merge_records
from rflcs_experiments.report import ReportOutcome, write_report

Folder = str | os.PathLike[str]
Configs = Config | Sequence[Config]


@overload
def run(config: Configs = (), *, dry_run: Literal[False] = False, **settings: Any) -> Record: ...
@overload
def run(config: Configs = (), *, dry_run: Literal[True], **settings: Any) -> Estimate: ...
def run(  # type: ignore[misc]
    config: Configs = (),
    *,
    out: Folder | None = None,
    profile: str = "standard",
    runs: int | None = None,
    time_limit: float | str | None = None,
    memory_limit: float | str | None = None,
    seed: int | None = None,
    solvers: Any = (),
    where: Mapping[str, Any] | str | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    rerun: str | Sequence[str] = (),
    dry_run: bool = False,
    no_report: bool = False,
) -> Record | Estimate:
    """Do what is left of some experiments, write their report, and return the folder's record.

    Args:
        config: A mapping, a path, a shipped name, or a list of these. Without one, the whole
            dissertation.
        out: The folder of results, by default results/PROFILE.
        profile: "quick", "standard", "reference" or "full".
        runs, time_limit, memory_limit, seed: These override the config's. A limit may have a unit.
        solvers: The solvers to run in place of the config's: names, functions or mappings, as in
            a config. A label that the config has keeps that solver.
        where: Which points to run, such as `{"n": 512}` or `{"file": "*/256_*"}`.
        jobs: How many runs to do at once, by default one a core.
        scheduler: The address of a Dask scheduler, or a Dask client or cluster.
        rerun: The stored runs to do again: solvers by label or name, "failed", "stale" or "all".
        dry_run: Only estimate what is left, and run and write nothing.
        no_report: Store the runs, and write no report.

    Returns:
        The `Record`, or with `dry_run` an `Estimate`. A run that fails is a row with the status
        `error`, and a warning.

    Raises:
        InputError: A config or a keyword has a mistake. Nothing has run then, unless it is
            an unknown metric: that shows once the runs are stored and reported.
        ContradictionError: Results contradict each other. They are stored and reported first.
        KeyboardInterrupt: On Ctrl-C, once the finished runs are stored and reported.
    """
    settings = settings_of(
        out=out,
        profile=profile,
        runs=runs,
        time_limit=time_limit,
        memory_limit=memory_limit,
        seed=seed,
        solvers=_listed(solvers),
        where=where,
        jobs=jobs,
        scheduler=_address(scheduler),
        rerun=_listed(rerun),
        no_report=no_report,
    )
    invocation = Invocation(_listed(config), settings)
    if dry_run:
        return invocation.estimate()
    outcome = invocation.carry_out()
    if outcome.interrupted:
        raise KeyboardInterrupt
    for warning in outcome.warnings():
        warnings.warn(warning, stacklevel=2)
    if outcome.report:
        _pass_on(outcome.report)
    return record_of(outcome.history)


def merge(*folders: Folder | Sequence[Folder], out: Folder, no_report: bool = False) -> Record:
    """Join records into a new one in `out`, with its report. The inputs are only read.

    Experiments of one name become one, and a run that several records have counts once.

    Args:
        folders: Two or more folders of results, or lists of them.
        out: A folder that holds no record yet.
        no_report: Write only the record.

    Returns:
        The new record.

    Raises:
        InputError: A folder holds no record, or `out` holds one.
        ContradictionError: The records contradict each other. Nothing is written then.
    """
    paths = []
    for item in folders:
        if isinstance(item, str | os.PathLike):
            paths.append(Path(item))
        else:
            paths += [Path(folder) for folder in item]
    merge_records(paths, Path(out))
    if not no_report:
        _pass_on(write_report(out))
    return load(out)


def _listed(given: Any) -> list[Any]:
    """One item may stand for a list of it, and None for an empty one."""
    if given is None:
        return []
    if isinstance(given, Collection) and not isinstance(given, str | Mapping):
        return list(given)
    return [given]


def _address(scheduler: Any) -> Any:
    """The address of a Dask cluster or client. Anything else is returned as it is."""
    if hasattr(scheduler, "scheduler_address"):
        return scheduler.scheduler_address
    connection = getattr(scheduler, "scheduler", None)
    return getattr(connection, "address", scheduler)


def _pass_on(report: ReportOutcome) -> None:
    """Give the caller a report's warnings, and raise its first error."""
    for warning in report.warnings:
        warnings.warn(warning, stacklevel=3)
    if not report.errors:
        return
    message = report.errors[0]
    if not report.contradicted:
        raise InputError(f"{message} The runs are stored in {report.index.parent}.")
    if len(report.errors) > 1:
        message += f" {report.index} lists all {len(report.errors):,}."
    raise ContradictionError(message)
