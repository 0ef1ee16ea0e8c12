"""Checks of a solver's options against the annotations of its keyword-only parameters."""

import inspect
import math
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

from rflcs.errors import InputError, unknown_name


class Between(NamedTuple):
    """The inclusive range of a numeric option: `Annotated[int, Between(1, 64)]`."""

    low: float
    high: float = math.inf


class Option(NamedTuple):
    """An option as a solver's signature declares it."""

    annotation: Any
    default: Any


def declared_options(function: Callable[..., Any]) -> dict[str, Option]:
    """Read a function's options, which are its keyword-only parameters."""
    annotations = get_type_hints(function, include_extras=True)
    options = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            options[name] = Option(annotations[name], parameter.default)
    return options


def checked(name: str, value: Any, annotation: Any) -> Any:
    """Convert a value to the annotation's type, or raise an `InputError` that says what is wrong.

    The annotation is built from bool, int, float, `Literal`, `Sequence`, `Annotated[..., Between]`
    and `... | None`. The name is the option's, for the message.
    """
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin in (Union, UnionType):
        return _checked_optional(name, value, arguments)
    if origin is Annotated:
        number_type, limits = arguments
        return _checked_in_range(name, value, number_type, limits)
    if origin is Literal:
        return _checked_choice(name, value, arguments)
    if origin is Sequence:
        return _checked_sequence(name, value, item_type=arguments[0])
    return _checked_scalar(name, value, annotation)


def _checked_optional(name: str, value: Any, alternatives: tuple[Any, ...]) -> Any:
    if value is None:
        return None
    (value_type,) = set(alternatives) - {NoneType}
    return checked(name, value, value_type)


def _checked_in_range(name: str, value: Any, number_type: type, limits: Between) -> Any:
    number = checked(name, value, number_type)
    if limits.low <= number <= limits.high:
        return number
    if limits.high == math.inf:
        raise InputError(f"{name} must be at least {limits.low}, not {value!r}")
    raise InputError(f"{name} must be from {limits.low} to {limits.high}, not {value!r}")


def _checked_choice(name: str, value: Any, choices: tuple[str, ...]) -> str:
    """Accept one of the choices, in any letter case."""
    if not isinstance(value, str) or value.lower() not in choices:
        raise InputError(unknown_name(name, value, choices))
    return value.lower()


def _checked_sequence(name: str, value: Any, item_type: Any) -> tuple[Any, ...]:
    """Accept several items, or a single one without a list around it."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        value = [value]
    return tuple(checked(name, item, item_type) for item in value)


def _checked_scalar(name: str, value: Any, scalar_type: type) -> Any:
    # To Python a bool is a whole number, but `threads: true` is a mistake.
    is_bool = isinstance(value, bool)
    if scalar_type is bool:
        expected = "true or false"
        valid = is_bool
    elif scalar_type is int:
        expected = "a whole number"
        valid = isinstance(value, Integral) and not is_bool
    elif scalar_type is float:
        expected = "a number"
        valid = isinstance(value, Real) and not is_bool
    else:
        raise TypeError(f"the option {name} has the unsupported type {scalar_type}")
    if not valid:
        raise InputError(f"{name} must be {expected}, not {value!r}")
    return scalar_type(value)
