"""A digest of a live function, such as one from a notebook's cell."""

import dis
import sys
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, GetSetDescriptorType, MemberDescriptorType, ModuleType
from typing import Any

from joblib.hashing import NumpyHasher

from rflcs_experiments.config.source_files import own_module_digests

# What Python and dataclasses add to a class: it cannot be pickled, or names a line.
_PLUMBING = ("__slotnames__", "__firstlineno__", "_abc_impl", "__dataclass_")


def live_digest(function: Any) -> str:
    """Of a function's code and all that it refers to. The same in any process, cell or line."""
    return _LiveHasher().hash(function)


class _LiveHasher(NumpyHasher):
    def __init__(self) -> None:
        super().__init__()
        self._seen: dict[int, Any] = {}

    def save(self, value: Any) -> None:
        if isinstance(value, frozenset):
            value = set(value)
        elif isinstance(value, CodeType):
            value = (value.co_code, value.co_consts, value.co_names, value.co_varnames)
        elif isinstance(value, ModuleType):
            value = (value.__name__, own_module_digests(value.__name__))
        elif isinstance(value, staticmethod | classmethod | property):
            value = value.fget if isinstance(value, property) else value.__func__
            return self.save(value)
        elif isinstance(value, FunctionType | type):
            again, self._seen[id(value)] = id(value) in self._seen, value
            value = (value.__qualname__, None if again else _substance(value))
        elif callable(value) and hasattr(value, "__wrapped__"):  # numba's and functools' wrappers
            value = (type(value).__name__, value.__wrapped__)
        return super().save(value)

    def memoize(self, value: Any) -> None:
        if not isinstance(value, tuple):  # whether equal tuples are one object is an accident
            super().memoize(value)


def _substance(value: FunctionType | type) -> Any:
    module = value.__module__ or ""
    if module != "__main__" and "<" not in value.__qualname__ and module in sys.modules:
        return module, own_module_digests(module)
    if isinstance(value, type):
        return value.__bases__, {
            name: member
            for name, member in vars(value).items()
            if not name.startswith(_PLUMBING)
            and not isinstance(member, GetSetDescriptorType | MemberDescriptorType)
        }
    used = {k: value.__globals__[k] for k in _names(value.__code__) if k in value.__globals__}
    cells = []
    for cell in value.__closure__ or ():
        with suppress(ValueError):
            cells.append(cell.cell_contents)
    return value.__code__, value.__defaults__, value.__kwdefaults__, used, cells


def _names(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
