"""`rflcs sweep`: an experiment from flags. It saves the config that it ran."""

import argparse
import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

import rflcs
from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.cli import grid_flags
from rflcs_experiments.cli.run_flags import add_running_flags, flag_type, require_fork
from rflcs_experiments.config.quantities import whole_number


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "sweep",
        help="compare solvers on a grid given by flags",
        description="Run solvers on a grid of random instances. A flag of the grid takes values "
        "and ranges, as in 256,512 or 64..1024x2 or n/8..n:n/8. The config is saved as NAME.yaml.",
    )
    grid_flags.add_grid_flags(parser)
    add = parser.add_argument
    example = "as in lcs-rr,branch-and-cut:elimination=false,mine.py:solve"
    add("--solvers", nargs="+", action="extend", required=True, help=example)
    varied = "an option, for each solver that has it, as in restarts=1,4,16"
    add("--vary", action="append", default=[], metavar="NAME=VALUES", help=varied)
    add("--seed", type=flag_type(whole_number), default=0)
    add("--name", default="sweep", help="of the experiment (default: sweep)")
    add_running_flags(parser, "results/NAME")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    require_fork()
    from rflcs_experiments.cli.run_outcome import carry_out

    with grid_flags.without_places():
        document, text = grid_flags.document_of_flags(_config(arguments))
        arguments.out = arguments.out or Path("results", arguments.name)
        path = arguments.out / f"{arguments.name}.yaml"
        return carry_out([document], arguments, once_locked=lambda: _save(text, path))


def _save(text: str, path: Path) -> None:
    if path.exists() and path.read_bytes() != text.encode():  # it may hold the user's edits
        backups = (path.with_name(f"{path.name}.{number}") for number in count(1))
        path.rename(next(backup for backup in backups if not backup.exists()))
    path.write_bytes(text.encode())
    print(f"The config is saved as {path}")


def _config(arguments: argparse.Namespace) -> dict[str, Any]:
    if not re.fullmatch(r"\w[\w.-]{0,99}", arguments.name):
        raise InputError(f"--name takes letters, digits and . - _, not {arguments.name!r}")
    solvers = [_solver(text) for text in grid_flags.parts(arguments.solvers)]
    for name, words in map(grid_flags.assignment, arguments.vary):
        _vary(solvers, name, grid_flags.values([words]))
    settings = ("name", "runs", "seed", "time_limit", "memory_limit")
    return {
        **{key: value for key in settings if (value := getattr(arguments, key)) is not None},
        "instances": grid_flags.grid_of(arguments),
        "solvers": [item["solver"] if list(item) == ["solver"] else item for item in solvers],
    }


def _solver(text: str) -> dict[str, Any]:
    name, *settings = re.split(r":(?=[\w-]+\s*=)", text)
    if ":" in name and name.partition(":")[0].lower() in (s.name for s in rflcs.solvers()):
        raise InputError(f"expected SOLVER:OPTION=VALUE, not {text!r}")
    options = {k: grid_flags.value_of(v) for k, v in map(grid_flags.assignment, settings)}
    return {"python" if ":" in name else "solver": name, **options}


def _vary(solvers: list[dict[str, Any]], name: str, values: list[Any]) -> None:
    known = [_option_names(item) for item in solvers]
    takers = [item for item, own in zip(solvers, known, strict=True) if own is None or name in own]
    if not takers:
        names = [option for own in known for option in own or ()]
        raise InputError(f"--vary: {unknown_name('option of these solvers', name, names)}")
    for item in takers:
        item.setdefault("vary", {})[name] = list(values)


def _option_names(item: dict[str, Any]) -> Sequence[str] | None:
    """None where a function takes any."""
    from rflcs_experiments.config.functions import user_function

    if "solver" in item:
        return list(rflcs.get_solver(item["solver"]).options)
    signature = user_function(item["python"], Path()).signature
    return None if signature is None or signature.takes_any else signature.names[2:]
