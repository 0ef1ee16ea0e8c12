import subprocess
import sys

import pytest
from pydantic import ValidationError

from rflcs_plots.specs import FigureSpec, TableSpec
from rflcs_plots.where import Where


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
    ("where", "admitted"),
    [
        ({}, [12, 13, 50, 100]),
        ({"alphabet": "n/8"}, [12, 13]),
        ({"alphabet": ["0.5n", 13]}, [13, 50]),
        ({"alphabet": {"min": 13, "max": "n/2"}}, [13, 50]),
        ({"n": "1e2", "alphabet": "n"}, [100]),
        ({"n": {"max": 99}}, []),
    ],
)
def test_where_admits_points(where, admitted):
    where = Where.model_validate(where)
    assert [size for size in (12, 13, 50, 100) if where.admits(100, size)] == admitted


def test_specs_load_without_the_plotting_libraries():
    code = "import sys, rflcs_plots.specs; print({'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
