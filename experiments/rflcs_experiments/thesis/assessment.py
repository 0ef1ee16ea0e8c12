"""The comparison of a record with the dissertation, as plain text and data frames."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

import pandas as pd

from rflcs_experiments.record import Record
from rflcs_experiments.thesis.checks import CONFIDENCE, FAILS, HOLDS
from rflcs_experiments.thesis.conclusions import CONCLUSIONS
from rflcs_experiments.thesis.means import (
    AGREES,
    BEST_OF_OTHERS,
    DIFFERS,
    LEVEL,
    MIN_RUNS,
    NEAR,
    OVERLAPS,
    SHORTEST_SECONDS,
    TOO_FEW,
    UNFINISHED,
    compare_lengths,
    compare_times,
)
from rflcs_experiments.thesis.published import ERRATA, PUBLISHED_RUNS, runs_by_table
from rflcs_experiments.thesis.verdicts import NEEDS_RUNS, NEEDS_SOLVER, NEEDS_TIME, Finding
from rflcs_plots.labels import count_of
from rflcs_plots.runs import POINT

_SOURCE = (
    "Published values are from Christian Tjandraatmadja, O problema da subsequência comum máxima "
    "sem repetições, MSc dissertation, IME-USP, 2010."
)
_FORMATS = {"difference": "+.2f", "margin": ".2f", "ratio": ".3g", "growth": ".2f", "rank": ".0f"}

# For verdicts that are counted together: the words for one of them, and for several.
_Words: TypeAlias = dict[tuple[str, ...], tuple[str, str]]
_CONCLUSION_WORDS: _Words = {
    (HOLDS,): ("holds", "hold"),
    (FAILS,): ("does not hold", "do not hold"),
    (NEEDS_TIME,): ("needs more time", "need more time"),
    (NEEDS_RUNS,): ("needs more runs", "need more runs"),
    (NEEDS_SOLVER,): ("needs a solver that was unavailable", "need a solver that was unavailable"),
}
_LENGTH_WORDS: _Words = {
    (AGREES, OVERLAPS, NEAR): ("agrees with ours", "agree with ours"),
    (DIFFERS,): ("differs", "differ"),
    (TOO_FEW, UNFINISHED): ("has too few finished runs", "have too few finished runs"),
}


@dataclass(frozen=True, eq=False)
class Section:
    """A title, paragraphs of plain text, and a table whose cells are ready to print."""

    title: str
    lines: tuple[str, ...] = ()
    table: pd.DataFrame | None = None
    detail: bool = False  # long and for look-up, so a report folds it away
    topic: str = "conclusions"  # a long report has a page for each topic


@dataclass(frozen=True, eq=False)
class Assessment:
    """Our runs against the dissertation. It is empty, and false, if there is nothing to compare.

    Attributes:
        sections: The comparisons, in the order of reading.
        summary: The outcome in a few sentences.
        verdicts: The verdicts on the conclusions, by the dissertation's section number.
    """

    sections: tuple[Section, ...] = ()
    summary: tuple[str, ...] = ()
    verdicts: dict[str, pd.DataFrame] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.sections)


def assess(record: Record) -> Assessment:
    """Compare a record's runs with the dissertation.

    Args:
        record: The runs. They are compared with the published tables that the record's figures and
            tables name in `published`.

    Returns:
        The verdicts on conclusions and lengths, the times, and the errata.

    Raises:
        InputError: The record names a published table that does not exist.
    """
    runs = runs_by_table(record.detailed, record.experiments)
    if runs.empty:
        return Assessment()
    verdicts = _verdicts(runs)
    cells, curves = compare_lengths(runs)
    left_open = cells[cells.series == BEST_OF_OTHERS]
    cells = cells[cells.series != BEST_OF_OTHERS]
    sections = [
        _conclusions_section(verdicts, runs),
        *_length_sections(cells, curves),
        _left_open_section(left_open),
        _times_section(runs),
        Section("Errata", ERRATA),
    ]
    return Assessment(
        sections=tuple(part for part in sections if part.table is None or len(part.table)),
        summary=_summary(verdicts, cells, left_open),
        verdicts={str(number): rows for number, rows in verdicts.groupby("section")},
    )


def _verdicts(runs: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (conclusion.section, conclusion.statement, *conclusion.judge(runs))
        for conclusion in CONCLUSIONS
        if conclusion.has_runs(runs)
    ]
    return pd.DataFrame(rows, columns=["section", "conclusion", *Finding._fields])


def _conclusions_section(table: pd.DataFrame, runs: pd.DataFrame) -> Section:
    limits = ", ".join(f"{limit:g} s" for limit in sorted(runs.time_limit.dropna().unique()))
    method = (
        f"Each check takes a median over our runs, with its {CONFIDENCE:.0%} interval by the sign "
        "test. It holds if the whole interval lies where the dissertation says, and does not hold "
        "if none of it does. A run that hit its limit counts as at least that slow; an instance "
        "that neither solver finished is left out. A verdict is about our implementations on "
        "the machine that ran them."
    )
    tally = f"Of {len(table)}, {verdicts_in_words(table)}. Time limit of a run: {limits}."
    return Section("The dissertation's conclusions", (tally, method, _SOURCE), table)


def _length_sections(cells: pd.DataFrame, curves: pd.DataFrame) -> list[Section]:
    if cells.empty:
        return []
    tally = f"Cells of the tables. {_tally(cells.verdict)}"
    method = (
        f"Student's t test of our mean against the published mean of {PUBLISHED_RUNS} runs, with "
        f"our variance for both. The margins allow a chance of {LEVEL:.0%} that anything in this "
        f"report differs by luck (Bonferroni). A cell needs {MIN_RUNS} runs. Where an optimum is "
        "unproved, the difference is the gap between the ranges."
    )
    along = (
        f"{_tally(curves.verdict)} The difference is ours minus theirs, averaged over the points "
        "of a curve: it shows a bias too small for one cell to show."
    )
    outcome = ["difference", "margin", "verdict"]
    by_cell = _printable(cells[["table", "series", *POINT, "runs", "ours", "published", *outcome]])
    by_curve = _printable(curves[["table", "series", "points", *outcome]])
    differing = by_cell[by_cell.verdict == DIFFERS]
    return [
        Section("Lengths", (tally, method), topic="lengths"),
        Section("Lengths that differ", (), differing, topic="lengths"),
        Section("Lengths along each curve", (along,), by_curve, topic="lengths"),
        Section("Every length", (), by_cell, detail=True, topic="lengths"),
    ]


def _left_open_section(cells: pd.DataFrame) -> Section:
    line = (
        "C.5 gives these mean optima only as ranges. Ours takes the best length and the best bound "
        "on each instance from the solvers that go beyond the dissertation. Our instances are not "
        "its own, so our mean can lie outside a narrow range, by up to the margin."
    )
    columns = [*POINT, "published", "ours", "proved", "runs", "verdict", "difference", "margin"]
    table = _printable(cells[columns])
    return Section("What the dissertation left open", (line,), table, topic="lengths")


def _times_section(runs: pd.DataFrame) -> Section:
    line = (
        "The dissertation used a 2.83 GHz Xeon E5440 and GLPK 4.41, so times get no verdict. The "
        "ratio is ours over theirs, as a geometric mean over the points that both finished and "
        f"that took them at least {SHORTEST_SECONDS} s. Rank 1 is the least total time over the "
        "points that all of a table's series have. Growth is the exponent of time in n, or in the "
        "alphabet where n is fixed."
    )
    return Section("Times", (line,), _printable(compare_times(runs)), topic="times")


def _summary(
    verdicts: pd.DataFrame, lengths: pd.DataFrame, left_open: pd.DataFrame
) -> tuple[str, ...]:
    sentences = []
    if len(verdicts):
        total = count_of(len(verdicts), "conclusion")
        sentences.append(
            f"Of {total} of Tjandraatmadja's dissertation, {verdicts_in_words(verdicts)}."
        )
    if len(lengths):
        total = count_of(len(lengths), "published mean length")
        sentences.append(f"Of {total}, {_in_words(lengths.verdict, _LENGTH_WORDS)}.")
    if len(left_open):
        proved = (left_open.proved == left_open.runs).sum()
        total = count_of(len(left_open), "cell")
        sentences.append(f"Every optimum is proved in {proved} of {total} published as a range.")
    return tuple(sentences)


def verdicts_in_words(verdicts: pd.DataFrame) -> str:
    """Count the verdicts on some conclusions.

    Args:
        verdicts: One of the frames in `Assessment.verdicts`.

    Returns:
        A clause such as "2 hold, 1 does not hold and 1 needs more runs".
    """
    return _in_words(verdicts.verdict, _CONCLUSION_WORDS)


def _in_words(verdicts: pd.Series, words: _Words) -> str:
    """
    >>> _in_words(pd.Series([NEEDS_RUNS, HOLDS, FAILS, HOLDS]), _CONCLUSION_WORDS)
    '2 hold, 1 does not hold and 1 needs more runs'
    """
    parts = []
    for kinds, (singular, plural) in words.items():
        if count := int(verdicts.isin(kinds).sum()):
            parts.append(f"{count:,} {singular if count == 1 else plural}")
    if len(parts) < 2:
        return "".join(parts)
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def _tally(verdicts: Iterable[str]) -> str:
    """
    >>> _tally(["differs", "agrees", "agrees"])
    'Of 3: agrees, 2; differs, 1.'
    """
    counts = Counter(verdicts)
    parts = "; ".join(f"{verdict}, {count}" for verdict, count in counts.most_common())
    return f"Of {counts.total()}: {parts}."


def _printable(rows: pd.DataFrame) -> pd.DataFrame:
    def text(column: pd.Series) -> list[str]:
        style = _FORMATS.get(str(column.name).removeprefix("their_"), "")
        return ["–" if pd.isna(value) else format(value, style) for value in column]

    return pd.DataFrame({name.replace("_", " "): text(rows[name]) for name in rows.columns})
