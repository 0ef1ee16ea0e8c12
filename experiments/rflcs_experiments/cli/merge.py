"""`rflcs merge`: join folders of results."""

import argparse
import sys
from pathlib import Path
from typing import Any


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "merge",
        help="join the results of several machines or people",
        description="Join records into a new one, and write its report. Experiments of one name "
        "are united, and a run counts once. The exit status is 1 if they contradict each other.",
    )
    parser.add_argument("folders", nargs="+", type=Path, metavar="DIR", help="left as it is")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="a new folder")
    parser.add_argument("--no-report", action="store_true", help="write only the record")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from rflcs_experiments.cli.run_outcome import FAILED, print_report
    from rflcs_experiments.record.merging import merge_records
    from rflcs_experiments.record.uniting import ContradictionError
    from rflcs_experiments.report import write_report

    try:
        merge_records(arguments.folders, arguments.out)
    except ContradictionError as error:
        print(f"rflcs: {error}", file=sys.stderr)
        return FAILED
    report = None if arguments.no_report else write_report(arguments.out)
    return FAILED if print_report(report, arguments.out) else 0
