"""What `run`, `sweep` and `merge` tell the user."""

import argparse
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rflcs_experiments.cli import INTERRUPTED
from rflcs_experiments.config.loading import Config
from rflcs_experiments.config.settings import Settings, settings_of
from rflcs_experiments.planning.invocation import Invocation
from rflcs_experiments.planning.session import tell

if TYPE_CHECKING:
    from rflcs_experiments.report import ReportOutcome

FAILED = 1
_SHOWN_ERRORS = 5


def carry_out(
    configs: Sequence[Config],
    arguments: argparse.Namespace,
    once_locked: Callable[[], object] = lambda: None,
) -> int:
    flags = {name: getattr(arguments, name, None) for name in Settings.model_fields}
    invocation = Invocation(configs, settings_of(**flags))
    if arguments.dry_run:
        print(invocation.estimate())
        return 0
    outcome = invocation.carry_out(once_locked)
    counts = ", ".join(f"{count:,} {status}" for status, count in outcome.statuses.most_common())
    print(
        f"{outcome.statuses.total():,} of {outcome.planned:,} runs stored, "
        f"{outcome.new:,} of them new" + (f": {counts}" if counts else "")
    )
    for warning in outcome.warnings():
        tell(warning)
    failed = print_report(outcome.report, invocation.folder) or outcome.failures
    return INTERRUPTED if outcome.interrupted else FAILED if failed else 0


def print_report(report: "ReportOutcome | None", folder: Path) -> bool:
    """Returns whether the results contradict each other."""
    if report is None:
        word = shlex.quote(f"./{folder}" if str(folder).startswith("-") else str(folder))
        print(f"The runs are in {folder}; `rflcs report {word}` writes their report")
        return False
    for warning in report.warnings:
        tell(f"warning: {warning}")
    for contradiction in report.errors[:_SHOWN_ERRORS]:
        tell(f"error: {contradiction}")
    print(f"Figures and tables are in {folder / 'figures'} and {folder / 'tables'}")
    print(f"Open {report.index} to see them all")
    return bool(report.errors)
