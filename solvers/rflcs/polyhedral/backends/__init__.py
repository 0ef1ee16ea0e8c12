"""The MIP solvers. Each module has `optimize(model, search, record)`."""

from typing import Literal, TypeAlias

from rflcs import clock

Backend: TypeAlias = Literal["glpk", "cplex"]


class Record:
    """A back end's own counts, and its seconds without those of its callbacks."""

    def __init__(self) -> None:
        self.counts: dict[str, int] = {}
        self._total = 0.0
        self._since: float | None = None

    def enter(self) -> None:
        self._since = clock.now()

    def leave(self) -> None:
        self._total, self._since = self.seconds(), None

    def seconds(self) -> float:
        since = self._since
        return self._total + (0 if since is None else clock.now() - since)
