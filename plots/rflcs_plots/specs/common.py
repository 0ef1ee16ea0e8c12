"""The keys that figures and tables share."""

import math
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

from rflcs_plots.numerals import TYPICAL_N, read_number, shown, squeezed

BUILT_IN_AXES = ("n", "alphabet", "fraction", "generator")  # fraction: alphabet / n
NO_LIMIT = "inf"  # on an axis such as `at_most`, it follows the numbers

KeyPath: TypeAlias = tuple[str, ...]
Average: TypeAlias = Literal["mean", "median"]
Better: TypeAlias = Literal["higher", "lower"]
Value: TypeAlias = bool | int | float | str


def listed(value: Any) -> Any:
    """A scalar where a list is expected is a list of one."""
    return value if isinstance(value, list | tuple) else [value]


Names: TypeAlias = Annotated[tuple[str, ...], BeforeValidator(listed)]


class Strict(BaseModel):
    """A frozen model that refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def without_empty_keys(cls, keys: Any) -> Any:
        """A key that is left empty has its default. An unknown one is still refused."""
        if not isinstance(keys, dict):
            return keys
        empty = {name for name in cls.model_fields if keys.get(name) is None}
        return {name: value for name, value in keys.items() if name not in empty}


def value_text(value: Value) -> str:
    """A value as tables and legends show it.

    >>> [value_text(value) for value in (True, 4.0, 0.1 + 0.2, "Tall")]
    ['true', '4', '0.3', 'Tall']
    """
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def is_number(value: object) -> bool:
    """Whether it is an int or a float. True and False are not numbers here."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def _check_scalar(value: Any) -> Any:
    if not isinstance(value, Value):
        raise ValueError(f"expected a number, text, true or false, not {shown(value)}")
    return value


def _check_number(value: Any) -> Any:
    if value is not None:
        read_number(value, TYPICAL_N)
    return value


def _difference(value: float, written: Value, n: int | None) -> float:
    """`value` minus `written`, or NaN if that is no number. A formula may be rounded either way.

    >>> [_difference(size, "n/8", 100) for size in (12, 13, 14)], _difference(3, "tall", 100)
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
    """One entry of a `where`: listed values, an inclusive range of numbers, or both.

    >>> condition = Condition.model_validate(["n/2", 96])
    >>> condition.admits(256, n=512), condition.admits(96, n=512), condition.admits(256, n=1024)
    (True, True, False)
    """

    only: Annotated[
        tuple[Annotated[Value, BeforeValidator(_check_scalar)], ...], BeforeValidator(listed)
    ] = ()
    min: Annotated[Value | None, BeforeValidator(_check_number)] = None
    max: Annotated[Value | None, BeforeValidator(_check_number)] = None

    @model_validator(mode="before")
    @classmethod
    def _from_values(cls, written: Any) -> Any:
        return written if isinstance(written, dict | Condition) else {"only": listed(written)}

    def admits(self, value: Value, n: int | None) -> bool:
        """Whether the value meets the condition, at a point with this n."""
        if isinstance(value, bool | str):
            is_listed = value_text(value) in map(value_text, self.only)
            reaches_min = self.min is None or value == NO_LIMIT
            within_max = self.max is None
        else:
            is_listed = any(_difference(value, other, n) == 0 for other in self.only)
            reaches_min = self.min is None or _difference(value, self.min, n) >= 0
            within_max = self.max is None or _difference(value, self.max, n) <= 0
        return (is_listed or not self.only) and reaches_min and within_max


def _check_sizes(where: dict[str, Condition]) -> dict[str, Condition]:
    for name, condition in where.items():
        if name not in ("n", "alphabet"):
            continue
        for size in (*condition.only, condition.min or 0, condition.max or 0):
            number = read_number(size, TYPICAL_N)
            if "n" not in squeezed(size) and (number.denominator != 1 or number < 0):
                raise ValueError(
                    f"{name} is a whole number or a formula of n such as 3n/8, not {size!r}"
                )
    return where


Where: TypeAlias = Annotated[dict[str, Condition], AfterValidator(_check_sizes)]


def _check_file_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w .+=-]{0,99}", name):
        raise ValueError(
            f"{name!r} cannot name a file: start with a letter or digit, and use at most 100 "
            "letters, digits, spaces and . + = - _"
        )
    return name


def _check_axis(name: str) -> str:
    if name == "solver":
        raise ValueError("expected a parameter or a varied option; `solvers` chooses the solvers")
    return name


Axis: TypeAlias = Annotated[str, AfterValidator(_check_axis)]


class Spec(Strict):
    """What figures and tables share: their name and the runs that they draw on."""

    name: Annotated[str, AfterValidator(_check_file_name)]
    title: str | None = None
    caption: str | None = None
    featured: bool = False  # it stands on the first page of a report too
    section: str | None = None  # of the dissertation
    published: str | None = None  # its table, "C.5/n512", or a group of them, "C.5"
    experiments: Names = ()  # none: the experiment that declares it
    solvers: Names = ()  # labels, in this order; none: all
    where: Where = Field(default_factory=dict)
    average: Average = "mean"

    @model_validator(mode="after")
    def _check_average(self) -> Self:
        if self.average == "median" and self.published:
            raise ValueError(
                "the dissertation published means, so medians cannot stand beside them"
            )
        return self

    def baselines(self) -> tuple[str, ...]:
        """The solvers that its metrics are divided by. It need not show them."""
        return ()

    def solver_names(self) -> list[str]:
        """Every label that it names."""
        return list(self.solvers)

    def axis_names(self) -> Iterator[tuple[KeyPath, str]]:
        """The axes used that are not built in, each with the keys that lead to it in the config.

        >>> from rflcs_plots.specs import FigureSpec
        >>> list(FigureSpec(name="f", x="n", curves="restarts", where={"m": "2n"}).axis_names())
        [(('curves',), 'restarts'), (('where', 'm'), 'm')]
        """
        in_where = [(("where", name), name) for name in self.where]
        for path, name in [*self._own_axes(), *in_where]:
            if name not in BUILT_IN_AXES:
                yield path, name

    def _own_axes(self) -> list[tuple[KeyPath, str]]:
        return []
