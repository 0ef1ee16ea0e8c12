"""A table as text cells, before it takes the form of one file format."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import pandas as pd

_NUMERIC = re.compile(r"(?:[-–≥≤\d.,% ]|(?<=\d)e[-+])*")


class Column(NamedTuple):
    header: str
    cells: list[str]
    solver: str = ""
    published: list[str] | None = None
    is_text: bool = False  # set flush left, and never read as a number
    reference: bool = False  # of best known values, which go with the solvers' columns

    @property
    def full_header(self) -> str:
        return f"{self.solver}: {self.header}" if self.solver else self.header

    def shown(self) -> list[str]:
        pairs = zip(self.cells, self.published or [""] * len(self.cells), strict=True)
        return [f"{ours} [{theirs}]".strip() if theirs else ours for ours, theirs in pairs]


class Block(NamedTuple):
    """As much of a table as shares a heading."""

    heading: str
    headers: list[str]
    is_text: list[bool]
    rows: list[tuple[str, ...]]


@dataclass(frozen=True)
class Table:
    """`keys` name the rows, and are repeated in every block."""

    title: str
    keys: list[Column]
    columns: list[Column]
    notes: list[str] = field(default_factory=list)
    data: pd.DataFrame | None = field(default=None, compare=False)  # the same, for scripts

    def blocks(self) -> list[Block]:
        """A block for each metric of several solvers, and one for each solver's own metrics."""
        if not any(column.solver for column in self.columns):
            return [self._block("", self.columns, "header")]
        blocks = []
        own: dict[str, list[Column]] = {}
        for metric, group in groupby(self.columns, key=lambda column: column.header):
            columns = list(group)
            ours = [column for column in columns if not column.reference]
            if len(ours) == 1:
                own.setdefault(ours[0].solver, []).extend(
                    column._replace(header=f"{metric}, published") if column.reference else column
                    for column in columns
                )
            else:
                blocks += [self._block(metric, part, "solver") for part in _by_grid(columns)]
        return blocks + [self._block(solver, own[solver], "header") for solver in own]

    def _block(self, heading: str, columns: list[Column], header: str) -> Block:
        rows = zip(*(column.shown() for column in self.keys + columns), strict=True)
        return Block(
            heading,
            [key.header for key in self.keys] + [getattr(column, header) for column in columns],
            [column.is_text for column in self.keys + columns],
            [row for row in rows if any(row[len(self.keys) :]) or not columns],
        )


def _by_grid(columns: list[Column]) -> list[list[Column]]:
    """Solvers with grids of their own are set apart, where most cells would be empty otherwise."""
    filled = [tuple(map(bool, column.cells)) for column in columns]
    if 2 * sum(map(sum, filled)) >= len(columns) * sum(map(any, zip(*filled, strict=True))):
        return [columns]
    grids: dict[tuple[bool, ...], list[Column]] = {}
    for grid, column in zip(filled, columns, strict=True):
        grids.setdefault(grid, []).append(column)
    return list(grids.values())


def table_from_frame(title: str, frame: pd.DataFrame, text: Collection[str] = ()) -> Table:
    """A table of cells that are ready to print. The columns in `text` hold names, never numbers."""
    texts = {str(name): [str(cell) for cell in column] for name, column in frame.items()}
    columns = [
        Column(name, cells, is_text=name in text or not all(map(_NUMERIC.fullmatch, cells)))
        for name, cells in texts.items()
    ]
    return Table(title, [], columns)
