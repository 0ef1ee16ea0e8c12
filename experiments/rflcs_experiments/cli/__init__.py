"""The `rflcs` command. Each subcommand is a module with `add_parser` and `run`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from rflcs import RflcsError, __version__
from rflcs.errors import unknown_name

_COMMANDS = ("solve", "check", "run", "sweep", "merge", "report", "solvers", "generate")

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
    """Run a command line and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the locale
    try:
        arguments = _parse(list(sys.argv[1:] if argv is None else argv))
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
    except RflcsError as error:
        return _fail(str(error), USER_ERROR)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return _fail(f"{where}{error.strerror or error}", USER_ERROR)


def _parse(words: list[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="rflcs",
        description="Solvers and experiments for the repetition-free longest common subsequence.",
    )
    parser.add_argument("--version", action="version", version=f"rflcs {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS:
        import_module(f"{__name__}.{name}").add_parser(subparsers)
    if words and not words[0].startswith("-") and words[0] not in _COMMANDS:
        parser.error(unknown_name("command", words[0], _COMMANDS))
    arguments, strays = parser.parse_known_args(words or ["--help"])
    if strays:
        command = subparsers.choices.get(words[0], parser)
        flag = next((word.split("=")[0] for word in strays if word.startswith("-")), None)
        if flag is None:
            command.error(f"unexpected argument {strays[0]!r}")
        command.error(unknown_name("option", flag, command._option_string_actions))
    return arguments


def _fail(message: str, status: int) -> int:
    print(f"rflcs: {message}", file=sys.stderr)
    return status
