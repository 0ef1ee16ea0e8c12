"""The items of `solvers`: what each one runs, its label, and the key that its runs are under."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container
from pathlib import Path
from typing import Any

import rflcs
from rflcs.errors import unknown_name
from rflcs_experiments.config.located import Keys, blamed_on, mistake, plain, validated
from rflcs_experiments.config.own_solvers import command_entry, function_entry, public
from rflcs_experiments.config.schema import EntryKeys
from rflcs_experiments.record.experiment import as_text, with_settings
from rflcs_experiments.runner.methods.library import LibrarySolver, Separation

_KINDS = ("solver", "python", "command")


def described(items: list[Keys], folder: Path, outputs: Container[str]) -> list[dict[str, Any]]:
    """The fields of each item's `Entry` that do not depend on the experiment."""
    entries = [_describe(keys, folder, outputs) for keys in items]
    for keys, entry in zip(items, entries, strict=True):
        entry["series"] = (keys.get("label") or entry.pop("label")).strip()
        entry["varied"] = {name: _shown(keys[name]) for name in keys.get("vary") or ()}
        entry["time_limit"] = validated(EntryKeys, keys).time_limit
        entry["plans_by_limit"] = entry["method"].plans_by_limit
    unlabelled = [e for keys, e in zip(items, entries, strict=True) if not keys.get("label")]
    _tell_apart(unlabelled, _fixed_options)
    _tell_apart(
        unlabelled, _own_limit, lambda entry: with_settings(entry["series"], entry["varied"])
    )
    labels = set()
    for keys, entry in zip(items, entries, strict=True):
        entry["label"] = with_settings(entry["series"], entry["varied"])
        if entry["label"] in labels:
            raise mistake(f"two solvers have the label {entry['label']!r}", keys, "label")
        labels.add(entry["label"])
    _make_columns_uniform(entries)
    return entries


def _tell_apart(
    entries: list[dict[str, Any]],
    settings: Callable[[dict[str, Any]], dict[str, Any]],
    name: Callable[[dict[str, Any]], str] = lambda entry: entry["series"],
) -> None:
    """Add these settings to the names that stand for more than one set of them."""
    uses = Counter(shared for shared, _ in {(name(e), repr(settings(e))) for e in entries})
    for entry in entries:
        if uses[name(entry)] > 1:
            entry["series"] = with_settings(entry["series"], settings(entry))


def _fixed_options(entry: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in entry["options"].items() if name not in entry["varied"]}


def _own_limit(entry: dict[str, Any]) -> dict[str, Any]:
    return {"time_limit": f"{entry['time_limit']:g}"} if entry["time_limit"] else {}


def _shown(value: Any) -> Any:
    return as_text(plain(value)) if isinstance(value, list | dict) else public(value)


def _make_columns_uniform(entries: list[dict[str, Any]]) -> None:
    """An option whose values are of several kinds, such as 4 and null, is a column of text."""
    kinds = defaultdict(set)
    for name, value in (pair for entry in entries for pair in entry["varied"].items()):
        kinds[name].add(float if type(value) is int else type(value))
    for varied in (entry["varied"] for entry in entries):
        varied |= {k: as_text(v) for k, v in varied.items() if kinds[k] not in ({float}, {bool})}


def _describe(keys: Keys, folder: Path, outputs: Container[str]) -> dict[str, Any]:
    validated(EntryKeys, keys)
    kinds = [kind for kind in _KINDS if keys.get(kind) is not None]
    match kinds:
        case ["solver"]:
            return _library_entry(keys)
        case ["python"]:
            return function_entry(keys, folder)
        case ["command"]:
            return command_entry(keys, folder, outputs)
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
        "key": with_settings(solver.name, options),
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
