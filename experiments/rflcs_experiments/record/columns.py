"""The columns of a record's runs, with their types."""

from typing import Any

COLUMNS: dict[str, Any] = {
    "experiment": str,
    "n": int,
    "alphabet": int,
    "run": int,
    "instance": str,
    "source": str,
    "solver": str,
    "algorithm": str,
    "problem": str,
    "exact": bool,
    "status": str,
    "length": float,
    "upper_bound": float,
    "seconds": float,
    "cpu_seconds": float,
    "peak_mb": float,
    "time_limit": float,
    "error": str,
    "code_version": str,
    "options": str,
    "machine": str,
    "memory_limit": float,
    "generator": str,
}
PUBLISHED = ("file", "published_length", "published_bound", "published_seconds")
DETAILS = ("solver_key", "series", "varied", "parameters", "written", "trace", "matches")

RESERVED = frozenset((*COLUMNS, *PUBLISHED, *DETAILS, "fraction"))
