"""The commands that work on a folder of results: `rflcs run`, `merge`, `report` and `archive`."""

import shlex
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rflcs import InputError
from rflcs_experiments.cli import FAILED, INTERRUPTED, Subparsers
from rflcs_experiments.config.values import megabytes, seconds, whole_number

if TYPE_CHECKING:
    from rflcs_experiments.config.loading import Config
    from rflcs_experiments.report import ReportOutcome

# How many contradictions are printed. The report's page lists them all.
_ERRORS_AFTER_RUN = 5
_ERRORS_AFTER_REPORT = 10


def add_run(subparsers: Subparsers) -> None:
    """Add `rflcs run` to the commands."""
    parser = subparsers.add_parser(
        "run",
        help="run experiments from YAML configs, or resume them",
        description="Run experiments and write their report. The same command again resumes.",
    )
    parser.add_argument(
        "configs",
        nargs="*",
        metavar="CONFIG",
        help="a file, a folder, or a shipped config, section (5.6), table (C.5) or figure "
        "(default: the whole dissertation)",
    )
    parser.add_argument(
        "--profile",
        type=str.lower,
        choices=("quick", "standard", "reference", "full"),
        default="standard",
        help="which of a config's `profiles` to apply (default: standard)",
    )
    parser.add_argument(
        "--solvers",
        nargs="+",
        action="extend",
        help="run these in place of the config's: its own labels, or as in auto,mine.py:solve",
    )
    parser.add_argument(
        "--where",
        action="append",
        metavar="NAME=VALUES",
        help="run only these points, as in n=512, alphabet=n/8,n/4, n=256..1024 or 'file=*/256_*'",
    )
    add_running_flags(parser, "results/PROFILE")
    parser.set_defaults(run=_run)


def _run(arguments: Namespace) -> int:
    return run_configs(arguments.configs, arguments)


def add_running_flags(parser: ArgumentParser, default_out: str) -> None:
    """Add the flags that `run` and `sweep` share. The help shows `default_out` for `--out`."""
    add = parser.add_argument
    count = flag_type(_count)
    add("--out", type=Path, metavar="DIR", help=f"the folder of results (default: {default_out})")
    add("--runs", type=count, metavar="N", help="instances a point")
    add("--seed", type=flag_type(whole_number), metavar="S", help="of instances and solvers")
    add("--time-limit", type=flag_type(seconds), metavar="S", help="seconds a run")
    add("--memory-limit", type=flag_type(megabytes), metavar="MB", help="megabytes a run")
    add("-j", "--jobs", type=count, metavar="N", help="runs at once (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add(
        "--rerun",
        action="append",
        default=[],
        metavar="WHAT",
        help="redo stored runs: solvers by label or name, `failed`, `stale` or `all`",
    )
    add("--dry-run", action="store_true", help="count the runs left, and estimate their time")
    add("--no-report", action="store_true", help="store the runs, and write no report")


def flag_type(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """Wrap `parse` as a `type` for argparse, which would replace its error by "invalid value"."""

    def parsed(text: str) -> Any:
        try:
            return parse(text)
        except InputError as error:
            raise ArgumentTypeError(str(error)) from None

    return parsed


def _count(text: str) -> int:
    count = whole_number(text)
    if count < 1:
        raise InputError(f"expected at least 1, not {text}")
    return count


def run_configs(
    configs: Sequence["Config"],
    arguments: Namespace,
    once_locked: Callable[[], object] = lambda: None,
) -> int:
    """Do what is left of some experiments, and print a summary.

    Args:
        configs: As for `rflcs_experiments.run`.
        arguments: The parsed flags of `add_running_flags`.
        once_locked: Called when this process has the folder of results to itself.

    Returns:
        The exit status.

    Raises:
        InputError: A config or a flag has a mistake.
    """
    from rflcs_experiments.config.schema import Settings, settings_of
    from rflcs_experiments.planning.invocation import Invocation

    flags = {name: getattr(arguments, name, None) for name in Settings.model_fields}
    invocation = Invocation(configs, settings_of(**flags))
    if arguments.dry_run:
        print(invocation.estimate())
        return 0
    outcome = invocation.carry_out(once_locked)
    stored = outcome.statuses.total()
    summary = f"{stored:,} of {outcome.planned:,} runs stored, {outcome.new:,} of them new"
    if stored:
        counts = [f"{count:,} {status}" for status, count in outcome.statuses.most_common()]
        summary += f": {', '.join(counts)}"
    print(summary)
    for warning in outcome.warnings():
        _tell(warning)
    contradicted = _print_report(outcome.report, invocation.folder)
    if outcome.interrupted:
        return INTERRUPTED
    if contradicted or outcome.failures or outcome.unsettled:
        return FAILED
    return 0


def _print_report(report: "ReportOutcome | None", folder: Path) -> bool:
    """Say where the report is and what it found, and return whether it found errors."""
    if report is None:
        looks_like_flag = str(folder).startswith("-")
        word = shlex.quote(f"./{folder}" if looks_like_flag else str(folder))
        print(f"The runs are in {folder}; `rflcs report {word}` writes their report")
        return False
    for warning in report.warnings:
        _tell(f"warning: {warning}")
    for contradiction in report.errors[:_ERRORS_AFTER_RUN]:
        _tell(f"error: {contradiction}")
    print(f"Figures and tables are in {folder / 'figures'} and {folder / 'tables'}")
    print(f"Open {report.index} to see them all")
    return bool(report.errors)


def add_merge(subparsers: Subparsers) -> None:
    """Add `rflcs merge` to the commands."""
    parser = subparsers.add_parser(
        "merge",
        help="join the results of several machines or people",
        description="Join records into a new one, and write its report. Experiments of one name "
        "are joined, and a run counts once. The exit status is 1 if they contradict each other.",
    )
    parser.add_argument("folders", nargs="+", type=Path, metavar="DIR", help="left as it is")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="a new folder")
    parser.add_argument("--no-report", action="store_true", help="write only the record")
    parser.set_defaults(run=_merge)


