"""Solvers and values as they are typed after a flag, turned into the keys of a config."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import rflcs
from rflcs import InputError

if TYPE_CHECKING:
    from rflcs_plots.specs import Condition


def solver_item(text: str) -> dict[str, Any]:
    """Read a solver's name or function, with its options after colons.

    >>> solver_item("mine.py:solve:width=8")
    {'python': 'mine.py:solve', 'width': 8}
    """
    name, *settings = re.split(r":(?=[\w-]+\s*=)", text)
    before_colon, colon, _ = name.partition(":")
    if colon and is_library_solver(before_colon):
        raise InputError(f"expected SOLVER:OPTION=VALUE, not {text!r}")
    kind = "python" if colon else "solver"
    item = {kind: name}
    for setting in settings:
        option, value = split_assignment(setting)
        item[option] = parse_value(value)
    return item


def solver_text(solver: Any) -> str:
    """A solver as `solver_item` would read it. A function from Python can only be named.

    >>> solver_text({"python": "mine.py:solve", "width": 8})
    'mine.py:solve:width=8'
    """
    if not isinstance(solver, Mapping):
        return str(getattr(solver, "__name__", solver))
    words: list[str] = []
    for key, value in solver.items():
        if key in ("solver", "python"):
            words.insert(0, solver_text(value))
        else:
            words.append(f"{key}={solver_text(value)}")
    return ":".join(words)


def is_library_solver(name: str) -> bool:
    """Whether `rflcs solvers` lists this name, in any letter case."""
    return any(solver.name == name.lower() for solver in rflcs.solvers())


def where_keys(assignments: list[str]) -> dict[str, Any]:
    """Read conditions on parameters, as the `where` of a figure would give them.

    >>> where_keys(["n=256..1k", "alphabet=n/8,32", "alphabet=4"])
    {'n': {'min': '256', 'max': '1k'}, 'alphabet': ['n/8', 32, 4]}
    """
    texts: dict[str, list[str]] = {}
    for assignment in assignments:
        name, text = split_assignment(assignment)
        texts.setdefault(name, []).append(text)
    return {name: _condition(name, words) for name, words in texts.items()}


def where_text(name: str, condition: "Condition") -> str:
    """A condition as `where_keys` would read it."""
    if condition.only:
        return f"{name}={','.join(map(str, condition.only))}"
    lowest = "" if condition.min is None else condition.min
    highest = "" if condition.max is None else condition.max
    return f"{name}={lowest}..{highest}"


def _condition(name: str, words: list[str]) -> Any:
    parts = split_list(words)
    if name == "file":
        return parts
    if len(parts) == 1 and ".." in parts[0]:
        lowest, _, highest = parts[0].partition("..")
        return {"min": lowest or None, "max": highest or None}
    return parse_values(parts)


def split_assignment(text: str) -> tuple[str, str]:
    """The two sides of NAME=VALUES."""
    name, _, value = text.partition("=")
    if not name.strip() or not value.strip():
        raise InputError(f"expected NAME=VALUES, not {text!r}")
    return name.strip(), value


def parse_values(words: list[str]) -> list[Any]:
    """The values in some words, each of which may list several with commas."""
    return [parse_value(part) for part in split_list(words)]


def parse_value(text: str) -> Any:
    """Read a value as a config would. A range or a typo stays text, for the config's own checks."""
    from rflcs_experiments.config.document import parse_documents, plain  # slow to import

    is_word_or_list = re.fullmatch(r"[\w.+-]*|\[.*\]", text.strip())
    has_leading_zero = re.match(r"0\d", text)
    if not is_word_or_list or has_leading_zero:
        return text
    (document,) = parse_documents(f"value: {text}", "flags")
    return plain(document["value"])


def split_list(words: list[str]) -> list[str]:
    """Split at commas, but not at those within brackets or in 1,000, which is then refused."""
    pieces = re.split(r",(?![^\[]*\]|0\d)", ",".join(words))
    return [piece.strip() for piece in pieces if piece.strip()]
