"""From made-up runs to the charts and tables that a spec asks for."""

import csv
import io

import pandas as pd

from report_data import frame, run
from rflcs_plots.figures import draw, make_chart
from rflcs_plots.figures.style import assign_styles
from rflcs_plots.numerals import read_number
from rflcs_plots.selection import select
from rflcs_plots.specs import FigureSpec, TableSpec
from rflcs_plots.tables import FORMATS, formats_of, make_tables


def at(generator, **parameters):
    """The fields of a run at a point that has these parameters beside n and the alphabet."""
    names = " ".join(dict.fromkeys(["n", "alphabet", *parameters]))
    instance = f"{generator}{parameters}"
    return {"generator": generator, "parameters": names, "instance": instance, **parameters}


def grid_runs(lengths, alphabets, **fields):
    """A run at each point of a grid, with its alphabets written as numbers or as shares of n."""
    rows = []
    for n in lengths:
        ways = {}
        for written in alphabets:
            ways.setdefault(int(read_number(written, n)), []).append(written)
        for size, own in ways.items():
            written = {} if own == [size] else {"alphabet": own}
            rows.append(run(n=n, alphabet=size, written=written, **fields))
    return rows


def files_of_sizes(sizes):
    """A run on a file for each pair of n and an alphabet size."""
    return [run("a", n, alphabet, source=f"{n}-{alphabet}.txt") for n, alphabet in sizes]


def variant(series, options, /, *place, **fields):
    words = " ".join(f"{name}={value}" for name, value in options.items())
    varied = {"series": series, "algorithm": series, "varied": " ".join(options), "options": words}
    return run(f"{series} {words}", *place, **varied | options | fields)


def on_file(name, length, bound, seconds):
    """The fields of a run on a file with these published values, grouped by the name's stem."""
    return {
        **{"source": name, "instance": name, "group": name.partition(".")[0]},
        **{"generator": "files", "parameters": "group"},
        **{"published_length": length, "published_bound": bound, "published_seconds": seconds},
    }


def chart(*rows, published=None, **keys):
    spec = FigureSpec.model_validate({"name": "f"} | keys)
    return make_chart(select(frame(*rows), spec), spec, published)


def figure_of(chart):
    return draw(chart, assign_styles([[curve.style_key for curve in chart.curves]]))


def axes_of(chart):
    return figure_of(chart).axes[0]


def legend(chart):
    return [text.get_text() for text in axes_of(chart).get_legend().get_texts()]


def xy(curve):
    return list(zip(curve.points["x"], curve.points["y"], strict=True))


def curves(*rows, **keys):
    return {curve.label: xy(curve) for curve in chart(*rows, **keys).curves}


def tables(*rows, published=None, **keys):
    spec = TableSpec.model_validate({"name": "t"} | keys)
    return make_tables(select(frame(*rows), spec), spec, published)


def table(*rows, **keys):
    return tables(*rows, **keys)[""]


def cells(*rows, **keys):
    return list(csv.DictReader(io.StringIO(FORMATS["csv"](table(*rows, **keys)))))


def data_of(table):
    return pd.read_csv(io.StringIO(formats_of(table)["data.csv"](table)))
