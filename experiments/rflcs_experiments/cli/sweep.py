"""The commands that take a grid of random instances as flags: `rflcs sweep` and `generate`.

The flags are turned into a config's YAML, so that they are read and checked as a config is.
"""

import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from itertools import count
from pathlib import Path
from typing import Any

import rflcs
from rflcs import InputError, RflcsError
from rflcs.errors import unknown_name
from rflcs.runtime.jit import Ints
from rflcs_experiments.cli import Subparsers
from rflcs_experiments.cli.run import add_running_flags, flag_type, run_configs
from rflcs_experiments.config.shorthand import (
    parse_values,
    solver_item,
    split_assignment,
    split_list,
)
from rflcs_experiments.config.values import whole_number

_PARAMETERS = {
    "n": "the length of the sequences",
    "alphabet": "the number of symbols, or a share as in n/8",
    "m": "uniform, zipf: the second sequence's length, or as in 4n",
    "reps": "repeats, in place of --n: each symbol occurs 1 to REPS times",
    "exponent": "zipf (default: 1)",
    "deletions": "related: a rate for each symbol (default: 0.1)",
    "duplications": "related (default: 0.1)",
    "inversions": "related (default: 0.01)",
    "planted": "related: the number of long, disjoint inversions (default: 0)",
    "depth": "nested, in place of --n: each symbol occurs 2^DEPTH times",
}
_PROBLEM_AXES = {
    "at_most": "how often a symbol may occur; inf is no limit (default: 1)",
    "reversals": "how many disjoint segments of y may be reversed (default: 0)",
}
_IMPLIED_GENERATORS = {
    "reps": "repeats",
    "exponent": "zipf",
    "depth": "nested",
    **dict.fromkeys(("deletions", "duplications", "inversions", "planted"), "related"),
}
_SYMBOLS_PER_WRITE = 2**16  # a long sequence is never held as one string


def add_sweep(subparsers: Subparsers) -> None:
    """Add `rflcs sweep` to the commands."""
    parser = subparsers.add_parser(
        "sweep",
        help="compare solvers on a grid given by flags",
        description="Run solvers on a grid of random instances. A flag of the grid takes values "
        "and ranges, as in 256,512 or 64..1024x2 or n/8..n:n/8. The config is saved as NAME.yaml.",
    )
    _add_grid_flags(parser)
    add = parser.add_argument
    for name, meaning in _PROBLEM_AXES.items():
        add(f"--{name.replace('_', '-')}", nargs="+", action="extend", help=meaning)
    example = "as in lcs-rr,branch-and-cut:elimination=false,mine.py:solve"
    add(
        "--solvers",
        nargs="+",
        action="extend",
        required=True,
        dest="listed",
        metavar="SOLVERS",
        help=example,
    )
    varied = "an option, for each solver that has it, as in restarts=1,4,16"
    add("--vary", action="append", default=[], metavar="NAME=VALUES", help=varied)
    tuned = "an option whose best value is found on other instances first, as in width=1..512x2"
    add("--tune", action="append", default=[], metavar="NAME=VALUES", help=tuned)
    add("--trials", type=flag_type(whole_number), metavar="N", help="of --tune (default: 80)")
    add("--name", default="sweep", help="of the experiment (default: sweep)")
    add_running_flags(parser, "results/NAME")
    parser.set_defaults(run=_sweep)


def _sweep(arguments: Namespace) -> int:
    from rflcs_experiments.config.resolve import Source

    with _without_line_numbers():
        document, text = _as_document(_config(arguments))
        arguments.out = arguments.out or Path("results", arguments.name)
        path = arguments.out / f"{arguments.name}.yaml"
        source = Source(document, arguments.name, Path(), path)
        return run_configs([source], arguments, once_locked=lambda: _save(text, path))


def _save(text: str, path: Path) -> None:
    """Write the config. An earlier one is kept under a number, as it may hold the user's edits."""
    if path.exists() and path.read_bytes() != text.encode():
        for number in count(1):
            backup = path.with_name(f"{path.name}.{number}")
            if not backup.exists():
                path.rename(backup)
                break
    path.write_bytes(text.encode())
    print(f"The config is saved as {path}")


def _config(arguments: Namespace) -> dict[str, Any]:
    if not re.fullmatch(r"\w[\w.-]{0,99}", arguments.name):
        raise InputError(f"--name takes letters, digits and . - _, not {arguments.name!r}")
    config: dict[str, Any] = {"name": arguments.name, "seed": 0}
    for key in ("runs", "seed", "time_limit", "memory_limit"):
        if getattr(arguments, key) is not None:
            config[key] = getattr(arguments, key)
    config["instances"] = _grid(arguments)
    for key in _PROBLEM_AXES:
        if words := getattr(arguments, key):
            config["instances"][key] = parse_values(words)
    if arguments.trials is not None:
        if not arguments.tune:
            raise InputError("--trials needs --tune")
        config["tuning"] = {"trials": arguments.trials}
    config["solvers"] = _solvers(arguments)
    return config


