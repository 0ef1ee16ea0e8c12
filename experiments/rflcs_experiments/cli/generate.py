"""`rflcs generate`: a random instance, in the public benchmark's format."""

import argparse
import sys
from typing import Any

import numpy as np

from rflcs import InputError, generate
from rflcs.arrays import Ints
from rflcs_experiments.cli.run_flags import flag_type
from rflcs_experiments.config.axes import axis_values
from rflcs_experiments.config.quantities import whole_number

_SYMBOLS_A_WRITE = 2**16


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "generate",
        help="print a random instance",
        description="Print the instance that an experiment with this seed uses for this run.",
    )
    whole = flag_type(whole_number)
    size = parser.add_mutually_exclusive_group(required=True)
    size.add_argument("--n", type=whole, help="the length of two uniform sequences")
    size.add_argument("--reps", type=whole, help="or: each symbol occurs 1 to REPS times")
    parser.add_argument("--alphabet", required=True, metavar="K", help="a number, or as in n/8")
    parser.add_argument("--seed", type=whole, default=0, metavar="S")
    parser.add_argument("--run", type=whole, default=0, dest="number", metavar="R", help="from 0")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    alphabet, seed, number = _alphabet(arguments), arguments.seed, arguments.number
    if arguments.reps is None:
        instance = generate.uniform(arguments.n, alphabet, seed=seed, run=number)
    else:
        instance = generate.repeats(alphabet, arguments.reps, seed=seed, run=number)
    print(2, alphabet)
    for sequence in (instance.x, instance.y):
        _print_sequence(np.asarray(sequence))
    return 0


def _alphabet(arguments: argparse.Namespace) -> int:
    try:
        alphabet, *more = axis_values(arguments.alphabet, arguments.n)
    except InputError as error:
        raise InputError(f"--alphabet: {error}") from None
    if more:
        raise InputError(f"--alphabet takes one value, not {arguments.alphabet!r}")
    return alphabet


def _print_sequence(symbols: Ints) -> None:
    print(len(symbols))
    for start in range(0, len(symbols), _SYMBOLS_A_WRITE):
        words = " ".join(map(str, symbols[start : start + _SYMBOLS_A_WRITE].tolist()))
        sys.stdout.write(f" {words}" if start else words)
    print()
