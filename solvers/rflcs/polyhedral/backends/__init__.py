"""The MIP solvers. Each module has `optimize(model, search, record)`."""

from collections.abc import Callable
from importlib import import_module
from typing import Literal, TypeAlias

from rflcs import clock
from rflcs.errors import UnavailableError

Backend: TypeAlias = Literal["glpk", "scip", "cplex"]

_PACKAGES = {"glpk": "swiglpk", "scip": "pyscipopt", "cplex": "cplex"}


def load_backend(backend: Backend) -> Callable[..., None]:
    """The back end's `optimize`."""
    package = _PACKAGES[backend]
    try:
        import_module(package)
    except ImportError as error:
        raise UnavailableError(
            f"backend={backend!r} is not available ({error}); try: pip install {package}"
        ) from None
    return import_module(f"{__name__}.{backend}").optimize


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
