"""What `python:` names, as a solver or as a generator. Checking it runs none of its code."""

import ast
import hashlib
import inspect
import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.config.live_code import live_digest
from rflcs_experiments.config.located import Keys, mistake
from rflcs_experiments.config.source_files import file_digest, imported_files, module_files
from rflcs_experiments.runner.methods.code import UserCode


class Signature(NamedTuple):
    names: list[str]
    required: list[str]
    takes_any: bool = False


class UserFunction(NamedTuple):
    code: UserCode
    origin: str  # with the files, it tells this function from any other of its name
    files: list[Path]
    signature: Signature | None  # none: only running its module would tell

    def check_call(
        self, keys: Keys, given: Iterable[str], supplied: Iterable[str], skip: int, kind: str
    ) -> None:
        """`given` are keys of the config. The harness fills `supplied` and the first `skip`."""
        if self.signature is None:
            return
        known, given = self.signature.names[skip:], list(given)
        for name in () if self.signature.takes_any else given:
            if name not in known:
                raise mistake(unknown_name(kind, name, [*known, *supplied]), keys, name)
        for name in self.signature.required:
            if name in known and name not in (*given, *supplied) and not self.signature.takes_any:
                raise mistake(f"{self.code.function} needs a value for {name!r}", keys)


def user_function(named: Any, folder: Path) -> UserFunction:
    if callable(named):
        return _live(named)
    module, _, function = str(named).strip().rpartition(":")
    if not module or not function.isidentifier():
        raise InputError("expected `python: FILE.py:FUNCTION` or `python: MODULE:FUNCTION`")
    if path := _file_beside(module, folder):
        files = [path, *imported_files(path)]
        code = UserCode(str(path), function, path.read_bytes())
        return UserFunction(code, path.name, files, _signature(path, function))
    if not (found := module_files(module)) or _is_missing(found[-1], module):
        raise InputError(f"{module!r} is neither a file in {folder} nor an installed module")
    files = [found[-1], *imported_files(found[-1], module)]
    return UserFunction(UserCode(module, function), module, files, _signature(files[0], function))


def identity_digest(identity: Any, files: Iterable[Path] = ()) -> str:
    text = json.dumps(identity, sort_keys=True, default=live_digest).encode()
    return hashlib.sha256(b"".join([text, *map(file_digest, files)])).hexdigest()[:10]


def name_of(function: Any) -> str:
    inner = getattr(function, "func", function)  # of functools.partial
    return getattr(inner, "__name__", type(inner).__name__).strip("<>")


def _live(function: Callable[..., Any]) -> UserFunction:
    name, signature = name_of(function), None
    try:
        pickled, origin = cloudpickle.dumps(function), live_digest(function)
    except Exception as error:
        raise InputError(f"{name} cannot be sent to the process of a run: {error}") from None
    with suppress(ValueError):
        everything = inspect.signature(function).parameters.values()
        named = [p for p in everything if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        required = [p.name for p in named if p.default is p.empty]
        signature = Signature([p.name for p in named], required, len(named) < len(everything))
    return UserFunction(UserCode("", name, pickled=pickled), origin, [], signature)


def _file_beside(module: str, folder: Path) -> Path | None:
    """The file beside the config or in the current folder, or None for an installed module."""
    name = Path(module if module.endswith(".py") else f"{module}.py").expanduser()
    for root in (folder, Path()):
        if (root / name).is_file():
            return (root / name).resolve()
    package = module.partition(".")[0]
    if module.endswith(".py") or not package.isidentifier() or find_spec(package) is None:
        raise InputError(f"{module!r} is neither a file in {folder} nor an installed module")
    return None


def _is_missing(deepest: Path, module: str) -> bool:
    return deepest.stem == "__init__" and deepest.parent.name != module.rpartition(".")[2]


def _signature(path: Path, function: str) -> Signature | None:
    if path.suffix != ".py":
        return None
    try:
        tree = ast.parse(path.read_bytes(), path.name)
    except (SyntaxError, ValueError) as error:
        raise InputError(f"not valid Python: {error}") from None
    defined = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    if function not in defined:
        # An import, an assignment or a module's __getattr__ may yet bind the name.
        if not any(sign in ast.dump(tree) for sign in (repr(function), "'*'", "'__getattr__'")):
            raise InputError(unknown_name("function", function, defined))
        return None
    given = defined[function].args
    leading = [argument.arg for argument in (*given.posonlyargs, *given.args)]
    trailing = dict(zip((a.arg for a in given.kwonlyargs), given.kw_defaults, strict=True))
    required = leading[: len(leading) - len(given.defaults)]
    required += [name for name, default in trailing.items() if default is None]
    takes_any = bool(given.kwarg or given.vararg or defined[function].decorator_list)
    return Signature([*leading, *trailing], required, takes_any)
