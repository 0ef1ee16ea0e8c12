"""The comparison of a record with the dissertation, as plain text and data frames."""

from dataclasses import dataclass, field
from typing import TypeAlias

import pandas as pd

from rflcs.errors import listing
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
    POWER,
    SHORTEST_SECONDS,
    TOO_FEW,
    UNFINISHED,
    compare_lengths,
    compare_times,
    wrong_pairings,
)
from rflcs_experiments.thesis.published import ERRATA, PUBLISHED_RUNS, runs_by_table
from rflcs_experiments.thesis.verdicts import NEEDS_RUNS, NEEDS_SOLVER, NEEDS_TIME, Finding
from rflcs_plots.labels import count_of
from rflcs_plots.runs import POINT

_SOURCE = (
    "Published values are from Christian Tjandraatmadja, O problema da subsequência comum máxima "
    "sem repetições, MSc dissertation, IME-USP, 2010."
)
_FORMATS = {
    "difference": "+.2f",
    "margin": ".2f",
    "ratio": ".3g",
    "growth": ".2f",
    "rank": ".0f",
    "difference_percent": "+.1f",
    "margin_percent": ".1f",
    "noticeable_percent": ".1f",
}
_MOST_NAMED_CURVES = 5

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
    (AGREES, OVERLAPS, NEAR): ("lies within its margin", "lie within their margins"),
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
    verdicts = conclusion_verdicts(runs)
    control = wrong_pairings(runs)
    cells, curves = compare_lengths(runs)
    left_open = cells[cells.series == BEST_OF_OTHERS]
    cells = cells[cells.series != BEST_OF_OTHERS]
    sections = [
        _conclusions_section(verdicts, runs),
        *_curve_sections(curves, control),
        *_cell_sections(cells),
        _left_open_section(left_open),
        _times_section(runs),
        Section("Errata", ERRATA),
    ]
    with_content = [part for part in sections if part.table is None or len(part.table)]
    return Assessment(
        sections=tuple(with_content),
        summary=_summary(verdicts, curves, control, cells, left_open),
        verdicts={str(number): rows for number, rows in verdicts.groupby("section")},
    )


