"""The experiment harness: config -> planning -> runner -> record -> report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rflcs_experiments.api import merge, run
    from rflcs_experiments.planning.estimate import Estimate
    from rflcs_experiments.record import Record, load
    from rflcs_experiments.record.contradictions import ContradictionError
    from rflcs_experiments.report import write_report

__all__ = ["ContradictionError", "Estimate", "Record", "load", "merge", "run", "write_report"]

_HOMES = {"Record": "record", "load": "record", "write_report": "report"}


def __getattr__(name: str) -> Any:
    """Loaded on first use: the workers and `rflcs solve` need neither pandas nor matplotlib."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
