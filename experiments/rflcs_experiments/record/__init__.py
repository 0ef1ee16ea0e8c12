"""The record of a folder of results: its format, and appending to, loading and merging it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rflcs_experiments.record.frame import COLUMNS, Record, load

__all__ = ["COLUMNS", "Record", "load"]


def __getattr__(name: str) -> Any:
    """Loaded on first use: a worker needs only this package's small modules, and starts sooner."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.frame"), name)
