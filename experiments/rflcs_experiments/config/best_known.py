"""A table of best known values: published lengths, bounds and times by file."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs.formats.decoding import decode
from rflcs_experiments.record.experiment import Published

_HEADER_LINES = 50  # the header is looked for in so many

# What a column holds, by the headings that people give it.
_HEADINGS = {
    **dict.fromkeys(("file", "filename", "file_name", "instance"), "file"),
    **dict.fromkeys(("best", "length", "best_known", "lower_bound"), "length"),
    **dict.fromkeys(("upper_bound", "bound"), "bound"),
    **dict.fromkeys(("seconds", "time"), "seconds"),
    "optimum": "optimum",
    "proved": "proved",
}
_NOTHING = ("", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none")
_TRUTH = {
    **dict.fromkeys(("true", "yes", "y", "1"), True),
    **dict.fromkeys(("false", "no", "n", "0", ""), False),
}


class BestKnown:
    """The rows of a CSV file of best known values, by the files that they name.

    Args:
        path: The table, with commas, semicolons, tabs or bars between its cells.

    Raises:
        InputError: It has no fitting header, or a row is bad. The message gives the line.
    """

    def __init__(self, path: Path) -> None:
        self.name = path.name
        # The rows by their file's name, and then by the steps of its path.
        self._by_name: dict[str, dict[tuple[str, ...], Published]] = defaultdict(dict)
        self._owners: dict[str, Path] = {}  # the file that each row was found for
        for line, cells in _rows(decode(path.read_bytes(), str(path)), path):
            try:
                self._add(_published(cells))
            except InputError as error:
                raise InputError(f"{path}:{line}: {error}") from None

    def _add(self, row: Published) -> None:
        steps = re.split(r"[/\\]", row.file)
        parts = tuple(step for step in steps if step.strip("."))
        if not parts:
            raise InputError("the row names no file")
        file_name = parts[-1]
        first = self._by_name[file_name].setdefault(parts, row)
        if first != row:
            raise InputError(f"{row.file} has other values further up")

    @property
    def is_used(self) -> bool:
        """Whether `of` has found a row."""
        return bool(self._owners)

    def of(self, file: Path) -> Published | None:
        """Look up an instance.

        Args:
            file: Its path.

        Returns:
            The row that names most of that path, from its end, or None if no row does.

        Raises:
            InputError: The row fitted another file too.
        """
        rows = self._by_name.get(file.name, {})
        parts = file.absolute().parts
        fitting = [ending for ending in rows if parts[-len(ending) :] == ending]
        if not fitting:
            return None
        row = rows[max(fitting, key=len)]
        owner = self._owners.setdefault(row.file, file)
        if not owner.samefile(file):
            raise InputError(f"{row.file} in {self.name} fits both {owner} and {file}")
        return row


def published_of(file: Path, tables: list[BestKnown]) -> Published | None:
    """Look up an instance in several tables.

    Args:
        file: Its path.
        tables: The first has the published values, which reports show with their times.

    Returns:
        The first table's row, with the best length and bound of all. None if no table has a row.

    Raises:
        InputError: A row fits two files, or a length in one table exceeds a bound in another.
    """
    if not tables:
        return None
    found = [table.of(file) for table in tables]
    first = found[0]
    if not any(found[1:]):
        return first
    rows = [row for row in found if row]
    length = max((row.length for row in rows if row.length is not None), default=None)
    bound = min((row.bound for row in rows if row.bound is not None), default=None)
    if length is not None and bound is not None and length > bound:
        raise InputError(
            f"the tables of best known values contradict each other: {rows[0].file} has the length "
            f"{length} and the bound {bound}"
        )
    published = first or Published(file=rows[0].file)
    return published.model_copy(update={"best_length": length, "best_bound": bound})


class _Header(NamedTuple):
    line: int  # counted from 1
    delimiter: str
    headings: list[str | None]  # what each column holds, or None for one that is ignored


def _rows(text: str, path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line, and its cells by their headings. Empty cells and comments are left out."""
    lines = text.split("\n")
    header = _header(lines, path)
    reader = csv.reader(lines[header.line :], delimiter=header.delimiter, skipinitialspace=True)
    try:
        for raw_cells in reader:
            line = header.line + reader.line_num
            cells = [cell.strip() for cell in raw_cells]
            if any(cells[len(header.headings) :]):
                raise InputError(f"{path}:{line}: the row has more cells than the header")
            row = {}
            for heading, cell in zip(header.headings, cells, strict=False):
                if heading and cell.lower() not in _NOTHING:
                    row[heading] = cell
            repeats_header = [_heading(cell) for cell in cells] == header.headings
            if row and not cells[0].startswith("#") and not repeats_header:
                yield line, row
    except csv.Error as error:
        raise InputError(f"{path}:{header.line + reader.line_num}: {error}") from None


def _header(lines: list[str], path: Path) -> _Header:
    """The first line that has a heading for the file and one for a value."""
    for number, line in enumerate(lines[:_HEADER_LINES], 1):
        for delimiter in ",;\t|":
            cells = [cell.strip().strip('"') for cell in line.split(delimiter)]
            headings = [_heading(cell) for cell in cells]
            if "file" not in headings or len(cells) == 1:
                continue
            for cell, heading in zip(cells, headings, strict=True):
                if heading and headings.count(heading) > 1:
                    raise InputError(f"{path}:{number}: two columns give the {heading}")
                if not heading and get_close_matches(cell.lower(), _HEADINGS, cutoff=0.8):
                    raise InputError(f"{path}:{number}: {unknown_name('column', cell, _HEADINGS)}")
            if {"length", "bound", "optimum"}.intersection(headings):
                return _Header(number, delimiter, headings)
    raise InputError(f"{path} needs a header with `file`, and `best`, `upper_bound` or `optimum`")


def _heading(cell: str) -> str | None:
    """What the column under this cell holds, or None if that is not known."""
    without_unit = re.sub(r"\s*[(\[]s[)\]]", "", cell.lower())
    return _HEADINGS.get(re.sub(r"[\s-]+", "_", without_unit))


def _published(cells: dict[str, str]) -> Published:
    optimum = cells.get("optimum")
    length = _whole(cells.get("length", optimum))
    bound = _whole(cells.get("bound", optimum))
    proved = _TRUTH.get(cells.get("proved", "").lower())
    if proved is None:
        raise InputError(f"`proved` is true or false, not {cells['proved']!r}")
    if proved and bound is None:
        bound = length
    if length is not None and bound is not None:
        agree = length == bound if proved else length <= bound
        if not agree:
            raise InputError(f"the length {length} does not go with the bound {bound}")
    seconds = _number(cells["seconds"]) if "seconds" in cells else None
    return Published(file=cells.get("file", ""), length=length, bound=bound, seconds=seconds)


def _whole(text: str | None) -> int | None:
    if text is None:
        return None
    number = _number(text)
    may_be_thousands = re.fullmatch(r"\d+\.000", text)
    if not number.is_integer() or may_be_thousands:
        raise InputError(f"expected a whole number, not {text!r}")
    return int(number)


def _number(text: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise InputError(f"{text!r} can be read in two ways: write it with no comma")
    if not re.fullmatch(r"\+?(\d{1,15}[.,]?\d*|[.,]\d+)(e[+-]?\d\d?)?", text.lower()):
        raise InputError(f"expected a plain number of at least 0, not {text!r}")
    return float(text.replace(",", "."))
