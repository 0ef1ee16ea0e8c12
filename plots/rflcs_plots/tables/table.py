"""A table as cells of text, with the numbers behind them."""

import re
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from rflcs_plots.rank_tests import DECIMALS

_NUMERIC = re.compile(r"(?:[-–≥≤\d.,% ]|(?<=\d)e[-+])*")
_PLAIN_NUMBER = re.compile(r"[-\d.]*")


class Column(NamedTuple):
    """One column of a table.

    Attributes:
        header: The name of its metric or axis, as it is printed.
        cells: The text in each row.
        solver: The label of the solver that it is about, or another heading under `header`.
        name: What a config calls its metric, count or axis.
        values: The number or setting behind each cell, if there are any.
        published: The dissertation's value in each row.
        is_text: It is set flush left, and never read as a number.
        reference: It has best known values, and goes into the block of the solvers' columns.
        best: Whether each cell has the best value, which LaTeX sets in bold.
    """

    header: str
    cells: list[str]
    solver: str = ""
    name: str = ""
    values: list[Any] | None = None
    published: list[str] | None = None
    is_text: bool = False
    reference: bool = False
    best: list[bool] | None = None

    @property
    def full_header(self) -> str:
        return f"{self.solver}: {self.header}" if self.solver else self.header

    def shown(self) -> list[str]:
        """The cells, each followed by its published value in square brackets."""
        if self.published is None:
            return self.cells
        pairs = zip(self.cells, self.published, strict=True)
        return [f"{ours} [{theirs}]".strip() if theirs else ours for ours, theirs in pairs]

    def reordered(self, rows: list[int]) -> "Column":
        """The column with its rows in this order."""
        changes: dict[str, Any] = {}
        for key in ("cells", "values", "published", "best"):
            items = getattr(self, key)
            if items is not None:
                changes[key] = [items[row] for row in rows]
        return self._replace(**changes)


def best_of(values: Sequence[float | None], problems: Sequence[Hashable], sense: int) -> list[bool]:
    """Which values are the best among those of their problem. None is if all of them are equal.

    >>> best_of([3, 5, 5, None, 9], ["rflcs", "rflcs", "rflcs", "rflcs", "lcs"], sense=1)
    [False, True, True, False, False]
    """
    merits = [None if pd.isna(value) else round(sense * value, DECIMALS) for value in values]
    rivals: dict[Hashable, set[float]] = {problem: set() for problem in problems}
    for merit, problem in zip(merits, problems, strict=True):
        if merit is not None:
            rivals[problem].add(merit)
    return [
        len(rivals[problem]) > 1 and merit == max(rivals[problem])
        for merit, problem in zip(merits, problems, strict=True)
    ]


class Block(NamedTuple):
    """The columns under one heading. Markdown and LaTeX print each block as a table.

    Attributes:
        heading: The text above all its columns.
        headers: The name of each column.
        is_text: Whether each column is set flush left.
        rows: The cells.
        best: For each cell, whether it has the best value.
        spans: For a header of two rows, the upper one: each text, and how many columns it spans.
        subheaders: The lower one. Together these two say the same as `headers`.
    """

    heading: str
    headers: list[str]
    is_text: list[bool]
    rows: list[tuple[str, ...]]
    best: list[tuple[bool, ...]]
    spans: Sequence[tuple[str, int]] = ()
    subheaders: Sequence[str] = ()


