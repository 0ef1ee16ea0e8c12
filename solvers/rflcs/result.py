"""The verified answer of `rflcs.solve`."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np

from rflcs.encoding import Symbols
from rflcs.errors import InvalidSolutionError
from rflcs.runtime.jit import Positions

Status: TypeAlias = Literal["optimal", "feasible", "time_limit", "infeasible"]


@dataclass(frozen=True, eq=False)
class Result:
    """A common subsequence, where it lies, and how far from the optimum it can be.

    Where the problem has no solution, or none was found in time, `subsequence` is None.
    """

    subsequence: Symbols | None
    matches: Positions = field(repr=False)
    upper_bound: int
    status: Status
    seconds: float
    solver: str
    stats: dict[str, Any] = field(default_factory=dict)
    reversed: list[tuple[int, int]] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.length > self.upper_bound and self.status != "infeasible":
            raise InvalidSolutionError(
                f"{self.solver} found length {self.length}, above its bound {self.upper_bound}"
            )
        if (self.status == "optimal") != (self.length == self.upper_bound):
            raise InvalidSolutionError(
                f"status {self.status!r} with length {self.length} and bound {self.upper_bound}"
            )

    @property
    def length(self) -> int:
        return len(self.matches)

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain lists and numbers, for JSON."""
        symbols = self.subsequence
        if symbols is not None and not isinstance(symbols, str):
            symbols = [plain(symbol) for symbol in symbols]
        return {
            "length": self.length,
            "subsequence": symbols,
            "matches": self.matches.tolist(),
            "upper_bound": self.upper_bound,
            "status": self.status,
            "seconds": self.seconds,
            "solver": self.solver,
            "stats": dict(self.stats),
            "reversed": [list(segment) for segment in self.reversed],
        }


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` is the best solution and bound reached until then."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def plain(value: Any) -> Any:
    """A numpy scalar as the Python value that it holds; anything else as it is."""
    return value.item() if isinstance(value, np.generic) else value
