"""Entries that name a user's function or command. Checking them runs none of their code."""

import re
from collections.abc import Container
from pathlib import Path
from typing import Any

from rflcs.errors import unknown_name
from rflcs_experiments.config.commands import command_words, further_files, named_files, named_paths
from rflcs_experiments.config.functions import identity_digest, name_of, user_function
from rflcs_experiments.config.located import Keys, blamed_on, mistake, plain, validated
from rflcs_experiments.config.schema import ClaimKeys, EntryKeys
from rflcs_experiments.config.source_files import file_digest
from rflcs_experiments.record.experiment import as_text
from rflcs_experiments.record.privacy import scrubbed
from rflcs_experiments.runner.methods.command import Command
from rflcs_experiments.runner.methods.function import PythonFunction
from rflcs_experiments.runner.methods.replies import Claims

_ENTRY_KEYS = (*EntryKeys.model_fields, *ClaimKeys.model_fields)
_SUPPLIED = ("seed", "report")  # and `time_limit`, a key of the entry


def function_entry(keys: Keys, folder: Path) -> dict[str, Any]:
    claims, options = _claims(keys), _options(keys)
    with blamed_on(keys, "python"):
        function = user_function(keys["python"], folder)
    name, signature = function.code.function, function.signature
    function.check_call(keys, options, [*_SUPPLIED, *_ENTRY_KEYS], 2, f"{name} option")
    told_limit = signature is None or "time_limit" in signature.names
    method = PythonFunction(function.code, options, claims, told_limit)
    files = [(path.name, path) for path in function.files]
    with blamed_on(keys, "python"):
        return _entry(
            "python", name, method, [function.origin, name, options, claims], files, options
        )


def command_entry(keys: Keys, folder: Path, outputs: Container[str]) -> dict[str, Any]:
    """An option fills the `{name}` in the command's words."""
    options, folder = _options(keys), folder.resolve()
    with blamed_on(keys, "command"):
        written = command_words(keys["command"])
    blanks = {name for word in written for name in re.findall(r"\{(\w+)\}", word)}
    words = written
    for name, value in options.items():
        if name not in blanks - {"instance"}:
            message = unknown_name("key", name, [*_ENTRY_KEYS, *sorted(blanks - {"instance"})])
            raise mistake(f"{message} An option needs its {{{name}}} in the command", keys, name)
        text = value if isinstance(value, str) else as_text(value)
        words = [word.replace(f"{{{name}}}", text) for word in words]
    with blamed_on(keys, "command"):
        named, names = named_files(words, folder, outputs), named_paths(words, folder)
        files = [(names.get(p, p.name), p) for p in named + further_files(words, folder, named)]
        method = Command(tuple(words), folder, _claims(keys))
        name = [Path(words[0]), *(path for path in named if path.suffix != ".log")][-1].stem
        return _entry("command", name, method, [words, method.claims], files, options)


def _options(keys: Keys) -> dict[str, Any]:
    return {key: plain(value) for key, value in keys.items() if key not in _ENTRY_KEYS}


def _claims(keys: Keys) -> Claims:
    claims = validated(ClaimKeys, keys)
    return Claims(claims.problem, claims.exact)


def _entry(
    kind: str,
    name: str,
    method: Any,
    definition: Any,
    files: list[tuple[str, Path]],
    options: dict[str, Any],
) -> dict[str, Any]:
    return {
        "label": name,
        "key": f"{kind}:{name}@{identity_digest(definition, [path for _, path in files])}",
        "algorithm": f"{kind}:{name}",
        "options": {key: public(value) for key, value in options.items()},
        "definition": identity_digest(definition),
        "files": [(name, file_digest(path).hex()[:10]) for name, path in files],
        "method": method,
        **method.claims._asdict(),
    }


def public(value: Any) -> Any:
    """A value as a record may hold it: a number, a boolean, nothing, or text without folders."""
    if isinstance(value, int | float | None):
        return value
    return name_of(value) if callable(value) else scrubbed(str(value))
