"""The `where` of a figure or table: which points of a grid it shows."""

import math
from typing import Annotated, Any, TypeAlias

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from rflcs_plots.numerals import read_number, squeezed


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


def listed(value: Any) -> Any:
    """A scalar where a list is expected is a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _size(value: Any) -> int | str:
    number = read_number(value, 1)
    if "n" in squeezed(value):
        return squeezed(value)
    if number.denominator != 1 or number < 0:
        raise ValueError(f"expected a whole number or a share of n such as 3n/8, not {value!r}")
    return int(number)


Size: TypeAlias = Annotated[int | str, BeforeValidator(_size)]


def _excess(value: float, size: int | str, n: float) -> int:
    """How far a value lies above a size, where a share of n may have been rounded either way.

    >>> _excess(12, "n/8", 100), _excess(13, "n/8", 100), _excess(14, "n/8", 100)
    (0, 0, 1)
    """
    return math.trunc(value - read_number(size, int(n)))


class Sizes(Strict):
    """Listed sizes, an inclusive range, or both."""

    only: Annotated[tuple[Size, ...], BeforeValidator(listed)] = ()
    min: Size | None = None
    max: Size | None = None

    def admits(self, value: float, n: float) -> bool:
        return (
            (not self.only or any(_excess(value, size, n) == 0 for size in self.only))
            and (self.min is None or _excess(value, self.min, n) >= 0)
            and (self.max is None or _excess(value, self.max, n) <= 0)
        )


def _sizes(value: Any) -> Any:
    return value if isinstance(value, dict | Sizes) else {"only": value}


class Where(Strict):
    """
    >>> where = Where.model_validate({"n": {"max": "1e3"}, "alphabet": ["n/2", 96]})
    >>> where.admits(512, 256), where.admits(512, 96), where.admits(2048, 96)
    (True, True, False)
    """

    n: Annotated[Sizes, BeforeValidator(_sizes)] = Field(default_factory=Sizes)
    alphabet: Annotated[Sizes, BeforeValidator(_sizes)] = Field(default_factory=Sizes)

    def admits(self, n: float, alphabet: float) -> bool:
        return self.n.admits(n, n) and self.alphabet.admits(alphabet, n)