def _merge(arguments: Namespace) -> int:
    from rflcs_experiments.record.contradictions import ContradictionError
    from rflcs_experiments.record.merge import merge_records
    from rflcs_experiments.report import write_report

    try:
        merge_records(arguments.folders, arguments.out)
    except ContradictionError as error:
        _tell(str(error))
        return FAILED
    report = None if arguments.no_report else write_report(arguments.out)
    return FAILED if _print_report(report, arguments.out) else 0


def add_report(subparsers: Subparsers) -> None:
    """Add `rflcs report` to the commands."""
    parser = subparsers.add_parser(
        "report",
        help="rebuild the figures, tables and pages of a folder of results",
        description="Rebuild the CSV files, figures, tables and pages from runs.jsonl alone. The "
        "exit status is 1 if results contradict each other, or the best known values.",
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="the --out folder of a run")
    parser.add_argument(
        "--overlay",
        action="store_true",
        help="draw the dissertation's values on the figures that name a published table "
        "(the profile reference does so by itself)",
    )
    parser.set_defaults(run=_report)


def _report(arguments: Namespace) -> int:
    from rflcs_experiments.report import write_report

    outcome = write_report(arguments.folder, overlay=arguments.overlay)
    for warning in outcome.warnings:
        _tell(f"warning: {warning}")
    for error in outcome.errors[:_ERRORS_AFTER_REPORT]:
        _tell(f"error: {error}")
    more = len(outcome.errors) - _ERRORS_AFTER_REPORT
    if more > 0:
        _tell(f"error: and {more:,} more contradictions")
    print(outcome.index)
    return FAILED if outcome.errors else 0


def add_archive(subparsers: Subparsers) -> None:
    """Add `rflcs archive` to the commands."""
    parser = subparsers.add_parser(
        "archive",
        help="pack results for publication, with their config and your solvers",
        description="Pack the record, the versions, the configs, the files that they name and "
        "those that the runs read, and list them. Unpacked anywhere, the configs run.",
    )
    add = parser.add_argument
    add("folder", metavar="DIR", type=Path, help="the --out folder of a run")
    add("--out", type=Path, required=True, metavar="FILE.zip", help="a new file")
    add("--add", nargs="+", action="extend", default=[], type=Path, metavar="FILE", help="pack too")
    parser.set_defaults(run=_archive)


def _archive(arguments: Namespace) -> int:
    from rflcs_experiments.record.archive import write_archive

    archive = write_archive(arguments.folder, arguments.out, arguments.add)
    print(f"{arguments.out} holds:")
    for name, size in archive.packed.items():
        print(f"{size:>13,} bytes  {name}")
    for path, reason in archive.left_out.items():
        _tell(f"left out {path}, as {reason}; --add packs it")
    return 0


def _tell(message: str) -> None:
    sys.stdout.flush()  # keeps the order of the lines where both streams go to one file
    print(f"rflcs: {message}", file=sys.stderr)
