"""The commands that take a grid of random instances as flags: `rflcs sweep` and `generate`.

The flags are turned into a config's YAML, so that they are read and checked as a config is.
"""

import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from itertools import count
from pathlib import Path
from typing import Any

import rflcs
from rflcs import InputError, RflcsError
from rflcs.errors import unknown_name
from rflcs.jit import Ints
from rflcs_experiments.cli import Subparsers
from rflcs_experiments.cli.run import add_running_flags, flag_type, require_fork, run_configs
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
}
_PROBLEM_AXES = {
    "at_most": "how often a symbol may occur; inf is no limit (default: 1)",
    "reversals": "how many disjoint segments of y may be reversed (default: 0)",
}
_IMPLIED_GENERATORS = {
    "reps": "repeats",
    "exponent": "zipf",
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
    add("--solvers", nargs="+", action="extend", required=True, help=example)
    varied = "an option, for each solver that has it, as in restarts=1,4,16"
    add("--vary", action="append", default=[], metavar="NAME=VALUES", help=varied)
    add("--seed", type=flag_type(whole_number), default=0)
    add("--name", default="sweep", help="of the experiment (default: sweep)")
    add_running_flags(parser, "results/NAME")
    parser.set_defaults(run=_sweep)


def _sweep(arguments: Namespace) -> int:
    require_fork()
    from rflcs_experiments.config.resolve import Source

    with _without_line_numbers():
        document, text = _as_document(_config(arguments))
        arguments.out = arguments.out or Path("results", arguments.name)
        path = arguments.out / f"{arguments.name}.yaml"
        source = Source(document, arguments.name, Path(), path)
        return run_configs([source], arguments, once_locked=lambda: _save(text, path))


def _save(text: str, path: Path) -> None:
    if path.exists() and path.read_bytes() != text.encode():  # it may hold the user's edits
        backups = (path.with_name(f"{path.name}.{number}") for number in count(1))
        path.rename(next(backup for backup in backups if not backup.exists()))
    path.write_bytes(text.encode())
    print(f"The config is saved as {path}")


def _config(arguments: Namespace) -> dict[str, Any]:
    if not re.fullmatch(r"\w[\w.-]{0,99}", arguments.name):
        raise InputError(f"--name takes letters, digits and . - _, not {arguments.name!r}")
    solvers = [_solver(text) for text in _split_list(arguments.solvers)]
    for name, words in map(_split_assignment, arguments.vary):
        _vary(solvers, name, _parse_values([words]))
    settings = ("name", "runs", "seed", "time_limit", "memory_limit")
    return {
        **{key: value for key in settings if (value := getattr(arguments, key)) is not None},
        "instances": _grid(arguments)
        | {
            key: _parse_values(words) for key in _PROBLEM_AXES if (words := getattr(arguments, key))
        },
        "solvers": [item["solver"] if list(item) == ["solver"] else item for item in solvers],
    }


def _solver(text: str) -> dict[str, Any]:
    name, *settings = re.split(r":(?=[\w-]+\s*=)", text)
    if ":" in name and name.partition(":")[0].lower() in (s.name for s in rflcs.solvers()):
        raise InputError(f"expected SOLVER:OPTION=VALUE, not {text!r}")
    options = {k: _parse_value(v) for k, v in map(_split_assignment, settings)}
    return {"python" if ":" in name else "solver": name, **options}


def _vary(solvers: list[dict[str, Any]], name: str, values: list[Any]) -> None:
    known = [_option_names(item) for item in solvers]
    varied = [item for item, own in zip(solvers, known, strict=True) if own is None or name in own]
    if not varied:
        names = [option for own in known for option in own or ()]
        raise InputError(f"--vary: {unknown_name('option of these solvers', name, names)}")
    for item in varied:
        item.setdefault("vary", {})[name] = list(values)


def _option_names(item: dict[str, Any]) -> Sequence[str] | None:
    """The options that a solver takes, or None for a function that takes any."""
    from rflcs_experiments.config.user_code import user_function

    if "solver" in item:
        return list(rflcs.get_solver(item["solver"]).options)
    signature = user_function(item["python"], Path()).signature
    return None if signature is None or signature.takes_any else signature.names[2:]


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
        point, other = next(points), next(points, None)
    if other is not None:
        name = next(k for k in [*grid, *point.parameters] if point.cell.get(k) != other.cell.get(k))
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
        words = " ".join(map(str, symbols[start : start + _SYMBOLS_PER_WRITE].tolist()))
        sys.stdout.write(f" {words}" if start else words)
    print()


def _add_grid_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--generator",
        help="uniform, repeats, zipf, related or FILE.py:FUNCTION (default: as the flags imply)",
    )
    for name, meaning in _PARAMETERS.items():
        add(f"--{name}", nargs="+", action="extend", help=meaning)
    add("--param", action="append", default=[], metavar="NAME=VALUES", help="of your own generator")


def _grid(arguments: Namespace) -> dict[str, Any]:
    given = {name: words for name in _PARAMETERS if (words := getattr(arguments, name))}
    given |= {name: [words] for name, words in map(_split_assignment, arguments.param)}
    generator = arguments.generator
    if generator is None:
        if ("n" in given) == ("reps" in given):
            raise InputError("give either --n or --reps")
        implied = (_IMPLIED_GENERATORS[name] for name in given if name in _IMPLIED_GENERATORS)
        generator = next(implied, "uniform")
    grid = {"generator": {"python": generator} if ":" in generator else generator}
    return grid | {name: _parse_values(words) for name, words in given.items()}


def _split_assignment(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name.strip() or not value.strip():
        raise InputError(f"expected NAME=VALUES, not {text!r}")
    return name.strip(), value


def _parse_values(words: list[str]) -> list[Any]:
    return [_parse_value(part) for part in _split_list(words)]


def _parse_value(text: str) -> Any:
    """As a config would read it. A range or a typo stays text, for the config's own checks."""
    from rflcs_experiments.config.document import parse_documents, plain

    if not re.fullmatch(r"[\w.+-]*|\[.*\]", text.strip()) or re.match(r"0\d", text):
        return text
    return plain(parse_documents(f"value: {text}", "flags")[0]["value"])


def _split_list(words: list[str]) -> list[str]:
    """Split at commas, but not at those within brackets or in 1,000, which is then refused."""
    pieces = re.split(r",(?![^\[]*\]|0\d)", ",".join(words))
    return [piece.strip() for piece in pieces if piece.strip()]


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
