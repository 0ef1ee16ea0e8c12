"""The `where` of a figure or table: the values of parameters and options that it shows."""

import math
from typing import Annotated, Any, TypeAlias

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator

from rflcs_plots.numerals import read_number, shown, squeezed

Value: TypeAlias = bool | int | float | str


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


def listed(value: Any) -> Any:
    """A scalar where a list is expected is a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def value_text(value: Value) -> str:
    """
    >>> [value_text(value) for value in (True, 4.0, 0.1 + 0.2, "Tall")]
    ['true', '4', '0.3', 'Tall']
    """
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _scalar(value: Any) -> Any:
    if not isinstance(value, Value):
        raise ValueError(f"expected a number, text, true or false, not {shown(value)}")
    return value


def _number(value: Any) -> Any:
    if value is not None:
        read_number(value, 1)
    return value


def _excess(value: float, written: Value, n: int | None) -> float:
    """How far a value lies above another, where a share of n may have been rounded either way.

    >>> [_excess(size, "n/8", 100) for size in (12, 13, 14)], _excess(3, "tall", 100)
    ([0, 0, 1], nan)
    """
    try:
        other = read_number(written, n)
    except ValueError:
        return math.nan
    if "n" in squeezed(written) and isinstance(value, int):
        return math.trunc(value - other)
    return 0 if math.isclose(value, other, rel_tol=1e-12) else value - float(other)


class Condition(Strict):
    """Listed values, an inclusive range of numbers, or both.

    >>> condition = Condition.model_validate(["n/2", 96])
    >>> condition.admits(256, n=512), condition.admits(96, n=512), condition.admits(256, n=1024)
    (True, True, False)
    """

    only: Annotated[
        tuple[Annotated[Value, BeforeValidator(_scalar)], ...], BeforeValidator(listed)
    ] = ()
    min: Annotated[Value | None, BeforeValidator(_number)] = None
    max: Annotated[Value | None, BeforeValidator(_number)] = None

    @model_validator(mode="before")
    @classmethod
    def _from_values(cls, written: Any) -> Any:
        return written if isinstance(written, dict | Condition) else {"only": written}

    def admits(self, value: Value, n: int | None) -> bool:
        if isinstance(value, bool | str):
            named = not self.only or value_text(value) in map(value_text, self.only)
            return named and self.min is None and self.max is None
        return (
            (not self.only or any(_excess(value, other, n) == 0 for other in self.only))
            and (self.min is None or _excess(value, self.min, n) >= 0)
            and (self.max is None or _excess(value, self.max, n) <= 0)
        )


def _with_whole_sizes(where: dict[str, Condition]) -> dict[str, Condition]:
    for name in [name for name in where if name in ("n", "alphabet")]:
        for size in (*where[name].only, where[name].min or 0, where[name].max or 0):
            number = read_number(size, 1)
            if "n" not in squeezed(size) and (number.denominator != 1 or number < 0):
                raise ValueError(
                    f"{name} is a whole number or a share of n such as 3n/8, not {size!r}"
                )
    return where


Where: TypeAlias = Annotated[dict[str, Condition], AfterValidator(_with_whole_sizes)]
