"""Figures and tables as a config declares them. Imports neither matplotlib nor pandas.

>>> figure = FigureSpec.model_validate(
...     {"name": "time", "x": "n", "y": "seconds", "where": {"alphabet": "n/2"}, "log_y": True}
... )
>>> table = TableSpec.model_validate(
...     {"name": "search", "metrics": ["seconds", {"metric": "nodes", "solvers": "plain"}]}
... )
>>> [(column.metric, column.solvers) for column in table.metrics]
[('seconds', ()), ('nodes', ('plain',))]
"""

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
    FiniteFloat,
    model_validator,
)

from rflcs.errors import unknown_name
from rflcs_plots.numerals import DECIMAL, TYPICAL_N, decimal, read_number, shown, squeezed

BUILT_IN_AXES = ("n", "alphabet", "fraction", "generator")  # fraction: alphabet / n
NO_LIMIT = "inf"  # on an axis such as `at_most`, it follows the numbers

_PER_INCH = {"": 1, "in": 1, "cm": 2.54, "mm": 25.4, "pt": 72.27}
_STYLE_SETTINGS = (
    *("axes.", "figure.dpi", "font.", "grid.", "legend.", "lines.", "patch.", "pdf.", "text."),
    *("xtick.", "ytick."),
)
# Labels stay text, and a solver keeps its colour throughout a report.
_FIXED_SETTINGS = ("text.usetex", "text.latex", "text.parse_math", "axes.prop_cycle")

KeyPath: TypeAlias = tuple[str, ...]
Spread: TypeAlias = Literal["interval", "deviation", "quartiles", "range", "none"]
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
        return written if isinstance(written, dict | Condition) else {"only": written}

    def admits(self, value: Value, n: int | None) -> bool:
        """Whether the value meets the condition, at a point with this n."""
        if value == NO_LIMIT and self.min is not None:
            return self.max is None and (not self.only or NO_LIMIT in map(value_text, self.only))
        if isinstance(value, bool | str):
            named = not self.only or value_text(value) in map(value_text, self.only)
            return named and self.min is None and self.max is None
        return (
            (not self.only or any(_difference(value, other, n) == 0 for other in self.only))
            and (self.min is None or _difference(value, self.min, n) >= 0)
            and (self.max is None or _difference(value, self.max, n) <= 0)
        )


def _check_sizes(where: dict[str, Condition]) -> dict[str, Condition]:
    for name in [name for name in where if name in ("n", "alphabet")]:
        for size in (*where[name].only, where[name].min or 0, where[name].max or 0):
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

    def axis_names(self) -> Iterator[tuple[KeyPath, str]]:
        """The axes used that are not built in, each with the keys that lead to it in the config.

        >>> list(FigureSpec(name="f", x="n", curves="restarts", where={"m": "2n"}).axis_names())
        [(('curves',), 'restarts'), (('where', 'm'), 'm')]
        """
        used = [*self._own_axes(), *((("where", name), name) for name in self.where)]
        return ((path, name) for path, name in used if name not in BUILT_IN_AXES)

    def _own_axes(self) -> list[tuple[KeyPath, str]]:
        return []


def _inches(length: Any) -> float:
    """A number of inches, or text with a unit.

    >>> _inches(3.5), _inches("127 mm")
    (3.5, 5.0)
    """
    match = re.fullmatch(rf"({DECIMAL})(|in|cm|mm|pt)", squeezed(length))
    inches = float(decimal(match[1])) / _PER_INCH[match[2]] if match else 0
    if not 1 <= inches <= 30:
        raise ValueError(f"expected 1 to 30 inches, such as 3.3 or 8.4cm, not {shown(length)}")
    return inches


def _check_size(size: Any) -> Any:
    if not isinstance(size, list | tuple) or len(size) != 2:
        raise ValueError(f"expected [width, height], such as [8.4cm, 6cm], not {shown(size)}")
    return tuple(map(_inches, size))


def _check_style(style: dict[str, Any]) -> dict[str, Any]:
    for key, value in style.items():
        from matplotlib import RcParams  # slow, so only for a figure that has a style

        if key not in RcParams.validate:
            raise ValueError(unknown_name("matplotlib setting", key, RcParams.validate))
        if key.startswith(_FIXED_SETTINGS) or not key.startswith(_STYLE_SETTINGS):
            raise ValueError(f"{key} cannot be set: the report decides it")
        try:
            checked = RcParams.validate[key](value)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{key}: {error}") from None
        if key == "figure.dpi" and not 10 <= checked <= 1200:
            raise ValueError(f"figure.dpi is from 10 to 1200, not {value}")
    return style


