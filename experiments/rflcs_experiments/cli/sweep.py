"""`rflcs sweep`: an experiment from flags. It saves the config that it ran."""

import argparse
import re
from itertools import count
from pathlib import Path
from typing import Any

from rflcs import InputError
from rflcs_experiments.cli.run_flags import add_running_flags, flag_type, require_fork
from rflcs_experiments.config.quantities import whole_number


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "sweep",
        help="compare solvers on a grid given by flags",
        description="Run solvers on a grid of random instances. The config is saved as NAME.yaml.",
    )

    def add_list(flag: str, example: str, **settings: Any) -> None:
        parser.add_argument(flag, nargs="+", action="extend", help=f"as in {example}", **settings)

    add_list("--n", "256,512 or 64..1024x2")
    add_list("--alphabet", "16,n/4 or n/8..n:n/8", required=True)
    add_list("--reps", "3..8, in place of --n: each symbol occurs up to this often")
    add_list("--solvers", "lcs-rr,branch-and-cut:elimination=false", required=True)
    parser.add_argument("--seed", type=flag_type(whole_number), default=0)
    parser.add_argument("--name", default="sweep", help="of the experiment (default: sweep)")
    add_running_flags(parser, "results/NAME")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    require_fork()
    import yaml

    from rflcs_experiments.cli.run_outcome import carry_out
    from rflcs_experiments.config.documents import parse_documents
    from rflcs_experiments.config.located import ConfigError
    from rflcs_experiments.config.resolve import Choices, Source, resolve

    try:
        text = yaml.safe_dump(_config(arguments), sort_keys=False, default_flow_style=None)
        (document,) = parse_documents(text, "flags")
        experiment = resolve(Source(document, arguments.name, Path()), Choices())
    except ConfigError as error:
        raise InputError(re.sub(r"^flags:\d+: ", "", str(error))) from None
    folder = arguments.out or Path("results", arguments.name)
    path = folder / f"{arguments.name}.yaml"
    return carry_out([experiment], folder, arguments, once_locked=lambda: _save(text, path))


def _save(text: str, path: Path) -> None:
    if path.exists() and path.read_bytes() != text.encode():  # it may hold the user's edits
        backups = (path.with_name(f"{path.name}.{number}") for number in count(1))
        path.rename(next(backup for backup in backups if not backup.exists()))
    path.write_bytes(text.encode())
    print(f"The config is saved as {path}")


def _config(arguments: argparse.Namespace) -> dict[str, Any]:
    if not re.fullmatch(r"\w[\w.-]{0,99}", arguments.name):
        raise InputError(f"--name takes letters, digits and . - _, not {arguments.name!r}")
    if bool(arguments.n) == bool(arguments.reps):
        raise InputError("give either --n or --reps")
    grid: dict[str, Any] = {"generator": "uniform" if arguments.n else "repeats"}
    for axis in ("n", "alphabet", "reps"):
        if words := getattr(arguments, axis):
            grid[axis] = [int(v) if re.fullmatch(r"[1-9]\d*|0", v) else v for v in _parts(words)]
    settings = ("name", "runs", "seed", "time_limit", "memory_limit")
    return {
        **{key: value for key in settings if (value := getattr(arguments, key)) is not None},
        "instances": grid,
        "solvers": [_solver(text) for text in _parts(arguments.solvers)],
    }


def _parts(words: list[str]) -> list[str]:
    """Split at commas, but not at those within brackets or in 1,000, which is then refused."""
    parts = re.split(r",(?![^\[]*\]|0\d)", ",".join(words))
    return [part.strip() for part in parts if part.strip()]


def _solver(text: str) -> Any:
    from rflcs_experiments.config.documents import parse_documents
    from rflcs_experiments.config.located import plain

    name, *settings = text.split(":")
    if not all("=" in setting for setting in settings):
        raise InputError(f"expected SOLVER:OPTION=VALUE, not {text!r}")
    if not settings:
        return name
    lines = "\n".join(setting.replace("=", ": ", 1) for setting in settings)
    return {"solver": name, **plain(parse_documents(lines, "flags")[0])}
