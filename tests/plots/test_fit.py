import numpy as np
import pytest
from scipy import stats

from plot_data import chart, legend, variant
from report_data import run, stopped
from rflcs_plots.figures.fit import Sample, power_law

STUDIES = 600


def test_a_fit_gives_its_exponent_with_an_interval_and_ignores_stopped_runs():
    times = {100: 0.011, 200: 0.038, 400: 0.17, 800: 0.62}
    rows = [run(n=n, seconds=time) for n, time in times.items()]
    figure = chart(*rows, run(n=1600), stopped(n=1600, number=1), fit="power")
    line = stats.linregress(np.log(list(times)), np.log(list(times.values())))
    assert legend(figure)[0] == f"a (exponent {line.slope:.2f} ± 0.25)"
    fitted = figure.curves[0].points["fitted"]
    assert fitted[:4].tolist() == pytest.approx([*times.values()], rel=0.1)
    assert "fewer than three" in " ".join(chart(*rows[:2], fit="power").notes)


def test_means_that_lie_on_a_line_by_luck_do_not_narrow_the_interval():
    noise = np.array([0.96, 0.98, 1, 1.02, 1.04])
    rows = [
        run(n=n, number=number, seconds=n**0.68 * factor / 100)
        for n in (100, 200, 400)
        for number, factor in enumerate(noise)
    ]
    # Only the outer points count, so it is Student's interval of a difference of two means.
    half = stats.t.ppf(0.975, 8) * np.sqrt(2) * stats.sem(noise) / np.log(4)
    assert legend(chart(*rows, fit="power"))[0] == f"a (exponent 0.68 ± {half:.2f})"
    assert f"{half:.2f}" == "0.03"


def test_along_an_option_the_same_instances_are_paired():
    rows = [
        variant("a", {"tries": tries}, number=number, seconds=hardness * tries / 100)
        for tries in (1, 2, 4)
        for number, hardness in enumerate([1, 3, 9])
    ]
    assert legend(chart(*rows, x="tries", fit="power"))[0] == "a (exponent 1.00 ± 0.00)"


def test_zeros_among_the_instances_give_a_finite_interval():
    samples = [Sample(np.arange(3) + 3 * k, np.array([0, 0, 2.0**k])) for k in range(3)]
    law = power_law(np.array([1, 2, 4]), samples)
    assert law.exponent == pytest.approx(1)
    assert 1 < law.half_interval < 10


@pytest.mark.parametrize(
    ("instances", "spreads", "average", "correlation"),
    [
        (10, [0.1, 0.1, 0.1], "mean", 0),
        (3, [0.02, 0.1, 0.3], "mean", 0),
        (3, [0.5, 0.05, 0.05, 0.05, 0.5], "mean", 0),
        (10, [1, 1, 1, 1], "mean", 0),
        (5, [0.02, 0.1, 0.3], "mean", 0.8),
        (5, [0.02, 0.1, 0.3], "median", 0),
        (1, [0.02, 0.05, 0.1, 0.2, 0.3], "mean", 0),
    ],
)
def test_the_interval_covers_the_true_exponent(instances, spreads, average, correlation):
    """Times grow as x², with log-normal noise that differs from point to point."""
    rng = np.random.default_rng(39)
    spreads = np.array(spreads)[:, None]
    x = 2.0 ** np.arange(len(spreads))
    sequences = np.arange(len(x) * instances).reshape(len(x), instances)
    if correlation:
        sequences %= instances
    covered = 0
    for _ in range(STUDIES):
        noise = np.sqrt(1 - correlation) * rng.normal(size=sequences.shape)
        noise += np.sqrt(correlation) * rng.normal(size=instances)
        centre = spreads**2 / 2 if average == "mean" else 0
        times = x[:, None] ** 2 * np.exp(spreads * noise - centre)
        law = power_law(x, list(map(Sample, sequences, times)), average)
        covered += abs(law.exponent - 2) <= law.half_interval
    assert 0.92 <= covered / STUDIES <= 0.99
