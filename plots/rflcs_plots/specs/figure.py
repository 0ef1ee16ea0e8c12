"""The keys of a figure."""

import re
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    FiniteFloat,
    model_validator,
)

from rflcs.errors import unknown_name
from rflcs_plots.numerals import DECIMAL, TYPICAL_N, decimal, evaluate, names_in, shown, squeezed
from rflcs_plots.specs.common import Axis, Better, KeyPath, Spec

_PER_INCH = {"": 1, "in": 1, "cm": 2.54, "mm": 25.4, "pt": 72.27}
_STYLE_SETTINGS = (
    *("axes.", "figure.dpi", "font.", "grid.", "legend.", "lines.", "patch.", "pdf.", "text."),
    *("xtick.", "ytick."),
)
# Labels stay text, and a solver keeps its colour throughout a report.
_FIXED_SETTINGS = ("text.usetex", "text.latex", "text.parse_math", "axes.prop_cycle")

_ALONG_AN_AXIS = ("line", "box", "heatmap")
_WITH_AVERAGES = (*_ALONG_AN_AXIS, "tradeoff")

Kind: TypeAlias = Literal[
    "line", "box", "heatmap", "tradeoff", "cactus", "profile", "ranks", "scatter", "anytime"
]
Spread: TypeAlias = Literal["interval", "deviation", "quartiles", "range", "none"]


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
    if not style:
        return style
    from matplotlib import RcParams  # slow, so only for a figure that has a style

    for key, value in style.items():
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


def _check_arithmetic(x: str) -> None:
    made_up_values = dict.fromkeys(names_in(x), np.float64(TYPICAL_N))
    if not made_up_values:
        raise ValueError(f"x is an axis, or arithmetic on axes such as n/alphabet, not {shown(x)}")
    evaluate(x, made_up_values, np.float64)


def _guide(formula: Any) -> str:
    """A number, or arithmetic on x, as text."""
    text = str(formula)
    if set(names_in(text)) - {"x"}:
        raise ValueError(f"a guide is a number or arithmetic on x, not {shown(formula)}")
    evaluate(text, {"x": np.float64(TYPICAL_N)}, np.float64)
    return text


class FigureSpec(Spec):
    """A line figure has `y` against `x`, and a curve for each value of `curves`.

    Points are never averaged together: whatever else varies splits the curves further. A heat map
    and a box plot show the same in other ways. In a tradeoff figure, `x` is a metric too. A cactus
    plot, a performance profile, ranks and a scatter plot compare solvers over all instances. An
    anytime figure has length and bound against time.
    """

    kind: Kind = "line"
    x: Axis | None = None  # or arithmetic on axes; none: the axis that varies most
    y: str = "seconds"  # a metric
    better: Better | None = None  # none: as `metrics.sense` has it
    curves: str = "solver"
    spread: Spread | None = None  # none: a mean's interval, or a median's quartiles
    fit: Literal["power"] | None = None
    guides: dict[str, Annotated[str, BeforeValidator(_guide)]] = Field(default_factory=dict)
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
        usual_kind = "tradeoff" if keys.get("x") == "seconds" else "line"
        kind = keys.get("kind") or usual_kind
        implied: dict[str, Any] = {"kind": kind}
        if kind in ("tradeoff", "ranks", "anytime"):
            implied["y"] = "length"
        if kind == "box":
            implied["average"] = "median"
        if keys.get("fit"):  # a power law is then a straight line
            implied |= {"log_x": True, "log_y": keys.get("y_min") != 0}
        return keys | {name: value for name, value in implied.items() if keys.get(name) is None}

    @model_validator(mode="after")
    def _check_statistics(self) -> Self:
        if self.fit and self.kind != "line":
            raise ValueError("only a line figure takes `fit`")
        if self.guides and self.kind != "line":
            raise ValueError("only a line figure takes `guides`")
        if self.average == "median" and self.kind not in _WITH_AVERAGES:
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
        if self.kind == "scatter" and self.x:
            raise ValueError("a scatter plot has the metric `y` on both axes: leave out x")
        if self.kind == "scatter" and len(self.solvers) > 2:
            raise ValueError("a scatter plot has two `solvers`: the one along x, and that along y")
        if self.overlay and self.published is None:
            raise ValueError("overlay needs `published`, the table whose values it draws")
        if self.x_is_arithmetic:
            _check_arithmetic(str(self.x))
        return self

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        limits = [limit for limit in (self.y_min, self.y_max) if limit is not None]
        if len(limits) == 2 and limits[0] >= limits[1]:
            raise ValueError("y_min must be below y_max")
        if self.log_y and min(limits, default=1) <= 0:
            raise ValueError("y_min and y_max must be positive on a log axis")
        return self

    @property
    def x_is_arithmetic(self) -> bool:
        """Whether x is arithmetic on axes, such as 2*n/alphabet^1.5, and not just one axis."""
        return self.kind in _ALONG_AN_AXIS and self.x is not None and not self.x.isidentifier()

    def x_axes(self) -> list[str]:
        """The axes that x uses."""
        if self.x is None or self.kind == "tradeoff":
            return []
        return names_in(self.x) if self.x_is_arithmetic else [self.x]

    def metric_names(self) -> list[str]:
        """The metrics that it shows."""
        if self.kind == "tradeoff":
            return [self.y, self.x or "seconds"]
        return [self.y]

    def _own_axes(self) -> list[tuple[KeyPath, str]]:
        axes: list[tuple[KeyPath, str]] = [(("x",), name) for name in self.x_axes()]
        if self.curves != "solver":
            axes.append((("curves",), self.curves))
        return axes
