import pytest

from rflcs import InputError
from rflcs_experiments.config.values import any_axis, size_axis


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
        ("4*sqrt(n)", [40]),
        ("4 sqrt(n) + 1", [41]),
        ("n^(2/3)", [21]),
        ("(10n)^(2/3)", [100]),
        ("n*n", [10_000]),
        ("n/log2(n)", [15]),
        ("ceil(n/8)", [13]),
        ("(n-1)", [99]),
        ("(n-2*sqrt(n))..(n-19)", [80, 81]),
        ("sqrt(n)..n x3", [10, 30, 90]),
        ("sqrt(2n)..3sqrt(2n) step sqrt(2n)", [14, 28, 42]),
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
        ("n-1", r"use brackets, as in \(n-1\)"),
        ("sqrt(-n)", "no finite value at n = 100"),
        ("(n-200)", "at least 1, not .* at n = 100"),
        ("sqrt()+n", "expected a number"),
        ("__import__(n)", "expected a number"),
        ("n if n else n", "expected a number"),
        ("n.real", "expected a number"),
        ("abs(n)", "expected a number"),
        ("n*9^9^9^9", "no finite value"),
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


@pytest.mark.parametrize(
    ("typed", "formulas"),
    [
        ("4 * sqrt(N)", ["4*sqrt(n)"]),
        ("0.5n", ["n/2"]),
        ("sqrt(n)..2sqrt(n) x2", ["sqrt(n)", "2*sqrt(n)"]),
        ("2.5*sqrt(n)..3.5*sqrt(n) step sqrt(n)/2", ["2.5*sqrt(n)", "3*sqrt(n)", "3.5*sqrt(n)"]),
        ("sqrt(n)..1.5*sqrt(n) step sqrt(n)/3", ["sqrt(n)", "4*sqrt(n)/3"]),
        ("sqrt(n)+1..3*sqrt(n) x2", ["sqrt(n)+1", "2*(sqrt(n)+1)"]),
        ("sqrt(n)..sqrt(n)+n step n", ["sqrt(n)", "sqrt(n)+n"]),
    ],
)
@pytest.mark.parametrize("n", [50, 1000])
def test_a_formula_has_one_name_at_every_n(typed, formulas, n):
    sizes = size_axis(typed, n)
    assert [size.written for size in sizes] == [[formula] for formula in formulas]
    assert axis_values(formulas, n) == [size.value for size in sizes]


def test_only_a_multiple_of_n_is_rounded_where_a_rate_may_be_meant():
    typed = ["n/8", "1/n", "floor(n^0.4)", "none", "min-conflicts"]
    assert [found.value for found in any_axis(typed, 100)] == [12, 0.01, 6, "none", "min-conflicts"]
