"""The assessment of a record, section by section."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from rflcs_experiments.record import Record
from rflcs_experiments.thesis.assessment import Assessment, Section
from rflcs_experiments.thesis.conclusions import CONCLUSIONS
from rflcs_experiments.thesis.errata import ERRATA
from rflcs_experiments.thesis.evidence import CONFIDENCE
from rflcs_experiments.thesis.lengths import BEST, DIFFERS, LEVEL, MIN_RUNS, compare_lengths
from rflcs_experiments.thesis.matching import NOTHING, runs_by_table
from rflcs_experiments.thesis.published import PUBLISHED_RUNS
from rflcs_experiments.thesis.summary import summary_of, verdicts_in_words
from rflcs_experiments.thesis.times import SHORTEST_SECONDS, compare_times
from rflcs_experiments.thesis.verdicts import Finding
from rflcs_plots.runs import POINT

SOURCE = (
    "Published values are from Christian Tjandraatmadja, O problema da subsequência comum máxima "
    "sem repetições, MSc dissertation, IME-USP, 2010."
)
FORMATS = {"difference": "+.2f", "margin": ".2f", "ratio": ".3g", "growth": ".2f", "rank": ".0f"}


def assess(record: Record) -> Assessment:
    """Compare the runs with the published tables that the record's figures and tables name."""
    runs = runs_by_table(record.detailed, record.experiments)
    if runs.empty:
        return Assessment()
    cells, curves = compare_lengths(runs)
    verdicts, left_open = _verdicts(runs), cells[cells.series == BEST]
    cells = cells[cells.series != BEST]
    lengths = [*_lengths(cells, curves), _left_open(left_open)]
    sections = [
        _conclusions(verdicts, runs),
        *(replace(section, topic="lengths") for section in lengths),
        _times(runs),
        Section("Errata", ERRATA),
    ]
    return Assessment(
        tuple(part for part in sections if part.table is None or len(part.table)),
        summary_of(verdicts, cells, left_open),
        {str(section): own for section, own in verdicts.groupby("section")},
    )


def _verdicts(runs: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (conclusion.section, conclusion.statement, *conclusion.judge(runs))
        for conclusion in CONCLUSIONS
        if conclusion.has_runs(runs)
    ]
    return pd.DataFrame(rows, columns=["section", "conclusion", *Finding._fields])


def _conclusions(table: pd.DataFrame, runs: pd.DataFrame) -> Section:
    limits = ", ".join(f"{limit:g} s" for limit in sorted(runs.time_limit.dropna().unique()))
    method = (
        f"Each check takes a median over our runs, with its {CONFIDENCE:.0%} interval by the sign "
        "test. It holds if the whole interval lies where the dissertation says, and does not hold "
        "if none of it does. A run that hit its limit counts as at least that slow; an instance "
        "that neither solver finished is left out. A verdict is about our implementations on "
        "the machine that ran them."
    )
    tally = f"Of {len(table)}, {verdicts_in_words(table)}. Time limit of a run: {limits}."
    lines = (tally, method, SOURCE)
    return Section("The dissertation's conclusions", lines, table)


def _lengths(cells: pd.DataFrame, curves: pd.DataFrame) -> Iterator[Section]:
    if cells.empty:
        return
    method = (
        f"Student's t test of our mean against the published mean of {PUBLISHED_RUNS} runs, with "
        f"our variance for both. The margins allow a chance of {LEVEL:.0%} that anything in this "
        f"report differs by luck (Bonferroni). A cell needs {MIN_RUNS} runs. Where an optimum is "
        "unproved, the difference is the gap between the ranges."
    )
    columns = ["table", "series", *POINT, "runs", "ours", "published", "difference", "margin"]
    every = _printable(cells[[*columns, "verdict"]])
    yield Section("Lengths", (f"Cells of the tables. {_tally(cells.verdict)}", method))
    yield Section("Lengths that differ", (), every[every.verdict == DIFFERS])
    along = (
        f"{_tally(curves.verdict)} The difference is ours minus theirs, averaged over the points "
        "of a curve: it shows a bias too small for one cell to show."
    )
    columns = ["table", "series", "points", "difference", "margin", "verdict"]
    yield Section("Lengths along each curve", (along,), _printable(curves[columns]))
    yield Section("Every length", (), every, detail=True)


def _left_open(cells: pd.DataFrame) -> Section:
    line = (
        "C.5 gives these mean optima only as ranges. Ours takes the best length and the best bound "
        "on each instance from the solvers that go beyond the dissertation. Our instances are not "
        "its own, so our mean can lie outside a narrow range, by up to the margin."
    )
    columns = [*POINT, "published", "ours", "proved", "runs", "verdict", "difference", "margin"]
    return Section("What the dissertation left open", (line,), _printable(cells[columns]))


def _times(runs: pd.DataFrame) -> Section:
    line = (
        "The dissertation used a 2.83 GHz Xeon E5440 and GLPK 4.41, so times get no verdict. The "
        "ratio is ours over theirs, as a geometric mean over the points that both finished and "
        f"that took them at least {SHORTEST_SECONDS} s. Rank 1 is the least total time over the "
        "points that all of a table's series have. Growth is the exponent of time in n, or in the "
        "alphabet where n is fixed."
    )
    return Section("Times", (line,), _printable(compare_times(runs)), topic="times")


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
        style = FORMATS.get(str(column.name).removeprefix("their_"), "")
        return [NOTHING if pd.isna(value) else format(value, style) for value in column]

    return pd.DataFrame({name.replace("_", " "): text(rows[name]) for name in rows.columns})
