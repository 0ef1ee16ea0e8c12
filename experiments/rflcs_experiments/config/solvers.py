"""The items of `solvers`: what each one runs, its label, and the key that its runs are under."""

import json
import os
import re
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import rflcs
from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.config.digests import identity_digest
from rflcs_experiments.config.document import (
    Keys,
    error_at,
    errors_at,
    mapping_at,
    place_of,
    plain,
    validated,
)
from rflcs_experiments.config.schema import ClaimKeys, EntryKeys, as_list
from rflcs_experiments.config.user_code import own_axis, storable, user_function
from rflcs_experiments.config.values import any_axis
from rflcs_experiments.record.experiment import Entry, as_text, with_settings
from rflcs_experiments.record.frame import RESERVED
from rflcs_experiments.record.user_files import files_matching
from rflcs_experiments.runner.command import Command
from rflcs_experiments.runner.replies import Claims
from rflcs_experiments.runner.solvers import (
    PLAIN_PROBLEM,
    LibrarySolver,
    PythonFunction,
    Separation,
)
from rflcs_experiments.runner.system import find_program

MAX_COMBINATIONS = 10_000

# A word that gives a command its default label.
_SCRIPT = r"(?i)([^=;|<>]*/)?[\w.-]+\.(py|sh|bash|awk|pl|rb|r|jl|js|lua|jar|java)"
_QUOTED = re.compile(r"""'[^']*'|"(?:[^"\\]|\\.)*"|\\\W""")
# Pipes, lists and redirections; variables and substitutions; patterns; a variable set for one call.
_SHELL_SYNTAX = re.compile(r"[|&;<>]+|`|\$[\w({]+|\*|(?<!\S)~(?=/)|^\s*\w+=")
_KINDS = ("solver", "python", "command")
_NOT_OPTIONS = (*EntryKeys.model_fields, *ClaimKeys.model_fields)
# To a user's function, as is `time_limit`, a key of the item.
_SUPPLIED = ("seed", "report", *PLAIN_PROBLEM)


class SolverItem(NamedTuple):
    """An item of `solvers`, as written and as validated."""

    keys: Keys
    settings: EntryKeys
    number: int  # its place in the list


def solver_items(document: Keys) -> Iterator[SolverItem]:
    """Validate the items of `solvers`.

    Args:
        document: The config, with its profile applied.

    Returns:
        Each item as a mapping. A bare name is short for `solver: NAME`, and a bare function for
        `python: FUNCTION`.

    Raises:
        ConfigError: An item is none of these, or one of its own keys has a bad value.
    """
    for index, item in enumerate(as_list(document["solvers"])):
        place = place_of(document, "solvers", index)
        if isinstance(item, str):
            mappings = [_one_key(place, "solver", name) for name in item.split(",")]
        elif callable(item):
            mappings = [_one_key(place, "python", item)]
        else:
            mappings = [mapping_at(document, "solvers", index, example="`solver: greedy`")]
        yield from (SolverItem(keys, validated(EntryKeys, keys), index) for keys in mappings)


def _one_key(place: str, key: str, value: object) -> Keys:
    keys = Keys(place)
    keys.add(key, value, place)
    return keys


def entries_of(items: list[SolverItem], folder: Path) -> list[tuple[SolverItem, Entry]]:
    """Expand items into solvers. None of a user's code is run.

    Args:
        items: An experiment's `solver_items`.
        folder: Where a user's files are looked for, and where commands run.

    Returns:
        A solver for each combination of the options that an item varies, after the item with
        these options set. Its points, time limit and rule for skipping are left for the experiment
        to set.

    Raises:
        ConfigError: A solver or an option is unknown or bad, or two solvers have one label.
    """
    pairs = []
    for item in items:
        for keys in _combinations(item.keys):
            pairs.append((item._replace(keys=keys), entry_of(keys, folder)))
    _give_labels(pairs)
    _make_columns_uniform([entry for _, entry in pairs])
    return pairs


def _combinations(item: Keys) -> Iterator[Keys]:
    """The item once for each combination of `vary`, with those options set."""
    if item.get("vary") is None:
        yield item
        return
    axes = option_axes(item, "vary")
    count = prod(len(values) for values in axes.values())
    if count > MAX_COMBINATIONS:
        message = f"`vary` makes {count:,} solvers; the most is {MAX_COMBINATIONS:,}"
        raise error_at(message, item, "vary")
    for combination in product(*axes.values()):
        yield with_options(item, "vary", dict(zip(axes, combination, strict=True)))


