"""The digest in the key of a user's solver or generator, of all that is sent to its runs.

The files that it reads for itself are followed instead: see `planning/edits.py`.
"""

import dis
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from types import CodeType, FunctionType, GetSetDescriptorType, MemberDescriptorType, ModuleType
from typing import Any

from joblib.hashing import NumpyHasher

from rflcs_experiments.record.files import content_digest
from rflcs_experiments.record.provenance import without_user

# What Python and dataclasses add to a class: it cannot be pickled, or names a line.
_GENERATED_MEMBERS = ("__slotnames__", "__firstlineno__", "_abc_impl", "__dataclass_", "__annotat")


def identity_digest(identity: Any) -> str:
    """Ten hexadecimal digits for an `identity` of JSON values and live functions."""
    text = json.dumps(_canonical(identity), sort_keys=True, default=live_digest)
    return content_digest(text.encode())


def _canonical(value: Any) -> Any:
    """The value with text for all its keys, and without the user's name in its paths."""
    if isinstance(value, str):
        return without_user(value)
    if isinstance(value, list):
        return list(map(_canonical, value))
    if isinstance(value, dict):
        return {_text_key(key): _canonical(item) for key, item in value.items()}
    return value


def _text_key(key: Any) -> str:
    """JSON would make one key of 1 and "1"."""
    return key if isinstance(key, str) else f"\0{key}"


def live_digest(function: Any) -> str:
    """A digest of a function's code and all that it refers to, the same in any process or cell."""
    return _LiveHasher().hash(function)


class _LiveHasher(NumpyHasher):
    """Hashes functions and classes by their definitions, where pickle would take their names."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[FunctionType | type] = set()

    def save(self, value: Any) -> None:
        if isinstance(value, frozenset):
            value = set(value)
        elif isinstance(value, CodeType):
            value = _without_lines(value)
        elif isinstance(value, ModuleType):
            value = (value.__name__,)
        elif isinstance(value, staticmethod | classmethod | property):
            value = value.fget if isinstance(value, property) else value.__func__
            return self.save(value)
        elif isinstance(value, FunctionType | type):
            definition = None if value in self._seen else _definition(value)  # it may be recursive
            self._seen.add(value)
            value = (value.__qualname__, definition)
        elif callable(value) and hasattr(value, "__wrapped__"):  # numba's and functools' wrappers
            value = (type(value).__name__, value.__wrapped__)
        return super().save(value)

    def memoize(self, value: Any) -> None:
        if not isinstance(value, tuple):  # whether equal tuples are one object is an accident
            super().memoize(value)


def _without_lines(code: CodeType) -> Any:
    """What code does, without the line numbers that change when it moves in its file."""
    if "__firstlineno__" not in code.co_names:
        return code.co_code, code.co_consts, code.co_names, code.co_varnames
    # From Python 3.13, the body of a class stores the number of its first line.
    steps = pairwise(dis.get_instructions(code))
    return [(step.opname, step.argval) for step, then in steps if then.argval != "__firstlineno__"]


def _definition(value: FunctionType | type) -> Any:
    """A class's members, or a function's code with the variables that it uses."""
    module = value.__module__ or ""
    if module != "__main__" and "<" not in value.__qualname__ and module in sys.modules:
        return module  # the run imports it
    if isinstance(value, type):
        return value.__bases__, {
            name: member
            for name, member in vars(value).items()
            if not name.startswith(_GENERATED_MEMBERS)
            and not isinstance(member, GetSetDescriptorType | MemberDescriptorType)
        }
    variables = value.__globals__
    used = {name: variables[name] for name in _global_names(value.__code__) if name in variables}
    cells = []
    for cell in value.__closure__ or ():
        with suppress(ValueError):
            cells.append(cell.cell_contents)
    return value.__code__, value.__defaults__, value.__kwdefaults__, used, cells


def _global_names(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        is_global = instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME")
        if is_global and instruction.argval != "__annotations__":  # those of a class's body
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)
