"""`rflcs report`: figures, tables and pages from a folder's record."""

import argparse
import sys
from pathlib import Path
from typing import Any

_MOST_ERRORS_PRINTED = 10


def add_parser(subparsers: Any) -> None:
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
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from rflcs_experiments.report import write_report

    outcome = write_report(arguments.folder, overlay=arguments.overlay)
    for warning in outcome.warnings:
        print(f"rflcs: warning: {warning}", file=sys.stderr)
    for error in outcome.errors[:_MOST_ERRORS_PRINTED]:
        print(f"rflcs: error: {error}", file=sys.stderr)
    if (more := len(outcome.errors) - _MOST_ERRORS_PRINTED) > 0:
        print(f"rflcs: error: and {more:,} more contradictions", file=sys.stderr)
    print(outcome.index)
    return 1 if outcome.errors else 0