def option_axes(item: Keys, key: str) -> dict[str, list[Any]]:
    """The values of each option under an item's `key`, which is "vary" or "tune".

    Raises:
        ConfigError: A name cannot be varied, or an axis is bad.
    """
    written = mapping_at(item, key, example="`restarts: [1, 4, 16]`")
    is_own_solver = item.get("solver") is None
    axes = {}
    for name, axis in written.items():
        if name in _NOT_OPTIONS:
            message = f"`{key}` takes options, and {name!r} is none: list the solver for each value"
            raise error_at(message, written, name)
        if name in RESERVED:
            message = f"{name!r} names a column of the results: rename the option"
            raise error_at(message, written, name)
        if name in item:
            changed = "varied" if key == "vary" else "tuned"
            raise error_at(f"{name!r} is both set and {changed}", written, name)
        with errors_at(written, name, prefix=f"{name}: "):
            values = own_axis(axis) if is_own_solver else any_axis(plain(axis))
        axes[name] = [found.value for found in values]
    return axes


def with_options(item: Keys, key: str, options: Mapping[str, Any]) -> Keys:
    """An item with some options set. An error in one points to its axis under `key`."""
    with_them = item.copy()
    for name, value in options.items():
        with_them.add(name, value, place_of(item, key, name))
    return with_them


def entry_of(keys: Keys, folder: Path) -> Entry:
    """The solver of an item of `solvers` whose options are all set."""
    match [kind for kind in _KINDS if keys.get(kind) is not None]:
        case ["solver"]:
            fields = _library_fields(keys)
        case ["python"]:
            fields = _function_fields(keys, folder)
        case ["command"]:
            fields = _command_fields(keys, folder.resolve())
        case [] if "separation" in keys:
            fields = _separation_fields(keys)
        case _:
            message = "an item of `solvers` has exactly one of `solver`, `python` and `command`"
            raise error_at(message, keys)
    return Entry(
        **fields,
        series=(keys.get("label") or fields["label"]).strip(),
        varied={name: column_value(keys[name]) for name in keys.get("vary") or ()},
        plans_by_limit=fields["method"].plans_by_limit,
        version=fields["method"].version,
        time_limit=0,
        points=[],
    )


def column_value(value: Any) -> Any:
    """An option's value as the record shows it."""
    return storable(as_text(value) if isinstance(value, list | dict) else value)


def _library_fields(keys: Keys) -> dict[str, Any]:
    with errors_at(keys, "solver"):
        solver = rflcs.get_solver(keys["solver"])
    options = {}
    for name in _option_names(keys, f"{solver.name} option", list(solver.options)):
        with errors_at(keys, name):
            value = plain(solver.check_options({name: keys[name]})[name])
        if value != plain(solver.options[name]):
            options[name] = value
    return {
        "label": solver.name,
        "key": with_settings(solver.name, options),
        "algorithm": solver.name,
        "problem": solver.problem,
        "exact": solver.exact,
        "options": options,
        "method": LibrarySolver(solver.name, options),
    }


def _separation_fields(keys: Keys) -> dict[str, Any]:
    _option_names(keys, "key", ["separation"])
    with errors_at(keys, "separation"):
        given = {"separation": keys["separation"]}
        routine = rflcs.get_solver("branch-and-cut").check_options(given)["separation"]
    name = f"separation-{routine}"
    return {
        "label": name,
        "key": name,
        "algorithm": name,
        "problem": "separation",
        "exact": False,
        "options": {},
        "method": Separation(routine),
    }


def _option_names(keys: Keys, kind: str, known: list[str]) -> list[str]:
    """The options that an item gives, which must be among the known ones."""
    given = [key for key in keys if key not in EntryKeys.model_fields]
    for key in given:
        if key not in known:
            raise error_at(unknown_name(kind, key, [*known, *EntryKeys.model_fields]), keys, key)
    return sorted(given)


def _function_fields(keys: Keys, folder: Path) -> dict[str, Any]:
    claims, options = _claims_and_options(keys)
    depends = _depends(keys, folder)
    with errors_at(keys, "python"):
        function = user_function(keys["python"], folder)
        name = function.code.function
        signature = function.signature
        supplied = [*_SUPPLIED, *_NOT_OPTIONS]
        function.check_call(keys, options, supplied, skip=2, kind=f"{name} option")  # x and y
        told_limit = signature is None or "time_limit" in signature.names
        names = None if signature is None or signature.takes_any else signature.names
        method = PythonFunction(function.code, options, claims, names, told_limit, depends)
        key = identity_digest({function.origin: [name, options, claims]})
    return _own_fields("python", name, key, method, options) | {"made_from": function.code.paths}


def _command_fields(keys: Keys, folder: Path) -> dict[str, Any]:
    """An option fills the `{name}` in the command's words."""
    claims, options = _claims_and_options(keys)
    depends = _depends(keys, folder)
    with errors_at(keys, "command"):
        words = _command_words(plain(keys["command"]))
        blanks = {name for word in words for name in re.findall(r"\{(\w+)\}", word)} - {"instance"}
        for name, value in options.items():
            if name not in blanks:
                message = unknown_name("key", name, [*_NOT_OPTIONS, *sorted(blanks)])
                hint = f"An option needs its {{{name}}} in the command"
                raise error_at(f"{message} {hint}", keys, name)
            text = value if isinstance(value, str) else as_text(value)
            words = [word.replace(f"{{{name}}}", text) for word in words]
        if not find_program(words[0], folder):
            raise InputError(f"the program {words[0]!r} is not found, or is not executable")
    scripts = (word for word in words if re.fullmatch(_SCRIPT, word))
    name = Path(next(scripts, words[0])).stem
    key = identity_digest({"words": [words, claims]})
    method = Command(tuple(words), folder, claims, depends)
    return _own_fields("command", name, key, method, options)


