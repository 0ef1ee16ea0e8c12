"""A mean with what became of its runs: as the text of a cell, and as numbers for scripts."""

from typing import Any

import pandas as pd

from rflcs_plots.metrics import count_of, number, usual_digits
from rflcs_plots.summary import LOST, status_words

_SIGNS = {">=": "≥ ", "<=": "≤ "}
_STOPPED = (
    "{} marks a mean with a run that hit the time limit or was stopped otherwise, counted with "
    "what it had reached."
)
_RANGE = "a–b is the mean length and the mean upper bound where an optimum is unproved."
_LOST = "Runs without a result are left out of the mean and named in the cell."


def marks_notes(data: pd.DataFrame) -> list[str]:
    """Explains the marks that a table has, given its numbers."""
    relations = set(data.filter(regex="^(published_)?relation$").to_numpy().ravel())
    signs = " or ".join(sign.strip() for relation, sign in _SIGNS.items() if relation in relations)
    lost = bool((data.reindex(columns=[f"lost_{status}" for status in LOST]) > 0).any(axis=None))
    return (
        [_STOPPED.format(signs)] * bool(signs) + [_RANGE] * ("range" in relations) + [_LOST] * lost
    )


def mean_text(mean: dict[Any, Any], metric: str, digits: int, usual_runs: int) -> str:
    """`mean` is a row of a summary."""
    lost = {status_words(status): mean[status] for status in LOST if mean[status]}
    if not mean["count"]:
        return ", ".join(lost)
    text = _text(_relation(mean, metric), mean["mean"], mean["bound"], digits)
    remarks = [f"{count} {status}" for status, count in lost.items()]
    if mean["count"] + mean["lost"] != usual_runs:
        remarks.insert(0, count_of(mean["count"] + mean["lost"], "run"))
    return f"{text} ({', '.join(remarks)})" if remarks else text


def mean_numbers(mean: dict[Any, Any], metric: str) -> dict[str, Any]:
    return {
        "value": mean["mean"],
        "relation": _relation(mean, metric),
        "upper": mean["bound"],
        "deviation": mean["deviation"],
        "runs": mean["count"],
        "stopped": mean["stopped"],
        **{f"lost_{status}": mean[status] for status in LOST},
    }


def published_text(row: dict[Any, Any], metric: str) -> str:
    return _text(row["relation"], row["value"], row["value_high"], usual_digits(metric))


def published_numbers(row: dict[Any, Any]) -> dict[str, Any]:
    return {
        "published": row["value"],
        "published_relation": "" if row["relation"] == "=" else row["relation"],
        "published_upper": row["value_high"],
    }


def _relation(mean: dict[Any, Any], metric: str) -> str:
    if not pd.isna(mean["bound"]):
        return "range"
    if mean["stopped"] or (mean["unproved"] and metric == "length"):
        return "<=" if metric.endswith("bound") else ">="
    return ""


def _text(relation: str, low: float, high: float, digits: int) -> str:
    ends = (number(value, digits) for value in (low, high))
    return _SIGNS.get(relation, "") + "–".join(filter(None, ends))
