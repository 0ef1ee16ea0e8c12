"""`rflcs check`: whether a certificate proves its claim about two sequences."""

import argparse
import sys
from typing import Any

from rflcs import InputError
from rflcs.checker import CertificateError, check
from rflcs.formats.loading import STANDARD_INPUT
from rflcs_experiments.cli.solve import inputs

REJECTED = 1


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "check",
        help="check the certificate of a solve",
        description="Give the input as to `rflcs solve`. The exit status is 0 if the certificate "
        "proves its claim, and 1 if a step fails.",
    )
    inputs.add_arguments(parser)
    parser.add_argument(
        "--certificate", required=True, metavar="FILE", help="the proof; - is standard input"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    piped = arguments.certificate == STANDARD_INPUT
    if piped and not arguments.literal and STANDARD_INPUT in (arguments.inputs or [STANDARD_INPUT]):
        raise InputError("the certificate comes from standard input, so the sequences need a file")
    if piped and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("--certificate - needs a pipe or a file on standard input")
    x, y = inputs.read_pair(arguments)
    try:
        print(check(x.symbols, y.symbols, sys.stdin.buffer if piped else arguments.certificate))
    except CertificateError as error:
        print(f"rejected: {error}")
        return REJECTED
    return 0
