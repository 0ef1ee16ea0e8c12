"""The items of `solvers`: what each one runs, and the key under which its runs are stored."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import rflcs
from rflcs.errors import unknown_name
from rflcs_experiments.config.located import (
    Keys,
    blamed_on,
    mapping_at,
    mistake,
    place_of,
    plain,
    validated,
)
from rflcs_experiments.config.own_solvers import command_entry, function_entry
from rflcs_experiments.config.profiles import under_profile
from rflcs_experiments.config.schema import EntryKeys, as_list
from rflcs_experiments.runner.methods.library import LibrarySolver, Separation

_KINDS = ("solver", "python", "command")


def solver_items(document: Keys, profile: str) -> Iterator[Keys]:
    """Each item as a mapping, under the profile. A bare name is short for `solver: NAME`."""
    for index, item in enumerate(as_list(document["solvers"])):
        if isinstance(item, str):
            for name in item.split(","):
                keys = Keys(place_of(document, "solvers", index))
                keys["solver"], keys.places["solver"] = name, keys.place
                yield keys
        else:
            keys = mapping_at(document, "solvers", index, example="`solver: greedy`")
            yield under_profile(keys, profile)


def described(items: list[Keys], folder: Path) -> list[dict[str, Any]]:
    """The fields of each item's `Entry` that do not depend on the experiment."""
    entries = [_describe(keys, folder) for keys in items]
    uses = Counter(entry["label"] for entry in entries)
    labels = set()
    for keys, entry in zip(items, entries, strict=True):
        if keys.get("label"):
            entry["label"] = keys["label"].strip()
        elif uses[entry["label"]] > 1:
            entry["label"] = _with_options(entry["label"], entry["options"])
        if entry["label"] in labels:
            raise mistake(f"two solvers have the label {entry['label']!r}", keys, "label")
        labels.add(entry["label"])
    return entries


def _describe(keys: Keys, folder: Path) -> dict[str, Any]:
    validated(EntryKeys, keys)
    kinds = [kind for kind in _KINDS if keys.get(kind) is not None]
    match kinds:
        case ["solver"]:
            return _library_entry(keys)
        case ["python"]:
            return function_entry(keys, folder)
        case ["command"]:
            return command_entry(keys, folder)
        case [] if "separation" in keys:
            return _separation_entry(keys)
    raise mistake("an item of `solvers` has exactly one of `solver`, `python` and `command`", keys)


def _options(keys: Keys, kind: str, known: list[str]) -> list[str]:
    given = [key for key in keys if key not in EntryKeys.model_fields]
    for key in given:
        if key not in known:
            raise mistake(unknown_name(kind, key, [*known, *EntryKeys.model_fields]), keys, key)
    return sorted(given)


def _library_entry(keys: Keys) -> dict[str, Any]:
    with blamed_on(keys, "solver"):
        solver = rflcs.get_solver(keys["solver"])
    options = {}
    for name in _options(keys, f"{solver.name} option", list(solver.options)):
        with blamed_on(keys, name):
            value = plain(solver.check_options({name: keys[name]})[name])
        if value != plain(solver.options[name]):
            options[name] = value
    return {
        "label": solver.name,
        "key": _with_options(solver.name, options),
        "algorithm": solver.name,
        "problem": solver.problem,
        "exact": solver.exact,
        "options": options,
        "method": LibrarySolver(solver.name, options),
    }


def _separation_entry(keys: Keys) -> dict[str, Any]:
    _options(keys, "key", ["separation"])
    with blamed_on(keys, "separation"):
        options = rflcs.get_solver("branch-and-cut").check_options(
            {"separation": keys["separation"]}
        )
    name = f"separation-{options['separation']}"
    return {
        **dict.fromkeys(("label", "key", "algorithm"), name),
        "problem": "separation",
        "exact": False,
        "options": {},
        "method": Separation(options["separation"]),
    }


def _with_options(name: str, options: dict[str, Any]) -> str:
    settings = (
        f"{key}={json.dumps(value, separators=(',', ':'))}" for key, value in options.items()
    )
    return " ".join([name, *settings]).replace('"', "")