def _solvers(arguments: Namespace) -> list[Any]:
    items = [solver_item(text) for text in split_list(arguments.listed)]
    for key in ("vary", "tune"):
        for assignment in getattr(arguments, key):
            option, words = split_assignment(assignment)
            for item in _solvers_with(option, items, flag=f"--{key}"):
                item.setdefault(key, {})[option] = parse_values([words])
    return [_shortened(item) for item in items]


def _shortened(item: dict[str, Any]) -> Any:
    """A solver of the library that has no options is written as its name alone."""
    return item["solver"] if list(item) == ["solver"] else item


def _solvers_with(option: str, items: list[dict[str, Any]], flag: str) -> list[dict[str, Any]]:
    """The solvers that take an option. It is a mistake if none does."""
    takers = []
    other_options: list[str] = []
    for item in items:
        names = _option_names(item)
        if names is None or option in names:
            takers.append(item)
        else:
            other_options += names
    if not takers:
        raise InputError(
            f"{flag}: {unknown_name('option of these solvers', option, other_options)}"
        )
    return takers


def _option_names(item: dict[str, Any]) -> Sequence[str] | None:
    """The options that a solver takes, or None for a function that takes any."""
    from rflcs_experiments.config.user_code import user_function

    if "solver" in item:
        return list(rflcs.get_solver(item["solver"]).options)
    signature = user_function(item["python"], Path()).signature
    if signature is None or signature.takes_any:
        return None
    return signature.names[2:]  # the first two are x and y


def add_generate(subparsers: Subparsers) -> None:
    """Add `rflcs generate` to the commands."""
    parser = subparsers.add_parser(
        "generate",
        help="print a random instance",
        description="Print the instance that an experiment with this seed uses for this run.",
    )
    _add_grid_flags(parser)
    whole = flag_type(whole_number)
    parser.add_argument("--seed", type=whole, default=0, metavar="S")
    parser.add_argument("--run", type=whole, default=0, dest="number", metavar="R", help="from 0")
    parser.set_defaults(run=_generate)


def _generate(arguments: Namespace) -> int:
    from rflcs_experiments.config.instances import generated_grid

    with _without_line_numbers():
        grid, _ = _as_document(_grid(arguments))
        points = generated_grid(grid, Path()).points
        point = next(points)
        other = next(points, None)
    if other is not None:
        for name in [*grid, *point.parameters]:
            if point.cell.get(name) != other.cell.get(name):
                raise InputError(f"--{name} takes one value here")
    try:
        with redirect_stdout(sys.stderr):  # a user's generator may print
            pair = point.recipe.make(arguments.seed, arguments.number, {}).pair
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
    for start in range(0, len(symbols), _SYMBOLS_PER_WRITE):
        portion = symbols[start : start + _SYMBOLS_PER_WRITE].tolist()
        words = " ".join(map(str, portion))
        sys.stdout.write(f" {words}" if start else words)
    print()


def _add_grid_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--generator",
        help="uniform, repeats, zipf, related, nested or FILE.py:FUNCTION "
        "(default: as the flags imply)",
    )
    for name, meaning in _PARAMETERS.items():
        add(f"--{name}", nargs="+", action="extend", help=meaning)
    add("--param", action="append", default=[], metavar="NAME=VALUES", help="of your own generator")


def _grid(arguments: Namespace) -> dict[str, Any]:
    """The `instances` that the flags of `_add_grid_flags` describe."""
    axes = {}
    for name in _PARAMETERS:
        if words := getattr(arguments, name):
            axes[name] = parse_values(words)
    for assignment in arguments.param:
        name, text = split_assignment(assignment)
        axes[name] = parse_values([text])
    generator = arguments.generator or _implied_generator(axes)
    if ":" in generator:
        return {"generator": {"python": generator}, **axes}
    return {"generator": generator, **axes}


def _implied_generator(parameters: Collection[str]) -> str:
    if ("n" in parameters) == ("reps" in parameters):
        raise InputError("give either --n or --reps")
    for name in parameters:
        if name in _IMPLIED_GENERATORS:
            return _IMPLIED_GENERATORS[name]
    return "uniform"


def _as_document(config: dict[str, Any]) -> tuple[Any, str]:
    """The config as its YAML is read, and that YAML."""
    import yaml

    from rflcs_experiments.config.document import parse_documents

    text = yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True)
    return parse_documents(text, "flags")[0], text


@contextmanager
def _without_line_numbers() -> Iterator[None]:
    """Take the line number out of a config's error, as the user wrote flags and no file."""
    from rflcs_experiments.config.document import ConfigError

    try:
        yield
    except ConfigError as error:
        raise InputError(re.sub(r"^flags:\d+: ", "", str(error))) from None
