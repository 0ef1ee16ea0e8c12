"""The flags that describe a generated grid, for `sweep` and `generate`."""

import argparse
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rflcs import InputError
from rflcs_experiments.config.documents import parse_documents
from rflcs_experiments.config.located import ConfigError, Keys, plain

_PARAMETERS = {
    "n": "the length of the sequences",
    "alphabet": "the number of symbols, or a share as in n/8",
    "m": "uniform, zipf: the second sequence's length, or as in 4n",
    "reps": "repeats, in place of --n: each symbol occurs 1 to REPS times",
    "exponent": "zipf (default: 1)",
    "deletions": "related: a rate for each symbol (default: 0.1)",
    "duplications": "related (default: 0.1)",
    "inversions": "related (default: 0.01)",
}
_IMPLIED = {
    "reps": "repeats",
    "exponent": "zipf",
    **dict.fromkeys(("deletions", "duplications", "inversions"), "related"),
}


def add_grid_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--generator",
        help="uniform, repeats, zipf, related or FILE.py:FUNCTION (default: as the flags imply)",
    )
    for name, meaning in _PARAMETERS.items():
        add(f"--{name}", nargs="+", action="extend", help=meaning)
    add("--param", action="append", default=[], metavar="NAME=VALUES", help="of your own generator")


def grid_of(arguments: argparse.Namespace) -> dict[str, Any]:
    given = {name: words for name in _PARAMETERS if (words := getattr(arguments, name))}
    given |= {name: [words] for name, words in map(assignment, arguments.param)}
    generator = arguments.generator
    if generator is None:
        if ("n" in given) == ("reps" in given):
            raise InputError("give either --n or --reps")
        generator = next((_IMPLIED[name] for name in given if name in _IMPLIED), "uniform")
    grid = {"generator": {"python": generator} if ":" in generator else generator}
    return grid | {name: values(words) for name, words in given.items()}


def assignment(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name.strip() or not value.strip():
        raise InputError(f"expected NAME=VALUES, not {text!r}")
    return name.strip(), value


def values(words: list[str]) -> list[Any]:
    return [value_of(part) for part in parts(words)]


def value_of(text: str) -> Any:
    """As a config would read it. A range or a slip stays text, for the config's own checks."""
    if not re.fullmatch(r"[\w.+-]*|\[.*\]", text.strip()) or re.match(r"0\d", text):
        return text
    return plain(parse_documents(f"value: {text}", "flags")[0]["value"])


def parts(words: list[str]) -> list[str]:
    """Split at commas, but not at those within brackets or in 1,000, which is then refused."""
    pieces = re.split(r",(?![^\[]*\]|0\d)", ",".join(words))
    return [piece.strip() for piece in pieces if piece.strip()]


def document_of_flags(config: dict[str, Any]) -> tuple[Keys, str]:
    """The config as its YAML is read, and that YAML."""
    import yaml

    text = yaml.safe_dump(config, sort_keys=False, default_flow_style=None, allow_unicode=True)
    return parse_documents(text, "flags")[0], text


@contextmanager
def without_places() -> Iterator[None]:
    """A mistake in a flag has no line."""
    try:
        yield
    except ConfigError as error:
        raise InputError(re.sub(r"^flags:\d+: ", "", str(error))) from None
