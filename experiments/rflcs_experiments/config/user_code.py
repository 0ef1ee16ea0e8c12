"""What `python:` names, as a solver or as a generator. Checking it runs none of its code."""

import ast
import inspect
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.config.digests import live_digest
from rflcs_experiments.config.document import Keys, Quoted, error_at, plain
from rflcs_experiments.config.schema import as_list
from rflcs_experiments.config.values import AxisValue, any_axis
from rflcs_experiments.record.files import content_digest
from rflcs_experiments.record.provenance import without_folders
from rflcs_experiments.runner.user_code import UserCode


class Signature(NamedTuple):
    """A function's parameters, those without a default, and whether it may take others."""

    names: list[str]
    required: list[str]
    takes_any: bool = False


class UserFunction(NamedTuple):
    """A function that a config names, and what is known of it without running it."""

    code: UserCode
    origin: str  # it tells this function from any other of its name
    signature: Signature | None  # none: only running its module would tell

    def check_call(
        self, keys: Keys, given: Iterable[str], supplied: Iterable[str], skip: int, kind: str
    ) -> None:
        """Check that the function can be called as the config asks.

        Args:
            keys: The mapping that names it.
            given: Those of its keys that are passed to the function.
            supplied: The parameters that the harness fills by name.
            skip: How many parameters the harness fills by position.
            kind: What errors call a key, such as "solve option".

        Raises:
            ConfigError: A key is no parameter, or a parameter gets no value.
        """
        if self.signature is None or self.signature.takes_any:
            return
        known = self.signature.names[skip:]
        given = list(given)
        for name in given:
            if name not in known:
                raise error_at(unknown_name(kind, name, [*known, *supplied]), keys, name)
        for name in self.signature.required:
            if name in known and name not in (*given, *supplied):
                raise error_at(f"{self.code.function} needs a value for {name!r}", keys)


def user_function(named: Any, folder: Path) -> UserFunction:
    """Find a user's function.

    Args:
        named: "FILE.py:FUNCTION", "MODULE:FUNCTION", or the function itself.
        folder: Where a file is looked for, before the current folder.

    Returns:
        The function, in a form that can be sent to a worker.

    Raises:
        InputError: It is not found, its file is not valid Python, or it cannot be pickled.
    """
    if callable(named):
        return _live(named)
    module, _, function = str(named).strip().rpartition(":")
    if not module or not function.isidentifier():
        raise InputError("expected `python: FILE.py:FUNCTION` or `python: MODULE:FUNCTION`")
    if path := _file_beside(module, folder):
        source = path.read_bytes()
        origin = f"{path.name} {content_digest(source)}"
        code = UserCode(str(path), function, source)
        return UserFunction(code, origin, _signature(path, function))
    path = _module_file(module)
    if path is None:
        raise InputError(f"{module!r} is neither a file in {folder} nor an installed module")
    return UserFunction(UserCode(module, function), module, _signature(path, function))


def own_axis(axis: Any, n: int | None = None) -> list[AxisValue]:
    """As `any_axis`, for a parameter of a user's code. Its type is unknown, so quotes mean text.

    >>> [found.value for found in own_axis([Quoted("3.10"), "1k", Quoted("1..2")])]
    ['3.10', 1000, 1, 2]
    """

    def is_text(item: Any) -> bool:
        if not isinstance(item, Quoted):
            return False
        may_be_share_of_n = n and "n" in item
        return ".." not in item and not may_be_share_of_n

    # Text goes through `any_axis` in a tuple, which it leaves as it is. A config holds no others.
    items = [(str(item),) if is_text(item) else plain(item) for item in as_list(axis)]
    values = []
    for found in any_axis(items, n):
        if isinstance(found.value, tuple):
            (text,) = found.value
            found = AxisValue(text, [])
        values.append(found)
    return values


def storable(value: Any) -> Any:
    """A value as a record may hold it: a number, a boolean, nothing, or text without folders."""
    if isinstance(value, int | float | None):
        return value
    return _name_of(value) if callable(value) else without_folders(str(value))


def _name_of(function: Any) -> str:
    inner = getattr(function, "func", function)  # of functools.partial
    return getattr(inner, "__name__", type(inner).__name__).strip("<>")


def _live(function: Callable[..., Any]) -> UserFunction:
    """A function that the caller gave as an object, as in a script or a notebook."""
    name = _name_of(function)
    signature = None
    try:
        pickled = cloudpickle.dumps(function)
        origin = live_digest(function)
    except Exception as error:
        raise InputError(f"{name} cannot be sent to the process of a run: {error}") from None
    with suppress(ValueError):
        everything = inspect.signature(function).parameters.values()
        named = [p for p in everything if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        required = [p.name for p in named if p.default is p.empty]
        signature = Signature([p.name for p in named], required, len(named) < len(everything))
    return UserFunction(UserCode("", name, pickled=pickled), origin, signature)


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


def _module_file(module: str) -> Path | None:
    """An installed module's file. It is found step by step, as `find_spec` would run packages."""
    top, *parts = module.split(".")
    spec = find_spec(top)
    while spec and parts and spec.submodule_search_locations:
        spec = PathFinder.find_spec(parts.pop(0), list(spec.submodule_search_locations))
    return Path(spec.origin) if spec and spec.origin else None


def _signature(path: Path, function: str) -> Signature | None:
    """Read a function's signature from its file's text. None if only running it would tell."""
    if path.suffix != ".py":
        return None
    try:
        tree = ast.parse(path.read_bytes(), path.name)
    except (SyntaxError, ValueError) as error:
        raise InputError(f"not valid Python: {error}") from None
    defined = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    if function not in defined:
        # An import, an assignment or a module's __getattr__ may yet bind the name.
        dumped = ast.dump(tree)
        if not any(sign in dumped for sign in (repr(function), "'*'", "'__getattr__'")):
            raise InputError(unknown_name("function", function, defined))
        return None
    return _signature_of(defined[function])


def _signature_of(definition: ast.FunctionDef) -> Signature:
    arguments = definition.args
    names = [argument.arg for argument in arguments.posonlyargs + arguments.args]
    without_default = len(names) - len(arguments.defaults)
    required = names[:without_default]
    for argument, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True):
        names.append(argument.arg)
        if default is None:
            required.append(argument.arg)
    takes_any = bool(arguments.kwarg or arguments.vararg or definition.decorator_list)
    return Signature(names, required, takes_any)
