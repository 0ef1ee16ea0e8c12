"""A table as text cells, before it takes the form of one file format."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd


class Column(NamedTuple):
    header: str
    cells: list[str]
    solver: str = ""
    published: list[str] | None = None

    @property
    def full_header(self) -> str:
        return f"{self.solver}: {self.header}" if self.solver else self.header

    def shown(self) -> list[str]:
        pairs = zip(self.cells, self.published or [""] * len(self.cells), strict=True)
        return [f"{ours} [{theirs}]".strip() if theirs else ours for ours, theirs in pairs]


class Block(NamedTuple):
    """As much of a table as shares a heading. The first `keys` columns name the rows."""

    heading: str
    headers: list[str]
    rows: list[tuple[str, ...]]
    keys: int


@dataclass(frozen=True)
class Table:
    title: str
    keys: list[Column]
    columns: list[Column]
    notes: list[str] = field(default_factory=list)

    def blocks(self) -> list[Block]:
        """A block for each metric of several solvers, and one for each solver's own metrics."""
        if not any(column.solver for column in self.columns):
            return [self._block("", self.columns, "header")]
        blocks = []
        own: dict[str, list[Column]] = {}
        for metric, group in groupby(self.columns, key=lambda column: column.header):
            columns = list(group)
            if len(columns) == 1:
                own.setdefault(columns[0].solver, []).extend(columns)
            else:
                blocks.append(self._block(metric, columns, "solver"))
        return blocks + [self._block(solver, own[solver], "header") for solver in own]

    def _block(self, heading: str, columns: list[Column], header: str) -> Block:
        return Block(
            heading,
            [key.header for key in self.keys] + [getattr(column, header) for column in columns],
            list(zip(*(column.shown() for column in self.keys + columns), strict=True)),
            len(self.keys),
        )


def table_from_frame(title: str, frame: pd.DataFrame, notes: list[str] | None = None) -> Table:
    """Any data frame as a table, with the text columns at its start naming the rows."""
    columns = [Column(str(name), [_text(cell) for cell in frame[name]]) for name in frame]
    numeric = [pd.api.types.is_numeric_dtype(frame[name]) for name in frame]
    keys = max(1, numeric.index(True)) if any(numeric) else len(columns)
    return Table(title, columns[:keys], columns[keys:], notes or [])


def _text(cell: Any) -> str:
    if pd.isna(cell):
        return ""
    if isinstance(cell, float):
        return f"{cell:.0f}" if abs(cell) >= 1e4 else f"{cell:.4g}"
    return str(cell)
