"""Checks of a solver's options against the annotations of its keyword-only parameters."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from rflcs.errors import InputError, unknown_name


class Between(NamedTuple):
    """The inclusive range of a numeric option: `Annotated[int, Between(1, 64)]`."""

    low: float
    high: float = float("inf")


class Option(NamedTuple):
    annotation: Any
    default: Any


def declared_options(function: Callable[..., Any]) -> dict[str, Option]:
    hints = get_type_hints(function, include_extras=True)
    return {
        name: Option(hints[name], parameter.default)
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    }


def checked(name: str, value: Any, annotation: Any) -> Any:
    """The value in the annotation's type, or an `InputError` that says what is expected.

    Understands bool, int, float, `Literal`, `Sequence`, `Annotated[..., Between]` and `... | None`.
    """
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        (inner,) = (argument for argument in arguments if argument is not NoneType)
        return None if value is None else checked(name, value, inner)
    if origin is Annotated:
        number, (low, high) = checked(name, value, arguments[0]), arguments[1]
        if not low <= number <= high:
            allowed = f"at least {low}" if high == float("inf") else f"from {low} to {high}"
            raise InputError(f"{name} must be {allowed}, not {value!r}")
        return number
    if origin is Literal:
        if not isinstance(value, str) or value.lower() not in arguments:
            raise InputError(unknown_name(name, value, arguments))
        return value.lower()
    if origin is Sequence:
        several = isinstance(value, Iterable) and not isinstance(value, str)
        return tuple(checked(name, item, arguments[0]) for item in (value if several else [value]))
    kind, expected = _SCALARS[annotation]
    if not isinstance(value, kind) or isinstance(value, bool) != (annotation is bool):
        raise InputError(f"{name} must be {expected}, not {value!r}")
    return annotation(value)


_SCALARS: dict[type, tuple[type, str]] = {
    bool: (bool, "true or false"),
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
}
