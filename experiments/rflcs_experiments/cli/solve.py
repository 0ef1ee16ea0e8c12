"""The commands on the user's own sequences: `rflcs solve` and `check`."""

import argparse
import io
import json
import os
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from rflcs import CertificateError, InputError, check, get_solver, read_instance
from rflcs.comparison.all_pairs import MatrixInterrupted, compare_all
from rflcs.comparison.pair import ComparisonInterrupted, compare
from rflcs.formats.detection import FORMATS
from rflcs.formats.loading import STANDARD_INPUT
from rflcs.formats.reading import read_literals, read_sequences
from rflcs.instance import Record, as_record
from rflcs.problem import KEYWORDS, typed_problem
from rflcs.registry import Solver
from rflcs_experiments.cli import FAILED, INTERRUPTED, Subparsers
from rflcs_experiments.cli.matrix_output import show_matrix
from rflcs_experiments.cli.progress_line import ProgressLine
from rflcs_experiments.cli.solve_output import show_pair

_EXAMPLES = """examples:
  rflcs solve --literal caadbd abacdad
  rflcs solve --literal caadbd abacdad --at-most 2 --required c
  rflcs solve human.dcj mouse.dcj --plot dots.png
  rflcs solve genomes.txt --pick cat dog --chromosomes 1,2
  rflcs solve amborella.gb zamia.gb --reversals 3 --strands
  rflcs solve viruses.gff --families clusters.tsv --all-pairs --csv similarity.csv"""

_READING_FLAGS = ("format", "chromosomes", "families", "features")
_SOLVING_FLAGS = ("time_limit", "memory_limit", "seed", "as_given", "try_reverse", "circular")
_PLOT_EXTENSIONS = (".png", ".pdf", ".svg")


def add_solve(subparsers: Subparsers) -> None:
    """Add `rflcs solve` to the commands."""
    parser = subparsers.add_parser(
        "solve",
        help="solve your own sequences",
        description="Find a longest repetition-free common subsequence of your own sequences.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    _add_input_flags(parser).add_argument(
        "--all-pairs", action="store_true", help="a similarity matrix of all the sequences"
    )
    add = _add_problem_flags(parser).add_argument
    add("--reversals", type=int, metavar="K", help="up to K disjoint segments of y may be reversed")
    _add_solver_flags(parser.add_argument_group("solving"))
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print one JSON object")
    output.add_argument(
        "--plot", type=Path, metavar="OUT.png", help="draw the solution, or the similarity matrix"
    )
    output.add_argument("--csv", type=Path, metavar="OUT.csv", help="write the similarity matrix")
    output.add_argument(
        "--certificate",
        metavar="FILE",
        help="write a proof for `rflcs check`; - is standard output",
    )
    parser.set_defaults(run=_solve)


def _add_solver_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--solver", default="auto", metavar="NAME", help="see `rflcs solvers` (default: auto)")
    add("--time-limit", type=float, metavar="S", help="seconds for a pair (default: none)")
    add("--memory-limit", type=float, metavar="MB", help="default: half the machine's")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--threads", type=int, metavar="N", help="cores for a solver that can use several")
    add(
        "--option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="an option of the solver; may be repeated",
    )
    add("--as-given", action="store_true", help="do not arrange genomes: solve the files' order")
    add("--try-reverse", action="store_true", help="try the second sequence reversed too")
    add("--circular", action="store_true", help="all rotations, for input that marks no circle")