def conclusion_verdicts(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each conclusion that has any of the `runs`, which come from `runs_by_table`."""
    rows = []
    for conclusion in CONCLUSIONS:
        if conclusion.has_runs(runs):
            finding = conclusion.judge(runs)
            rows.append((conclusion.section, conclusion.statement, *finding))
    return pd.DataFrame(rows, columns=["section", "conclusion", *Finding._fields])


def _conclusions_section(table: pd.DataFrame, runs: pd.DataFrame) -> Section:
    limits = ", ".join(f"{limit:g} s" for limit in sorted(runs.time_limit.dropna().unique()))
    method = (
        "A conclusion is one or more checks, and holds if all of them do. A check takes a median "
        f"over our instances, and gives it as its {CONFIDENCE:.0%} interval by the sign test. It "
        "holds if the whole interval lies where the dissertation says, and fails if none of it "
        "does. The table shows one check that decides the verdict. A run that hit its limit counts "
        "as at least that slow, and an instance that neither solver finished is left out. A "
        "verdict is about our implementations, on the machine that ran them."
    )
    tally = f"Of {len(table)}, {verdicts_in_words(table)}. Time limit of a run: {limits}."
    return Section("The dissertation's conclusions", (tally, method, _SOURCE), table)


def _curve_sections(curves: pd.DataFrame, control: pd.DataFrame) -> list[Section]:
    method = (
        "A curve is one solver's mean lengths along one published table. Its difference is ours "
        "minus theirs, averaged over its points, in percent of theirs. It differs if that is "
        f"beyond the margin, by Student's t test against their means of {PUBLISHED_RUNS} runs, "
        f"with our variance for both. The margins allow a chance of {LEVEL:.0%} that any of the "
        "dissertation's curves differs by luck (Bonferroni). A true difference of the noticeable "
        f"size would be found with a chance of {POWER:.0%}."
    )
    outcome = ["difference_percent", "margin_percent", "noticeable_percent", "verdict"]
    table = _printable(curves[["table", "series", "points", *outcome]])
    sections = [Section("Lengths", (*_on_curves(curves), method), table, topic="lengths")]
    if len(control):
        sections.append(_control_section(control))
    return sections


def _control_section(control: pd.DataFrame) -> Section:
    title = "A control with the wrong curves"
    passed = control[control.verdict != DIFFERS]
    if passed.empty:
        return Section(title, (_on_control(control),), topic="lengths")
    passed = passed[["table", "solver", "series", "difference_percent", "margin_percent"]]
    table = _printable(passed.rename(columns={"solver": "our solver", "series": "their curve"}))
    lines = (_on_control(control), "It cannot tell these apart:")
    return Section(title, lines, table, topic="lengths")


def _on_curves(curves: pd.DataFrame) -> list[str]:
    """Sentences on how far our curves lie from the published ones."""
    if curves.empty:
        return []
    distance = curves.difference_percent.abs()
    overall = (
        f"Along {count_of(len(curves), 'published curve')} of mean length, ours lie a median of "
        f"{distance.median():.1f}% from theirs, and at most {distance.max():.1f}%. On the median "
        f"curve, a true difference of {curves.noticeable_percent.median():.1f}% would be noticed."
    )
    differing = [
        f"{curve.series} in {curve.table}, by {curve.difference_percent:+.1f}%"
        for curve in curves[curves.verdict == DIFFERS].itertuples()
    ]
    if not differing:
        return [overall, "None differs by more than chance allows."]
    verb = "differs" if len(differing) == 1 else "differ"
    named = listing(differing, _MOST_NAMED_CURVES)
    return [overall, f"{len(differing)} {verb} by more than chance allows: {named}."]


def _on_control(control: pd.DataFrame) -> str:
    return (
        "As a control, each heuristic is held against the other heuristics' published curves: the "
        f"test rejects {(control.verdict == DIFFERS).sum()} of these {len(control)} wrong pairings."
    )


def _cell_sections(cells: pd.DataFrame) -> list[Section]:
    if cells.empty:
        return []
    method = (
        "Each mean gets the same test on its own, with the level shared among all the published "
        f"means, so it shows only gross faults. It needs {MIN_RUNS} runs. Where an optimum is "
        "unproved, the difference is the gap between the ranges."
    )
    outcome = ["runs", "ours", "published", "difference", "margin", "verdict"]
    by_cell = _printable(cells[["table", "series", *POINT, *outcome]])
    return [
        Section("Single lengths", (_on_cells(cells), method), topic="lengths"),
        Section("Lengths that differ", (), by_cell[by_cell.verdict == DIFFERS], topic="lengths"),
        Section("Every length", (), by_cell, detail=True, topic="lengths"),
    ]


def _on_cells(cells: pd.DataFrame) -> str:
    margins = cells.margin_percent.dropna()
    width = f" The median margin is {margins.median():.1f}% of the length." if len(margins) else ""
    total = count_of(len(cells), "published mean length")
    return f"Of {total}, {_in_words(cells.verdict, _LENGTH_WORDS)}.{width}"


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
    verdicts: pd.DataFrame,
    curves: pd.DataFrame,
    control: pd.DataFrame,
    cells: pd.DataFrame,
    left_open: pd.DataFrame,
) -> tuple[str, ...]:
    sentences = _on_curves(curves)
    if len(control):
        sentences.append(_on_control(control))
    if len(cells) and (curves.empty or (cells.verdict == DIFFERS).any()):
        sentences.append(_on_cells(cells))
    if len(verdicts):
        total = count_of(len(verdicts), "conclusion")
        sentences.append(
            f"Of {total} of Tjandraatmadja's dissertation, {verdicts_in_words(verdicts)}."
        )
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
    """Count the verdicts of each kind, in a clause.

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


def _printable(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows as text, under headers in words."""
    columns = {}
    for name in rows.columns:
        header = name.replace("_percent", " (%)").replace("_", " ")
        style = _FORMATS.get(name.removeprefix("their_"), "")
        columns[header] = ["–" if pd.isna(value) else format(value, style) for value in rows[name]]
    return pd.DataFrame(columns)
