import pytest

from rflcs import InputError
from rflcs_experiments.config.values import size_axis


def axis_values(typed, n):
    return [size.value for size in size_axis(typed, n)]


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("1e3", [1000]),
        (1000.0, [1000]),
        ("1.5k", [1500]),
        ("1_000", [1000]),
        ("n/8", [12]),
        ("3n/8", [37]),
        ("3 * n / 8", [37]),
        ("0.29n", [29]),
        ("2n", [200]),
        ("3/8 × n", [37]),
        ("3(n/8)", [37]),
        ("n/2^3", [12]),
        ("n/1000", [1]),
        ("3..5", [3, 4, 5]),
        ("3-5", [3, 4, 5]),
        ("10 to 35 by 10", [10, 20, 30]),
        ("10:30:10", [10, 20, 30]),
        ("2^4..2^6x2", [16, 32, 64]),
        ("1e1..1e3 factor 10", [10, 100, 1000]),
        ("n/8..n/2 step n/8", [12, 25, 37, 50]),
        ("5, n/20, 6", [5, 6]),
    ],
)
def test_values_as_people_type_them(typed, values):
    assert axis_values(typed, n=100) == values


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (0, "at least 1"),
        (-4, "at least 1"),
        (0.5, "whole number"),
        (True, "expected a number"),
        (None, "not nothing"),
        ([], "at least one value"),
        ("1 2", "expected a number"),
        ("1,000", "thousands"),
        ("n*n", "expected a number"),
        ("n.real", "expected a number"),
        ("abs(n)", "expected a number"),
        ("n*9^9^9^9", "expected a number"),
        ("n/0", "divides by zero"),
        ("9..3", "is empty"),
        ("1..9 step 0", "at least 1"),
        ("1..9 x1", "factor"),
        ("1..1e12", "at most 100,000 values"),
        ({"from": 1, "to": 5, "stop": 2}, "did you mean 'step'"),
    ],
)
def test_bad_values(typed, cause):
    with pytest.raises(InputError, match=cause):
        axis_values(typed, n=100)
