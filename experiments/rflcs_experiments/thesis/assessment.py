"""What `assess` returns: plain text and data frames, for any report to lay out."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Section:
    """A title, paragraphs of plain text, and a table whose cells are ready to print."""

    title: str
    lines: tuple[str, ...] = ()
    table: pd.DataFrame | None = None
    detail: bool = False  # long and for look-up: a report may fold it away


@dataclass(frozen=True, eq=False)
class Assessment:
    """Our runs against the dissertation. It is empty, and false, if there is nothing to compare."""

    sections: tuple[Section, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.sections)
