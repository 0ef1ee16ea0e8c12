"""`rflcs solve`: the user's own sequences, from files or from the command line."""

import argparse
import io
import sys
from contextlib import redirect_stdout
from pathlib import Path

from rflcs_experiments.cli import INTERRUPTED
from rflcs_experiments.cli.solve import inputs
from rflcs_experiments.cli.solve.all_pairs import solve_all_pairs
from rflcs_experiments.cli.solve.one_pair import solve_one_pair
from rflcs_experiments.cli.solve.outputs import check_outputs
from rflcs_experiments.cli.solve.settings import Settings

_EXAMPLES = """examples:
  rflcs solve --literal caadbd abacdad
  rflcs solve human.dcj mouse.dcj --try-reverse --plot dots.png
  rflcs solve genomes.txt --pick cat dog --chromosomes 1,2
  rflcs solve amborella.gb zamia.gb --circular
  rflcs solve viruses.gff --families clusters.tsv --all-pairs --plot heat-map.png"""


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "solve",
        help="solve your own sequences",
        description="Find a longest repetition-free common subsequence of your own sequences.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    inputs.add_arguments(parser).add_argument(
        "--all-pairs", action="store_true", help="a similarity matrix of all the sequences"
    )
    _add_solver_flags(parser.add_argument_group("solving"))
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print one JSON object")
    output.add_argument(
        "--plot", type=Path, metavar="OUT.png", help="draw the solution, or the similarity matrix"
    )
    output.add_argument(
        "--certificate",
        metavar="FILE",
        help="write a proof for `rflcs check`; - is standard output",
    )
    parser.set_defaults(run=run)


def _add_solver_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--solver", default="auto", metavar="NAME", help="see `rflcs solvers` (default: auto)")
    add("--time-limit", type=float, metavar="S", help="seconds for a pair (default: none)")
    add("--memory-limit", type=float, metavar="MB", help="default: half the machine's")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--threads", type=int, metavar="N", help="cores for a solver that can use several")
    add(
        "--option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="an option of the solver; may be repeated",
    )
    add("--try-reverse", action="store_true", help="try the second sequence reversed too")
    add("--circular", action="store_true", help="the optimum over all rotations of circles")


def run(arguments: argparse.Namespace) -> int:
    settings = Settings.from_arguments(arguments)
    check_outputs(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A symbol that the terminal cannot show must not cost the user the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    output = {"as_json": arguments.json, "plot": arguments.plot}
    if arguments.all_pairs:
        interrupted = solve_all_pairs(inputs.read_all(arguments), settings, **output)
    else:
        with redirect_stdout(sys.stderr if arguments.certificate == "-" else sys.stdout):
            interrupted = solve_one_pair(inputs.read_pair(arguments), settings, **output)
    return INTERRUPTED if interrupted else 0
