"""The flags that `run` and `sweep` share."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rflcs import InputError, UnavailableError
from rflcs_experiments.config.quantities import megabytes, seconds, whole_number


def flag_type(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """argparse would replace the parser's own message with "invalid value"."""

    def parsed(text: str) -> Any:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parsed


def add_running_flags(parser: argparse.ArgumentParser, default_out: str) -> None:
    add, count = parser.add_argument, flag_type(_count)
    add("--out", type=Path, metavar="DIR", help=f"the folder of results (default: {default_out})")
    add("--runs", type=count, metavar="N", help="instances a point")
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


def require_fork() -> None:
    if not hasattr(os, "fork"):
        raise UnavailableError("experiments need Linux or macOS; on Windows, use WSL")


def _count(text: str) -> int:
    count = whole_number(text)
    if count < 1:
        raise InputError(f"expected at least 1, not {text}")
    return count
