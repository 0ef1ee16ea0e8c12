"""A whole assessment in a few sentences."""

from typing import TypeAlias

import pandas as pd

from rflcs_experiments.thesis.causes import FOR_RUNS, FOR_TIME, UNAVAILABLE
from rflcs_experiments.thesis.lengths import AGREES, DIFFERS, NEAR, OVERLAPS, TOO_FEW, UNFINISHED
from rflcs_experiments.thesis.verdicts import FAILS, HOLDS
from rflcs_plots.metrics import count_of

Words: TypeAlias = dict[tuple[str, ...], tuple[str, str]]  # verdicts -> for one, for several

_CONCLUSIONS: Words = {
    (HOLDS,): ("holds", "hold"),
    (FAILS,): ("does not hold", "do not hold"),
    (FOR_TIME,): ("needs more time", "need more time"),
    (FOR_RUNS,): ("needs more runs", "need more runs"),
    (UNAVAILABLE,): ("needs a solver that was unavailable", "need a solver that was unavailable"),
}
_LENGTHS: Words = {
    (AGREES, OVERLAPS, NEAR): ("agrees with ours", "agree with ours"),
    (DIFFERS,): ("differs", "differ"),
    (TOO_FEW, UNFINISHED): ("has too few finished runs", "have too few finished runs"),
}


def summary_of(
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
        sentences.append(f"Of {total}, {_in_words(lengths.verdict, _LENGTHS)}.")
    if len(left_open):
        proved = (left_open.proved == left_open.runs).sum()
        total = count_of(len(left_open), "cell")
        sentences.append(f"Every optimum is proved in {proved} of {total} published as a range.")
    return tuple(sentences)


def verdicts_in_words(verdicts: pd.DataFrame) -> str:
    """
    >>> verdicts_in_words(pd.DataFrame({"verdict": [FOR_RUNS, HOLDS, FAILS, HOLDS]}))
    '2 hold, 1 does not hold and 1 needs more runs'
    """
    return _in_words(verdicts.verdict, _CONCLUSIONS)


def _in_words(verdicts: pd.Series, words: Words) -> str:
    counts = {kinds: int(verdicts.isin(kinds).sum()) for kinds in words}
    parts = [f"{n:,} {words[kinds][n > 1]}" for kinds, n in counts.items() if n]
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
