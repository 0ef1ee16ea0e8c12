"""What `assess` returns: plain text and data frames, for any report to lay out."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False)
class Section:
    """A title, paragraphs of plain text, and a table whose cells are ready to print."""

    title: str
    lines: tuple[str, ...] = ()
    table: pd.DataFrame | None = None
    detail: bool = False  # long and for look-up: a report may fold it away
    topic: str = "conclusions"  # a report may give each topic a page


@dataclass(frozen=True, eq=False)
class Assessment:
    """Our runs against the dissertation. It is empty, and false, if there is nothing to compare."""

    sections: tuple[Section, ...] = ()
    summary: tuple[str, ...] = ()  # the whole of it, in a few sentences
    verdicts: dict[str, pd.DataFrame] = field(
        default_factory=dict
    )  # by section of the dissertation

    def __bool__(self) -> bool:
        return bool(self.sections)
