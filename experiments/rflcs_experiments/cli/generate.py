"""`rflcs generate`: a random instance, in the public benchmark's format."""

import argparse
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from rflcs import InputError, RflcsError
from rflcs.arrays import Ints
from rflcs_experiments.cli import grid_flags
from rflcs_experiments.cli.run_flags import flag_type
from rflcs_experiments.config.quantities import whole_number

_SYMBOLS_A_WRITE = 2**16


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "generate",
        help="print a random instance",
        description="Print the instance that an experiment with this seed uses for this run.",
    )
    grid_flags.add_grid_flags(parser)
    whole = flag_type(whole_number)
    parser.add_argument("--seed", type=whole, default=0, metavar="S")
    parser.add_argument("--run", type=whole, default=0, dest="number", metavar="R", help="from 0")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from rflcs_experiments.config.generators import generated_points

    with grid_flags.without_places():
        grid, _ = grid_flags.document_of_flags(grid_flags.grid_of(arguments))
        points = generated_points(grid, Path())
        point, other = next(points), next(points, None)
    if other is not None:
        name = next(k for k in [*grid, *point.parameters] if point.cell.get(k) != other.cell.get(k))
        raise InputError(f"--{name} takes one value here")
    try:
        with redirect_stdout(sys.stderr):  # a user's generator may print
            pair = point.recipe.make(arguments.seed, arguments.number)
    except RflcsError:
        raise
    except Exception as error:
        raise InputError(f"the generator failed: {type(error).__name__}: {error}") from None
    print(2, pair.alphabet)
    for sequence in (pair.x, pair.y):
        _print_sequence(sequence)
    return 0


def _print_sequence(symbols: Ints) -> None:
    print(len(symbols))
    for start in range(0, len(symbols), _SYMBOLS_A_WRITE):
        words = " ".join(map(str, symbols[start : start + _SYMBOLS_A_WRITE].tolist()))
        sys.stdout.write(f" {words}" if start else words)
    print()
