"""The axes reach the figures as they were written on the command line."""

import pytest

from plot_data import axes_of, legend
from rflcs_experiments.cli import main
from rflcs_experiments.record import load
from rflcs_plots.defaults import default_figures
from rflcs_plots.figures import make_chart
from rflcs_plots.runs import prepare
from rflcs_plots.selection import select
from rflcs_plots.specs import FigureSpec


@pytest.fixture(scope="module")
def charts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    command = "sweep --n 64..1024x2 --alphabet n/12,n/8 --solvers lcs-rr --runs 1 --jobs 1"
    assert main([*command.split(), "--out", str(folder)]) == 0
    runs = prepare(load(folder).detailed)
    return {spec.name: make_chart(select(runs, spec), spec) for spec in default_figures(runs)}


def test_the_heat_map_has_the_two_shares_as_its_columns(charts):
    columns = axes_of(charts["length-heatmap"]).get_xticklabels()
    assert [label.get_text() for label in columns] == ["n/12", "n/8"]


@pytest.mark.parametrize("metric", ["length", "time"])
def test_legends_list_sizes_and_shares_in_ascending_order(charts, metric):
    assert legend(charts[f"{metric}-by-alphabet"]) == [
        f"n = {n}" for n in (64, 128, 256, 512, 1024)
    ]
    assert legend(charts[f"{metric}-by-n"]) == ["alphabet = n/12", "alphabet = n/8"]


def test_points_are_joined_by_the_formula_that_gave_them(tmp_path):
    command = "sweep --n 64,125,1000 --alphabet 4*sqrt(n),n^(2/3) --solvers lcs-rr --runs 1"
    assert main([*command.split(), "--jobs=1", "--no-report", "--out", str(tmp_path)]) == 0
    runs = prepare(load(tmp_path).detailed)

    def sizes(**keys):
        spec = FigureSpec(name="f", x="n", y="alphabet", **keys)
        curves = make_chart(select(runs, spec), spec).curves
        return {curve.label: curve.points["y"].tolist() for curve in curves if curve.joined}

    assert sizes() == {"alphabet = 4*sqrt(n)": [32, 44, 126], "alphabet = n^(2/3)": [16, 25, 100]}
    assert sizes(where={"alphabet": "n^(2/3)"}) == {"lcs-rr": [16, 25, 100]}