def _add_problem_flags(parser: ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("problem", "Part symbols by commas, unless all are letters.")
    add = group.add_argument
    add("--at-most", metavar="N", help="how often a symbol may occur: 2, inf, or a=3,b=0")
    add("--required", metavar="A,B,...", help="symbols that must occur")
    add("--containing", metavar="A,B,...", help="a subsequence that the solution must have")
    add("--fill", metavar="A,B,...", help="symbols that may be inserted into y; repeats are free")
    add("--strands", action="store_true", help="genes match only on equal strands")
    return group


def _problem_keywords(arguments: Namespace, records: list[Record]) -> dict[str, Any]:
    """The keywords of `rflcs.solve` that the flags and the files state."""
    typed = {}
    for name in KEYWORDS:
        value = getattr(arguments, name, None)
        if value is not None and value is not False:
            typed[name] = value
    if "at_most" in typed:
        typed["at_most"] = _parse_limits(arguments.at_most)
    y_source = records[1].source
    if y_source.fill is not None:
        if "fill" in typed:
            raise InputError(f"{y_source.file} has its own multiset; leave --fill out")
        typed["fill"] = list(y_source.fill)
    sequences = [record.symbols for record in records]
    return typed_problem(typed, *sequences)


def _parse_limits(text: str) -> Any:
    """
    >>> _parse_limits("2"), _parse_limits("a=3, b=inf")
    (2, {'a': 3, 'b': inf})
    """
    if "=" not in text:
        return _parse_scalar(text.strip())
    limits = {}
    for item in _comma_separated(text):
        symbol, _, limit = map(str.strip, item.rpartition("="))
        if not symbol or symbol in limits:
            raise InputError(f"--at-most takes one limit, or SYMBOL=N once for each, not {text!r}")
        limits[symbol] = _parse_scalar(limit)
    return limits


def _comma_separated(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _solve(arguments: Namespace) -> int:
    solver = get_solver(arguments.solver)
    keywords = _solver_keywords(solver, arguments)
    _check_outputs(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A symbol that the terminal cannot show must not cost the user the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments.all_pairs:
        return _solve_all_pairs(solver, keywords, arguments)
    with redirect_stdout(sys.stderr if arguments.certificate == "-" else sys.stdout):
        return _solve_pair(solver, keywords, arguments)


def _solve_pair(solver: Solver, keywords: dict[str, Any], arguments: Namespace) -> int:
    pair = _read_pair(arguments)
    keywords |= _problem_keywords(arguments, pair) | {"each_number": True}
    try:
        with ProgressLine() as line:
            answer = compare(pair[0], pair[1], solver.name, progress=line.set_bounds, **keywords)
    except ComparisonInterrupted as interruption:
        answer = interruption.comparison
    show_pair(pair, answer, solver, keywords, arguments)
    return INTERRUPTED if answer.interrupted else 0


def _solve_all_pairs(solver: Solver, keywords: dict[str, Any], arguments: Namespace) -> int:
    records = _read_all(arguments)
    if len(records) > 1:  # `compare_all` refuses fewer
        keywords |= _problem_keywords(arguments, records)
    interrupted = False
    try:
        with ProgressLine() as line:
            matrix = compare_all(
                records, solver.name, on_pair=line.set_pair, progress=line.set_bounds, **keywords
            )
    except MatrixInterrupted as interruption:
        matrix, interrupted = interruption.matrix, True
    show_matrix(records, matrix, solver, arguments, interrupted=interrupted)
    return INTERRUPTED if interrupted else 0


def _solver_keywords(solver: Solver, arguments: Namespace) -> dict[str, Any]:
    """The limits and options that the flags give, as keywords of `rflcs.compare`."""
    assignments = list(arguments.option)
    if arguments.threads is not None and "threads" in solver.options:
        assignments.append(f"threads={arguments.threads}")
    elif arguments.threads not in (None, 1):
        raise InputError(f"{solver.name} runs on one thread; leave --threads out")
    if arguments.time_limit is not None and not arguments.time_limit >= 0:
        raise InputError(f"--time-limit must be at least 0, not {arguments.time_limit:g}")
    keywords = solver.check_options(_parse_options(assignments))
    keywords |= {name: getattr(arguments, name) for name in _SOLVING_FLAGS}
    if arguments.certificate == "-":
        keywords["certificate"] = sys.stdout.buffer
    elif arguments.certificate is not None:
        keywords["certificate"] = arguments.certificate
    return keywords


def _parse_options(assignments: list[str]) -> dict[str, Any]:
    """The values of `--option`.

    >>> _parse_options(["beam-width=8", "cuts=False", "heuristics=greedy,lcs-rr", "skip="])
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
        options[name] = _parse_value(text.strip())
    return options


def _parse_value(text: str) -> Any:
    if not text or "," in text or text.startswith("["):
        return list(map(_parse_scalar, _comma_separated(text.strip("[]"))))
    return _parse_scalar(text)


def _parse_scalar(text: str) -> Any:
    for parse in (json.loads, float):
        try:
            return parse(text.lower())
        except ValueError:
            continue
    return text


def _check_outputs(arguments: Namespace) -> None:
    """Refuse a file that cannot be written now, and not after a long solve."""
    plot, certificate = arguments.plot, arguments.certificate
    if arguments.csv is not None and not arguments.all_pairs:
        raise InputError("--csv writes the matrix of --all-pairs")
    if plot is not None and plot.suffix.lower() not in _PLOT_EXTENSIONS:
        extensions = ", ".join(_PLOT_EXTENSIONS)
        raise InputError(f"--plot takes a name that ends in {extensions}, not {plot}")
    if certificate == "-" and sys.stdout.isatty():
        raise InputError("a certificate is not text for a terminal; give a file or a pipe")
    taken = _files([arguments.families])
    if not arguments.literal:
        taken += _files(arguments.inputs)
    for path in _files([plot, certificate, arguments.csv]):
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"cannot write {path}: it is a folder, or permission is denied")
        if any(_is_same_file(path, other) for other in taken):
            raise InputError(f"cannot write {path}: it is an input, or another output")
        taken.append(path)


def _files(names: list[str | Path | None]) -> list[Path]:
    """Those that are given, and are not standard input or output."""
    return [Path(name) for name in names if name is not None and name != "-"]


def _is_same_file(one: Path, other: Path) -> bool:
    both_exist = one.exists() and other.exists()
    return one.samefile(other) if both_exist else one.resolve() == other.resolve()


def add_check(subparsers: Subparsers) -> None:
    """Add `rflcs check` to the commands."""
    parser = subparsers.add_parser(
        "check",
        help="check the certificate of a solve",
        description="Give the input as to `rflcs solve`. The exit status is 0 if the certificate "
        "proves its claim, and 1 if a step fails.",
    )
    _add_input_flags(parser)
    _add_problem_flags(parser)
    parser.add_argument(
        "--certificate", required=True, metavar="FILE", help="the proof; - is standard input"
    )
    # A certificate has its own arrangement, but the flags of the solve may be repeated.
    for flag in ("--as-given", "--try-reverse", "--circular"):
        parser.add_argument(flag, action="store_true", help=argparse.SUPPRESS)
    parser.set_defaults(run=_check)


def _check(arguments: Namespace) -> int:
    piped = arguments.certificate == STANDARD_INPUT
    if piped and not arguments.literal and STANDARD_INPUT in (arguments.inputs or [STANDARD_INPUT]):
        raise InputError("the certificate comes from standard input, so the sequences need a file")
    if piped and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("--certificate - needs a pipe or a file on standard input")
    x, y = _read_pair(arguments)
    problem = _problem_keywords(arguments, [x, y])
    try:
        print(check(x, y, sys.stdin.buffer if piped else arguments.certificate, **problem))
    except CertificateError as error:
        print(f"rejected: {error}")
        return FAILED
    return 0


def _add_input_flags(parser: ArgumentParser) -> argparse._MutuallyExclusiveGroup:
    """Add the files, and the flags on how to read them. Returns the group of `--pick`."""
    parser.add_argument(
        "inputs",
        nargs="*",
        metavar="FILE",
        help="one file with both sequences, or one file each; - is standard input",
    )
    group = parser.add_argument_group("input")
    add = group.add_argument
    add("--literal", action="store_true", help="the arguments are the sequences themselves")
    add("--format", metavar="NAME", help=f"{', '.join(FORMATS)} (default: detected)")
    add("--families", metavar="FILE", help="a table of gene families, which become the symbols")
    add("--features", metavar="TYPE,...", help="only genes with these features, such as CDS")
    add("--chromosomes", metavar="A,B,...", help="only these chromosomes, in this order")
    add("--second-chromosomes", metavar="A,B,...", help="other ones for the second genome")
    several = group.add_mutually_exclusive_group()
    several.add_argument(
        "--pick", nargs=2, metavar=("A", "B"), help="two sequences, by name or number from 1"
    )
    return several


def _read_pair(arguments: Namespace) -> list[Record]:
    if arguments.literal:
        if len(arguments.inputs) != 2 or arguments.pick:
            raise InputError("--literal takes exactly two sequences, or more with --all-pairs")
        second = arguments.second_chromosomes or arguments.chromosomes
        return _read_literals(arguments, [arguments.chromosomes, second])
    paths = _paths(arguments)
    if len(paths) > 2:
        raise InputError(
            f"give one file or two, not {len(paths)}; more genomes need --all-pairs, "
            "and a table of families goes after --families"
        )
    instance = read_instance(
        *paths,
        pick=arguments.pick,
        second_chromosomes=arguments.second_chromosomes,
        **{name: getattr(arguments, name) for name in _READING_FLAGS},
    )
    return [as_record(instance.x), as_record(instance.y)]


def _read_all(arguments: Namespace) -> list[Record]:
    if arguments.second_chromosomes is not None:
        raise InputError("--all-pairs has no second genome; use --chromosomes")
    if arguments.literal:
        return _read_literals(arguments, [arguments.chromosomes] * len(arguments.inputs))
    flags = {name: getattr(arguments, name) for name in _READING_FLAGS}
    return read_sequences(*_paths(arguments), **flags)


def _read_literals(arguments: Namespace, chromosomes: list[str | None]) -> list[Record]:
    if arguments.families is not None or arguments.features is not None:
        raise InputError("--families and --features are for files, not for --literal")
    return read_literals(arguments.inputs, arguments.format, chromosomes)


def _paths(arguments: Namespace) -> list[str]:
    paths = arguments.inputs
    if not paths and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("give a file, two files, or two sequences after --literal")
    if len(paths) > 1 and not any(map(_may_be_file, paths)):
        raise InputError(f"there is no file {paths[0]!r}; for typed sequences add --literal")
    return paths or [STANDARD_INPUT]


def _may_be_file(argument: str) -> bool:
    return argument == STANDARD_INPUT or os.path.lexists(argument) or os.sep in argument
