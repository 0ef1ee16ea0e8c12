import subprocess
import sys

import pytest
from pydantic import ValidationError

from rflcs_plots.specs import Condition, FigureSpec, TableSpec


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"name": "../up"}, "cannot name a file"),
        ({"name": "/etc/x"}, "cannot name a file"),
        ({"name": "a\n"}, "cannot name a file"),
        ({"logy": True}, "Extra inputs"),
        ({"x": "n", "curves": "n"}, "x and curves"),
        ({"overlay": True}, "needs `published`"),
        ({"y_min": 3, "y_max": 2}, "below y_max"),
        ({"y_min": 0, "log_y": True}, "positive"),
        ({"where": {"alphabet": "n/0"}}, "divides by zero"),
        ({"where": {"n": 1.5}}, "whole number"),
        ({"where": {"exponent": {"min": "steep"}}}, "expected a number"),
        ({"where": {"shape": [["a"]]}}, "a number, text, true or false"),
        ({"where": {"shape": None}}, "a number, text, true or false"),
        ({"x": "solver", "curves": "n"}, "`solvers` chooses"),
        ({"kind": "anytime", "y": "nodes"}, "length against time"),
        ({"kind": "anytime", "x": "n"}, "length against time"),
        ({"kind": "cactus", "fit": "power"}, "only a line figure"),
        ({"kind": "ranks", "average": "median"}, "has no medians"),
        ({"average": "median", "spread": "interval"}, "`quartiles`"),
        ({"size": 3}, r"\[width, height\]"),
        ({"size": [84, 60]}, "1 to 30 inches"),
        ({"style": {"font.sise": 8}}, "did you mean 'font.size'"),
        ({"style": {"font.size": "tiny"}}, "font.size: "),
        ({"style": {"text.usetex": True}}, "cannot be set"),
        ({"style": {"backend": "pgf"}}, "cannot be set"),
    ],
)
def test_a_bad_figure_is_refused(keys, complaint):
    with pytest.raises(ValidationError, match=complaint):
        FigureSpec.model_validate({"name": "f"} | keys)


def test_a_spec_survives_being_stored():
    spec = TableSpec.model_validate(
        {"name": "t", "section": 5.6, "metrics": "nodes", "where": {"alphabet": {"min": "3N/8"}}}
    )
    assert spec.section == "5.6"
    assert TableSpec.model_validate(spec.model_dump(mode="json")) == spec


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [({"kind": "comparison", "rows": "n"}, "leave out `rows`"), ({"rows": ["m", "m"]}, "twice")],
)
def test_bad_rows_are_refused(keys, complaint):
    with pytest.raises(ValidationError, match=complaint):
        TableSpec.model_validate({"name": "t"} | keys)


def test_a_table_lists_the_names_that_are_not_built_in():
    spec = TableSpec(name="t", rows=["n", "restarts"], where={"generator": "zipf", "m": 5})
    assert list(spec.axis_names()) == [(("rows",), "restarts"), (("where", "m"), "m")]


@pytest.mark.parametrize(
    ("written", "admitted"),
    [
        ("n/8", [12, 13]),
        (["0.5n", 13], [13, 50]),
        ({"min": 13, "max": "n/2"}, [13, 50]),
        ("1e2", [100]),
        (0.1, [0.1]),
        ({"max": 0.5}, [0.1]),
        (1, [1, "1"]),
        (True, [True]),
        ("false", [False]),
        (["none", "n"], [100, "none"]),
    ],
)
def test_a_condition_admits_values(written, admitted):
    condition = Condition.model_validate(written)
    values = (0.1, 1, 12, 13, 50, 100, True, False, "none", "1")
    assert repr([value for value in values if condition.admits(value, 100)]) == repr(admitted)


def test_specs_load_without_the_plotting_libraries():
    code = "import sys, rflcs_plots.specs; print({'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
