"""The solver and its limits and options, as the flags give them."""

import json
import sys
from argparse import Namespace
from dataclasses import dataclass
from typing import Any

from rflcs import InputError, get_solver
from rflcs.solver import Solver

_FLAGS = ("time_limit", "memory_limit", "seed", "try_reverse", "circular")


@dataclass(frozen=True)
class Settings:
    """`keywords` are those of `rflcs.compare`."""

    solver: Solver
    keywords: dict[str, Any]

    @classmethod
    def from_arguments(cls, arguments: Namespace) -> "Settings":
        solver = get_solver(arguments.solver)
        assignments = list(arguments.option)
        if arguments.threads is not None and "threads" in solver.options:
            assignments.append(f"threads={arguments.threads}")
        elif arguments.threads not in (None, 1):
            raise InputError(f"{solver.name} runs on one thread; leave --threads out")
        if arguments.time_limit is not None and not arguments.time_limit >= 0:
            raise InputError(f"--time-limit must be at least 0, not {arguments.time_limit:g}")
        keywords = solver.check_options(parse_options(assignments))
        keywords |= {name: getattr(arguments, name) for name in _FLAGS}
        if (path := arguments.certificate) is not None:
            keywords["certificate"] = sys.stdout.buffer if path == "-" else path
        return cls(solver, keywords)


def parse_options(assignments: list[str]) -> dict[str, Any]:
    """
    >>> parse_options(["beam-width=8", "cuts=False", "heuristics=greedy,lcs-rr", "skip="])
    {'beam_width': 8, 'cuts': False, 'heuristics': ['greedy', 'lcs-rr'], 'skip': []}
    """
    options = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or not name:
            raise InputError(f"--option takes NAME=VALUE, not {assignment!r}")
        if name in options:
            raise InputError(f"the option {name} is given twice")
        options[name] = _value(text.strip())
    return options


def _value(text: str) -> Any:
    if not text or "," in text or text.startswith("["):
        return [_scalar(item.strip()) for item in text.strip("[]").split(",") if item.strip()]
    return _scalar(text)


def _scalar(text: str) -> Any:
    for parse in (json.loads, float):
        try:
            return parse(text.lower())
        except ValueError:
            continue
    return text
