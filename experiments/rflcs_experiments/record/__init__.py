"""The record of a folder of results: its format, and appending to, loading and merging it."""

from rflcs_experiments.record.frame import COLUMNS, Record, load

__all__ = ["COLUMNS", "Record", "load"]
