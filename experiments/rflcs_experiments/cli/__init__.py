"""The `rflcs` command: it parses the arguments, calls the library, and gives an exit status.

Every command's parser is built at each start. So these modules import pydantic, pandas and
matplotlib only inside the functions that need them.
"""

import argparse
import atexit
import gc
import io
import json
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn, TypeAlias

import rflcs
from rflcs.errors import unknown_name
from rflcs_experiments.garbage import rare_garbage_collection

Subparsers: TypeAlias = "argparse._SubParsersAction[Any]"

# Exit statuses. The last two are those of a process that SIGINT or SIGPIPE ends.
FAILED = 1
USER_ERROR = 2
INTERRUPTED = 130
_BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    """Reports a mistake in one line. Flags are never abbreviated, so a new one breaks no script."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**{"allow_abbrev": False, **settings})

    def error(self, message: str) -> NoReturn:
        self.exit(USER_ERROR, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line.

    Args:
        argv: The words after `rflcs`, by default those of `sys.argv`.

    Returns:
        The exit status. A mistake in the input is printed on standard error, not raised.
    """
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the locale
    words = sys.argv[1:] if argv is None else list(argv)
    atexit.register(gc.freeze)  # or Python would look for garbage once more as it exits
    try:
        with rare_garbage_collection():
            arguments = _parse(words)
            status = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except SystemExit as stop:
        if isinstance(stop.code, str):
            raise
        return stop.code or 0
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except BrokenPipeError:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except rflcs.RflcsError as error:
        return _fail(str(error), USER_ERROR)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return _fail(f"{where}{error.strerror or error}", USER_ERROR)


def _parse(words: list[str]) -> argparse.Namespace:
    from rflcs_experiments.cli import run, solve, sweep  # they import this module

    parser = _Parser(
        prog="rflcs",
        description="Solvers and experiments for the repetition-free longest common subsequence.",
    )
    parser.add_argument("--version", action="version", version=f"rflcs {rflcs.__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    solve.add_solve(subparsers)
    solve.add_check(subparsers)
    run.add_run(subparsers)
    sweep.add_sweep(subparsers)
    run.add_merge(subparsers)
    run.add_report(subparsers)
    run.add_archive(subparsers)
    _add_solvers(subparsers)
    sweep.add_generate(subparsers)
    if words and not words[0].startswith("-") and words[0] not in subparsers.choices:
        parser.error(unknown_name("command", words[0], subparsers.choices))
    arguments, unknown = parser.parse_known_args(words or ["--help"])
    if unknown:
        command = subparsers.choices.get(words[0], parser)
        flags = [word for word in unknown if word.startswith("-")]
        if not flags:
            command.error(f"unexpected argument {unknown[0]!r}")
        flag = flags[0].partition("=")[0]
        command.error(unknown_name("option", flag, command._option_string_actions))
    return arguments


def _fail(message: str, status: int) -> int:
    print(f"rflcs: {message}", file=sys.stderr)
    return status


def _add_solvers(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser("solvers", help="list the solvers and their options")
    parser.add_argument("--json", action="store_true", help="print a list of objects")
    parser.set_defaults(run=_solvers)


def _solvers(arguments: argparse.Namespace) -> int:
    solvers = rflcs.solvers()
    if arguments.json:
        fields = ("name", "problem", "exact", "options", "summary")
        descriptions = []
        for solver in solvers:
            descriptions.append({field: getattr(solver, field) for field in fields})
        print(json.dumps(descriptions, indent=2))
        return 0
    width = max(len(solver.name) for solver in solvers)
    for solver in solvers:
        kind = "exact" if solver.exact else "heuristic"
        print(f"{solver.name:{width}}  {solver.problem:5}  {kind:9}  {solver.summary}")
        for name, default in solver.options.items():
            print(f"{'':{width + 22}}{name}: {json.dumps(default)}")
    return 0
