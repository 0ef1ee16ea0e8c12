"""A table of best known values: published lengths, bounds and times by file."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs.formats.decoding import decode
from rflcs_experiments.record.experiment import Published

_HEADINGS = {
    **dict.fromkeys(("file", "filename", "file_name", "instance"), "file"),
    **dict.fromkeys(("best", "length", "best_known", "lower_bound"), "length"),
    **dict.fromkeys(("upper_bound", "bound"), "bound"),
    **dict.fromkeys(("seconds", "time"), "seconds"),
    **{name: name for name in ("optimum", "proved")},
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
        self._by_name: dict[str, dict[tuple[str, ...], Published]] = defaultdict(dict)
        self._owners: dict[str, Path] = {}
        for line, cells in _rows(decode(path.read_bytes(), str(path)), path):
            try:
                row = _published(cells)
                parts = tuple(part for part in re.split(r"[/\\]", row.file) if part.strip("."))
                if not parts:
                    raise InputError("the row names no file")
                if self._by_name[parts[-1]].setdefault(parts, row) != row:
                    raise InputError(f"{row.file} has other values further up")
            except InputError as error:
                raise InputError(f"{path}:{line}: {error}") from None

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
        rows, parts = self._by_name.get(file.name, {}), file.absolute().parts
        fitting = [named for named in rows if parts[-len(named) :] == named]
        if not fitting:
            return None
        row = rows[max(fitting, key=len)]
        if not (owner := self._owners.setdefault(row.file, file)).samefile(file):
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
    first, *others = [table.of(file) for table in tables] or [None]
    if not any(others):
        return first
    rows = [row for row in (first, *others) if row]
    length = max((row.length for row in rows if row.length is not None), default=None)
    bound = min((row.bound for row in rows if row.bound is not None), default=None)
    if length is not None and bound is not None and length > bound:
        raise InputError(
            f"the tables of best known values contradict each other: {rows[0].file} has the length "
            f"{length} and the bound {bound}"
        )
    published = first or Published(file=rows[0].file)
    return published.model_copy(update={"best_length": length, "best_bound": bound})


def _rows(text: str, path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    lines = text.split("\n")
    start, delimiter, headings = _header(lines, path)
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells[len(headings) :]):
                line = start + reader.line_num
                raise InputError(f"{path}:{line}: the row has more cells than the header")
            row = {
                h: c
                for h, c in zip(headings, cells, strict=False)
                if h and c.lower() not in _NOTHING
            }
            if row and not cells[0].startswith("#") and list(map(_heading, cells)) != headings:
                yield start + reader.line_num, row
    except csv.Error as error:
        raise InputError(f"{path}:{start + reader.line_num}: {error}") from None


def _header(lines: list[str], path: Path) -> tuple[int, str, list[str | None]]:
    """The number of its line, the delimiter, and what each column holds."""
    for number, line in enumerate(lines[:50], 1):
        for delimiter in ",;\t|":
            cells = [cell.strip().strip('"') for cell in line.split(delimiter)]
            headings = list(map(_heading, cells))
            if "file" not in headings or len(cells) == 1:
                continue
            for cell, heading in zip(cells, headings, strict=True):
                if heading and headings.count(heading) > 1:
                    raise InputError(f"{path}:{number}: two columns give the {heading}")
                if not heading and get_close_matches(cell.lower(), _HEADINGS, cutoff=0.8):
                    raise InputError(f"{path}:{number}: {unknown_name('column', cell, _HEADINGS)}")
            if {"length", "bound", "optimum"}.intersection(headings):
                return number, delimiter, headings
    raise InputError(f"{path} needs a header with `file`, and `best`, `upper_bound` or `optimum`")


def _heading(cell: str) -> str | None:
    return _HEADINGS.get(re.sub(r"[\s-]+", "_", re.sub(r"\s*[(\[]s[)\]]", "", cell.lower())))


def _published(cells: dict[str, str]) -> Published:
    length, bound = (_whole(cells.get(name, cells.get("optimum"))) for name in ("length", "bound"))
    proved = _TRUTH.get(cells.get("proved", "").lower())
    if proved is None:
        raise InputError(f"`proved` is true or false, not {cells['proved']!r}")
    if proved and bound is None:
        bound = length
    if length is not None and bound is not None and (length > bound or (proved and length < bound)):
        raise InputError(f"the length {length} does not go with the bound {bound}")
    seconds = _number(cells["seconds"]) if "seconds" in cells else None
    return Published(file=cells.get("file", ""), length=length, bound=bound, seconds=seconds)


def _whole(text: str | None) -> int | None:
    if text is None:
        return None
    if not _number(text).is_integer() or re.fullmatch(r"\d+\.000", text):
        raise InputError(f"expected a whole number, not {text!r}")
    return int(_number(text))


def _number(text: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise InputError(f"{text!r} can be read in two ways: write it with no comma")
    if not re.fullmatch(r"\+?(\d{1,15}[.,]?\d*|[.,]\d+)(e[+-]?\d\d?)?", text.lower()):
        raise InputError(f"expected a plain number of at least 0, not {text!r}")
    return float(text.replace(",", "."))
