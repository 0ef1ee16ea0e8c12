"""A digest of all that decides a figure's pixels, so that an unchanged one is not drawn again."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

import matplotlib

from rflcs_plots.figures.chart import Chart
from rflcs_plots.figures.style import Style


def fingerprint(chart: Chart, styles: Mapping[str, Style]) -> str:
    parts = [_drawing_code(), repr(replace(chart, curves=[], published=[]))]
    for curve in chart.curves + chart.published:
        whole = curve._asdict() | {"points": curve.points.to_dict("list")}
        parts.append(repr((whole, styles[curve.style_key])))
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]


@cache
def _drawing_code() -> str:
    sources = [
        path for folder in Path(__file__).parents[:2] for path in sorted(folder.glob("*.py"))
    ]
    return matplotlib.__version__ + "".join(path.read_text("utf-8") for path in sources)
