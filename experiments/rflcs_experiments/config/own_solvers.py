"""Entries that name a user's function or command. Checking them runs none of their code."""

import ast
import hashlib
import json
import shlex
import shutil
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.config.located import Keys, blamed_on, mistake, plain, validated
from rflcs_experiments.config.schema import ClaimKeys, EntryKeys
from rflcs_experiments.record.privacy import scrubbed
from rflcs_experiments.runner.methods.code import UserCode
from rflcs_experiments.runner.methods.command import Command
from rflcs_experiments.runner.methods.function import PythonFunction
from rflcs_experiments.runner.methods.replies import Claims

_ENTRY_KEYS = (*EntryKeys.model_fields, *ClaimKeys.model_fields)


def function_entry(keys: Keys, folder: Path) -> dict[str, Any]:
    claims, options = _claims(keys), {k: plain(v) for k, v in keys.items() if k not in _ENTRY_KEYS}
    module, _, function = keys["python"].rpartition(":")
    with blamed_on(keys, "python"):
        if not module or not function.isidentifier():
            raise InputError("expected `python: FILE.py:FUNCTION` or `python: MODULE:FUNCTION`")
        path = _module_file(module, folder)
        source = path.read_bytes() if path else None
    if path and source is not None:
        _check_call(keys, _parsed(source, path, keys), function, options)
    method = PythonFunction(UserCode(str(path or module), function, source), options, claims, True)
    identity = [path.name if path else module, function, options, claims]
    return _entry("python", function, method, identity, [path] if path else [], options)


def command_entry(keys: Keys, folder: Path) -> dict[str, Any]:
    for key in keys:
        if key not in _ENTRY_KEYS:
            raise mistake(unknown_name("key", key, _ENTRY_KEYS), keys, key)
    with blamed_on(keys, "command"):
        words = _words(keys["command"])
        local = folder.resolve() / words[0]
        if not shutil.which(str(local) if "/" in words[0] else words[0]):
            raise InputError(f"the program {words[0]!r} is not found, or is not executable")
    files = [folder / word for word in words if len(word) < 255 and (folder / word).is_file()]
    method = Command(tuple(words), folder.resolve(), _claims(keys))
    name = Path(files[-1] if files else words[0]).stem
    return _entry("command", name, method, [words, method.claims], files, {})


def _claims(keys: Keys) -> Claims:
    claims = validated(ClaimKeys, keys)
    return Claims(claims.problem, claims.exact)


def _entry(
    kind: str, name: str, method: Any, identity: Any, files: list[Path], options: dict[str, Any]
) -> dict[str, Any]:
    # The code is part of the key, so that an edited solver is never shown with its old results.
    hashed = hashlib.sha256(json.dumps(identity, sort_keys=True).encode())
    for path in files:
        with path.open("rb") as file:
            hashed.update(hashlib.file_digest(file, "sha256").digest())
    return {
        "label": name,
        "key": f"{kind}:{name}@{hashed.hexdigest()[:10]}",
        "algorithm": f"{kind}:{name}",
        "options": {key: _public(value) for key, value in options.items()},
        "method": method,
        **method.claims._asdict(),
    }


def _public(value: Any) -> Any:
    return value if isinstance(value, int | float | None) else scrubbed(str(value))


def _words(command: Any) -> list[str]:
    try:
        words = shlex.split(command) if isinstance(command, str) else command
    except ValueError as error:
        raise InputError(f"command: {error}") from None
    if not words or not isinstance(words, list) or not all(isinstance(w, str) for w in words):
        raise InputError("a command is a line or a list of words; in a list, quote '{instance}'")
    return list(words)


def _module_file(module: str, folder: Path) -> Path | None:
    """The file beside the config or in the current folder, or None for an installed module."""
    name = Path(module if module.endswith(".py") else f"{module}.py").expanduser()
    for root in (folder, Path()):
        if (root / name).is_file():
            return (root / name).resolve()
    package = module.partition(".")[0]
    if module.endswith(".py") or not package.isidentifier() or find_spec(package) is None:
        raise InputError(f"{module!r} is neither a file in {folder} nor an installed module")
    return None


def _parsed(source: bytes, path: Path, keys: Keys) -> ast.Module:
    try:
        return ast.parse(source, path.name)
    except (SyntaxError, ValueError) as error:
        raise mistake(f"not valid Python: {error}", keys, "python") from None


def _check_call(keys: Keys, tree: ast.Module, function: str, options: dict[str, Any]) -> None:
    defined = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    if function not in defined:
        # An import or an assignment may yet bind the name.
        if repr(function) not in ast.dump(tree) and "alias(name='*')" not in ast.dump(tree):
            raise mistake(unknown_name("function", function, defined), keys, "python")
        return
    arguments = defined[function].args
    known = [argument.arg for argument in (*arguments.args[2:], *arguments.kwonlyargs)]
    for name in options:
        if name not in known and not arguments.kwarg and not defined[function].decorator_list:
            message = unknown_name(f"{function} option", name, [*known, *_ENTRY_KEYS])
            raise mistake(message, keys, name)
