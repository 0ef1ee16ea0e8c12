"""`rflcs run`: do the experiments of configs, or what is left of them, and report."""

import argparse
from typing import Any

from rflcs_experiments.cli.run_flags import add_running_flags, require_fork


def add_parser(subparsers: Any) -> None:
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
    add_running_flags(parser, "results/PROFILE")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    require_fork()
    from rflcs_experiments.cli.run_outcome import carry_out

    return carry_out(arguments.configs, arguments)