def _command_words(command: Any) -> list[str]:
    words = _split_line(command) if isinstance(command, str) else command
    if not words or not isinstance(words, list) or not all(isinstance(w, str) for w in words):
        raise InputError("a command is a line or a list of words; in a list, quote '{instance}'")
    return list(words)


def _split_line(line: str) -> list[str]:
    """The words of a command line, which must not need a shell."""
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    if os.sep == "\\":
        lexer.escape = ""
    try:
        words = list(lexer)
    except ValueError as error:
        raise InputError(f"command: {error}") from None
    if syntax := _SHELL_SYNTAX.search(_QUOTED.sub("_", line)):
        shell = ["cmd", "/c"] if os.name == "nt" else ["sh", "-c"]
        raise InputError(
            f"a command runs without a shell, so {syntax[0].strip()!r} would be plain text. To get "
            f"a shell, write `command: {json.dumps([*shell, line.strip()])}`; to pass the text, "
            "put it in quotes"
        )
    return words


def _depends(keys: Keys, folder: Path) -> tuple[str, ...] | None:
    """The patterns of `depends`. One that is misspelt would let edits go unseen."""
    patterns = validated(ClaimKeys, keys).depends
    if patterns is None:
        return None
    for pattern in patterns:
        if not files_matching(pattern, folder):
            message = f"depends: no file matches {pattern!r} in {folder.resolve()}"
            raise error_at(message, keys, "depends")
    return tuple(patterns)


def _claims_and_options(keys: Keys) -> tuple[Claims, dict[str, Any]]:
    claims = validated(ClaimKeys, keys)
    options = {key: plain(value) for key, value in keys.items() if key not in _NOT_OPTIONS}
    return Claims(claims.problem, claims.exact), options


def _own_fields(
    kind: str, name: str, digest: str, method: PythonFunction | Command, options: dict[str, Any]
) -> dict[str, Any]:
    return {
        "label": name,
        "key": f"{kind}:{name}@{digest}",
        "algorithm": f"{kind}:{name}",
        "options": {key: storable(value) for key, value in options.items()},
        "method": method,
        **method.claims._asdict(),
    }


def _give_labels(pairs: list[tuple[SolverItem, Entry]]) -> None:
    """A solver listed twice without a label is told apart by its options, then its limit."""
    unlabelled = [(item, entry) for item, entry in pairs if not item.settings.label]
    fixed_options = [(entry, _fixed_options(item, entry)) for item, entry in unlabelled]
    _tell_apart(fixed_options, lambda entry: entry.series)
    _tell_apart([(entry, _own_limit(item)) for item, entry in unlabelled], _label)
    labels = set()
    for item, entry in pairs:
        entry.label = _label(entry)
        if entry.label in labels:
            raise error_at(f"two solvers have the label {entry.label!r}", item.keys, "label")
        labels.add(entry.label)


def _tell_apart(
    settings: list[tuple[Entry, dict[str, Any]]], name_of: Callable[[Entry], str]
) -> None:
    """Add the settings to those names that stand for more than one set of them."""
    variants = defaultdict(set)
    for entry, own in settings:
        variants[name_of(entry)].add(repr(own))
    for entry, own in settings:
        if len(variants[name_of(entry)]) > 1:
            entry.series = with_settings(entry.series, own)


def _label(entry: Entry) -> str:
    return with_settings(entry.series, entry.varied)


def _fixed_options(item: SolverItem, entry: Entry) -> dict[str, Any]:
    tuned = item.settings.tune or {}
    changing = {*entry.varied, *tuned}
    fixed = {name: value for name, value in entry.options.items() if name not in changing}
    if tuned:
        fixed["tuned"] = True
    return fixed


def _own_limit(item: SolverItem) -> dict[str, Any]:
    seconds = item.settings.time_limit
    return {"time_limit": f"{seconds:g}"} if seconds else {}


def _make_columns_uniform(entries: list[Entry]) -> None:
    """An option whose values are of several kinds, such as 4 and null, is a column of text."""
    kinds = defaultdict(set)
    for entry in entries:
        for name, value in entry.varied.items():
            kinds[name].add(float if type(value) is int else type(value))
    for entry in entries:
        for name, value in entry.varied.items():
            if kinds[name] not in ({float}, {bool}):
                entry.varied[name] = as_text(value)