@dataclass(frozen=True)
class Table:
    """A table before it is written to a file.

    Attributes:
        title: The text above it.
        keys: The columns that name the rows. Every block repeats them.
        columns: The other columns.
        notes: The sentences below it.
        data: All its numbers, for scripts. They include those that it does not print.
        name: That of its files, and of its label in LaTeX.
        in_one_block: Its columns stay side by side, in their order.
    """

    title: str
    keys: list[Column]
    columns: list[Column]
    notes: list[str] = field(default_factory=list)
    data: pd.DataFrame | None = field(default=None, compare=False)
    name: str = "table"
    in_one_block: bool = False

    def blocks(self) -> list[Block]:
        """A block for each metric of several solvers, and one for each solver's own metrics."""
        if self.in_one_block or not any(column.solver for column in self.columns):
            return [self._single_block()]
        blocks = []
        of_one_solver: dict[str, list[Column]] = {}
        for metric, group in groupby(self.columns, key=lambda column: column.header):
            columns = list(group)
            solvers = [column.solver for column in columns if not column.reference]
            if len(solvers) == 1:
                of_one_solver.setdefault(solvers[0], []).extend(columns)
                continue
            for part in _by_grid(columns):
                blocks.append(self._block(metric, part, [column.solver for column in part]))
        for solver, columns in of_one_solver.items():
            blocks.append(self._block(solver, columns, list(map(_header_beside_ours, columns))))
        return blocks

    def _single_block(self) -> Block:
        """All columns. What all solvers' columns share becomes the heading."""
        of_solvers = [column for column in self.columns if column.solver]
        solvers = {column.solver for column in of_solvers}
        metrics = {column.header for column in of_solvers}
        if len(solvers) <= 1:
            headers = [column.header for column in self.columns]
            return self._block("".join(solvers), self.columns, headers)
        if len(metrics) == 1:
            headers = [column.solver or column.header for column in self.columns]
            return self._block("".join(metrics), self.columns, headers)

        every = self.keys + self.columns
        neighbours = groupby(column.solver for column in every)
        spans = [(solver, len(list(group))) for solver, group in neighbours]
        block = self._block("", self.columns, [column.full_header for column in self.columns])
        return block._replace(spans=spans, subheaders=[column.header for column in every])

    def _block(self, heading: str, columns: list[Column], headers: list[str]) -> Block:
        """The keys and these columns, without the rows in which the columns are all empty."""
        every = self.keys + columns
        cells = [column.shown() for column in every]
        best = [column.best or [False] * len(column.cells) for column in every]
        rows = []
        best_in_rows = []
        for row, best_in_row in zip(zip(*cells, strict=True), zip(*best, strict=True), strict=True):
            if any(row[len(self.keys) :]) or not columns:
                rows.append(row)
                best_in_rows.append(best_in_row)
        key_headers = [key.header for key in self.keys]
        is_text = [column.is_text for column in every]
        return Block(heading, key_headers + headers, is_text, rows, best_in_rows)

    def sorted_by(self, names: Sequence[str], unprinted: Sequence[Column] = ()) -> "Table":
        """The table with its rows sorted.

        Args:
            names: The header or name of each column that decides, from the most important. A minus
                sign before one sorts in descending order. Empty cells come last either way.
            unprinted: Further columns that can decide. Of several with a name, the first does.
        """
        candidates = [*self.keys, *self.columns, *unprinted]
        rows = list(range(len(self.keys[0].cells)))
        for name in reversed(names):
            if column := _column_called(name.removeprefix("-"), candidates):
                rows = _sorted_rows(rows, column, descending=name.startswith("-"))
        keys = [key.reordered(rows) for key in self.keys]
        return replace(self, keys=keys, columns=[column.reordered(rows) for column in self.columns])

    def frame(self) -> pd.DataFrame:
        """The printed table with unrounded numbers, indexed by the columns that name its rows.

        If a column's cells say more than a number, such as "≥ 5.5", their text follows at the end.
        """
        parts = [pd.Series(key.values or key.cells, name=key.header) for key in self.keys]
        for column in self.columns:
            parts.append(pd.Series(column.values or column.cells, name=column.full_header))
        for column in self.columns:
            if column.values and not all(map(_PLAIN_NUMBER.fullmatch, column.shown())):
                parts.append(pd.Series(column.shown(), name=f"{column.full_header}, as printed"))
        frame = pd.concat(parts, axis="columns")
        return frame.set_index([key.header for key in self.keys])


def _header_beside_ours(column: Column) -> str:
    return f"{column.header}, published" if column.reference else column.header


def _by_grid(columns: list[Column]) -> list[list[Column]]:
    """If most cells would be empty, split the columns into those that fill the same rows."""
    is_filled = pd.DataFrame([column.cells for column in columns]) != ""
    rows_in_use = is_filled.any(axis="index").sum()
    if 2 * is_filled.to_numpy().sum() >= len(columns) * rows_in_use:
        return [columns]
    grids: dict[tuple[bool, ...], list[Column]] = {}
    for column in columns:
        filled_rows = tuple(map(bool, column.cells))
        grids.setdefault(filled_rows, []).append(column)
    return list(grids.values())


def _column_called(name: str, columns: list[Column]) -> Column | None:
    """The first column with this header, or else the first with this name."""
    matching = [column for column in columns if column.header == name]
    matching += [column for column in columns if column.name == name]
    return matching[0] if matching else None


def _sorted_rows(rows: list[int], column: Column, *, descending: bool) -> list[int]:
    values = column.values or column.cells

    def numbers_before_text(row: int) -> tuple[bool, Any]:
        return isinstance(values[row], str), values[row]

    filled = [row for row in rows if pd.notna(values[row])]
    empty = [row for row in rows if pd.isna(values[row])]
    return sorted(filled, key=numbers_before_text, reverse=descending) + empty


def table_from_frame(title: str, frame: pd.DataFrame, text: Collection[str] = ()) -> Table:
    """Make a table of cells that are ready to print.

    Args:
        title: The text above it.
        frame: The headers and cells.
        text: The columns that hold names, even if these look like numbers.

    Returns:
        A table of one block.
    """
    columns = []
    for header, values in frame.items():
        cells = list(map(str, values))
        is_text = header in text or not all(map(_NUMERIC.fullmatch, cells))
        columns.append(Column(str(header), cells, is_text=is_text))
    return Table(title, [], columns)