class FigureSpec(Spec):
    """A line figure has `y` against `x`, and a curve for each value of `curves`.

    Points are never averaged together: whatever else varies splits the curves further. A heat map
    and a box plot show the same in other ways. In a tradeoff figure, `x` is a metric too. A cactus
    plot, a performance profile and ranks compare solvers over all instances. An anytime figure has
    length and bound against time.
    """

    kind: Literal["line", "box", "heatmap", "tradeoff", "cactus", "profile", "ranks", "anytime"] = (
        "line"
    )
    x: Axis | None = None  # none: the one that varies most
    y: str = "seconds"  # a metric
    better: Better | None = None  # none: as `metrics.sense` has it
    curves: str = "solver"
    spread: Spread | None = None  # none: a mean's interval, or a median's quartiles
    fit: Literal["power"] | None = None
    size: Annotated[tuple[float, float], BeforeValidator(_check_size)] | None = None  # in inches
    style: Annotated[dict[str, Any], AfterValidator(_check_style)] = Field(default_factory=dict)
    log_x: bool = False
    log_y: bool = False
    x_label: str | None = None
    y_label: str | None = None
    y_min: FiniteFloat | None = None
    y_max: FiniteFloat | None = None
    overlay: bool = False  # draw the values of `published` too

    @model_validator(mode="before")
    @classmethod
    def _add_implied_keys(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        kind = keys.get("kind", "tradeoff" if keys.get("x") == "seconds" else "line")
        implied: dict[str, Any] = {"kind": kind}
        if kind in ("tradeoff", "ranks", "anytime"):
            implied["y"] = "length"
        if kind == "box":
            implied["average"] = "median"
        if keys.get("fit"):  # a power law is then a straight line
            implied |= {"log_x": True, "log_y": keys.get("y_min") != 0}
        return implied | dict(keys)

    @model_validator(mode="after")
    def _check_statistics(self) -> Self:
        if self.fit and self.kind != "line":
            raise ValueError("only a line figure takes `fit`")
        if self.average == "median" and self.kind in ("cactus", "profile", "ranks", "anytime"):
            raise ValueError(f"a figure of kind {self.kind} has no medians: leave out `average`")
        if self.kind == "box" and (self.average == "mean" or self.spread):
            raise ValueError(
                "a box shows the median and quartiles: leave out `average` and `spread`"
            )
        if self.average == "median" and self.spread in ("interval", "deviation"):
            raise ValueError("the spread of a median is `quartiles`, `range` or `none`")
        return self

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if self.x == self.curves:
            raise ValueError(f"x and curves are both {self.x!r}")
        if self.kind == "anytime" and (self.x or self.y != "length"):
            raise ValueError("an anytime figure has length against time: leave out x and y")
        if self.overlay and self.published is None:
            raise ValueError("overlay needs `published`, the table whose values it draws")
        limits = [limit for limit in (self.y_min, self.y_max) if limit is not None]
        if len(limits) == 2 and limits[0] >= limits[1]:
            raise ValueError("y_min must be below y_max")
        if self.log_y and min(limits, default=1) <= 0:
            raise ValueError("y_min and y_max must be positive on a log axis")
        return self

    def metric_names(self) -> list[str]:
        """The metrics that it shows."""
        return [self.y, self.x or "seconds"] if self.kind == "tradeoff" else [self.y]

    def _own_axes(self) -> list[tuple[KeyPath, str]]:
        names = {"x": None if self.kind == "tradeoff" else self.x, "curves": self.curves}
        return [((key,), name) for key, name in names.items() if name and name != "solver"]


class MetricSpec(Strict):
    """One group of a table's columns: a column for each solver that has the metric."""

    metric: str
    solvers: Names = ()  # none: all of the table's
    label: str | None = None
    better: Better | None = None  # none: as `metrics.sense` has it
    digits: Annotated[int, Field(ge=0, le=12)] | None = None


def _metrics(value: Any) -> Any:
    return [{"metric": item} if isinstance(item, str) else item for item in listed(value)]


class TableSpec(Spec):
    """A table of means has a row a point; a comparison a row a solver, and tests a row a pair.

    `rows` names the first columns. Points are never averaged together, so whatever else tells
    them apart follows. A varied option that it names moves from the columns to the rows.
    """

    kind: Literal["means", "comparison", "tests"] = "means"
    rows: Annotated[tuple[Axis, ...], BeforeValidator(listed)] = ()
    metrics: Annotated[tuple[MetricSpec, ...], BeforeValidator(_metrics), Field(min_length=1)] = (
        MetricSpec(metric="length"),
        MetricSpec(metric="seconds"),
    )

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if self.rows and self.kind != "means":
            raise ValueError(f"a table of kind {self.kind} has solvers as rows: leave out `rows`")
        if self.kind == "tests" and self.average == "median":
            raise ValueError("a table of tests has no medians: leave out `average`")
        if len(set(self.rows)) < len(self.rows):
            raise ValueError("`rows` has a name twice")
        return self

    def metric_names(self) -> list[str]:
        """The metrics that it shows."""
        return [column.metric for column in self.metrics]

    def _own_axes(self) -> list[tuple[KeyPath, str]]:
        return [(("rows",), name) for name in self.rows]
