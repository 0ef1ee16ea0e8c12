import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rflcs_experiments.thesis import means as module
from rflcs_experiments.thesis.means import BEST_OF_OTHERS, compare_lengths, compare_times

SPREAD = np.array([-3, -2, -1, 0, 0, 0, 0, 1, 2, 3])  # its variance is 28/9
GREEDY = ("C.1/n1000", "greedy", 1000, 250)  # published: 81.8
SATURATED = ("C.9/alphabet20", "subset-dp", 100, 20)  # published: 19.3
PROVED = ("C.5/n512", "heuristics+elimination", 512, 128)  # published: 69.4
OPEN = ("C.5/n512", "heuristics+elimination", 512, 64)  # published: 56.9–63.9


def sample(cell, lengths, bounds=None, **columns):
    lengths = np.asarray(lengths, float)
    return pd.DataFrame(
        dict(zip(["table", "solver", "n", "alphabet"], cell, strict=True))
        | {"run": range(len(lengths)), "instance": "", "problem": "rflcs", "exact": True}
        | {"length": lengths, "upper_bound": lengths if bounds is None else bounds}
        | {"status": "optimal" if bounds is None else "time_limit"}
        | columns
    )


def judged(runs):
    return compare_lengths(runs)[0].iloc[0]


def test_the_margin_is_that_of_students_test_for_two_samples():
    lengths = module.published_values().query("metric == 'length'")
    tests = len(lengths.drop_duplicates(["series", "n", "alphabet"])) + 8  # those left open
    error = (28 / 9 * (1 / 10 + 1 / 10)) ** 0.5
    cell = judged(sample(GREEDY, 83 + SPREAD))
    assert (cell.difference, cell.difference_percent) == pytest.approx((1.2, 120 / 81.8))
    assert cell.margin == pytest.approx(stats.t.isf(0.025 / tests, 9) * error)
    assert cell.noticeable_percent == pytest.approx((cell.margin + 0.883 * error) / 0.818, rel=1e-3)
    verdicts = [judged(sample(GREEDY, mean + SPREAD)).verdict for mean in (76, 77, 87, 88)]
    assert verdicts == ["differs", "agrees", "agrees", "differs"]


def test_the_published_mean_stays_uncertain_however_many_runs_we_make():
    assert judged(sample(GREEDY, np.tile(82.5 + SPREAD, 1000))).verdict == "agrees"


def test_a_verdict_does_not_depend_on_the_other_runs_of_the_record(their_runs):
    runs = their_runs.assign(length=their_runs.length + SPREAD[their_runs.run] + 0.5)
    own = "table == 'C.1/n1000' and series == 'rr-lcs-1'"
    alone = compare_lengths(runs.query(own.replace("series", "solver")))
    for part, whole in zip(alone, compare_lengths(runs), strict=True):
        assert part.margin.tolist() == whole.query(own).margin.tolist()


def test_the_control_rejects_another_heuristic_unless_its_lengths_are_the_same(their_runs):
    curve = their_runs.query("table == 'C.1/half' and solver == 'greedy'")
    curve = curve.assign(length=curve.length + SPREAD[curve.run], solver="min-conflicts")
    verdicts = module.wrong_pairings(curve).set_index("series").verdict
    assert len(verdicts) == 7
    assert verdicts.index[verdicts != "differs"].tolist() == ["greedy"]


@pytest.mark.parametrize(("length", "verdict"), [(19, "agrees"), (17, "differs")])
def test_equal_runs_still_get_a_margin(length, verdict):
    assert judged(sample(SATURATED, [length] * 10)).verdict == verdict


@pytest.mark.parametrize(
    ("cell", "low", "high", "verdict"),
    [
        (PROVED, 60, 80, "ranges overlap"),
        (PROVED, 76, 80, "differs"),
        (PROVED, 55, 60, "differs"),
        (OPEN, 62, None, "ranges overlap"),
        (OPEN, 70, None, "differs"),
        (OPEN, 40, 50, "differs"),
        (OPEN, 50, 58, "ranges overlap"),
        (OPEN, 65, None, "within the margin"),
        (PROVED, 70, 80, "within the margin"),
    ],
)
def test_unproved_optima_are_compared_as_ranges(cell, low, high, verdict):
    bounds = None if high is None else high + SPREAD
    assert judged(sample(cell, low + SPREAD, bounds)).verdict == verdict


def test_few_or_unfinished_runs_get_no_test():
    assert judged(sample(GREEDY, [10] * 4)).verdict == "too few runs"
    assert judged(sample(GREEDY, [10] * 10, 100, exact=False)).verdict == "unfinished"
    one_lost = sample(PROVED, [69] * 9 + [np.nan], status=["optimal"] * 9 + ["memory_limit"])
    assert judged(one_lost).verdict == "unfinished"


def test_an_open_cell_takes_the_best_of_our_solvers_on_each_instance():
    searched = sample(OPEN, 62 + SPREAD, 70 + SPREAD, solver="two-way-search")
    bounded = sample(OPEN, 50 + SPREAD, 62 + SPREAD + (SPREAD > 0), solver="lagrangian")
    plain_lcs = sample(OPEN, 100 + SPREAD, solver="bit-parallel", problem="lcs")
    cell = judged(pd.concat([searched, bounded, plain_lcs]))
    assert (cell.series, cell.ours, cell.proved) == (BEST_OF_OTHERS, "62.0–62.3", 7)


def test_a_curve_shows_a_bias_that_no_cell_shows(their_runs):
    curve = their_runs.query("table == 'C.1/n1000' and solver == 'greedy'")
    cells, curves = compare_lengths(curve.assign(length=curve.length + SPREAD[curve.run] + 1))
    assert set(cells.verdict) == {"agrees"}
    assert curves.verdict.tolist() == ["differs"]


def test_false_alarms_keep_to_the_level(monkeypatch):
    """Both sides drawn from one distribution: each kind of test errs in one report of twenty."""
    random = np.random.default_rng(0)
    cells = module.published_values("C.1/n1000").query("series == 'greedy'").head(6)
    runs = pd.concat(sample((*GREEDY[:3], alphabet), [0] * 10) for alphabet in cells.alphabet)
    alarms = 0
    for _ in range(100):
        theirs, ours = random.normal(80, 3, (2, len(cells), 10)).round()
        published = cells.assign(value=theirs.mean(axis=1))
        monkeypatch.setattr(module, "published_values", published.copy)
        both = compare_lengths(runs.assign(length=ours.ravel()))
        alarms += np.array([(tests.verdict == "differs").any() for tests in both])
    assert all(1 <= count <= 10 for count in alarms)


def test_times_give_ratio_order_and_growth_over_finished_points(their_runs):
    runs = their_runs.query("table == 'C.2/half'")
    slowed = runs.seconds * (runs.n / 10).where(runs.solver == "separation-thresholds", 0.5)
    runs = runs.assign(seconds=slowed, status=runs.status.mask(runs.n > 9000, "time_limit"))
    times = compare_times(runs).set_index("series")
    table, thresholds = times.loc["separation-dp"], times.loc["separation-thresholds"]
    assert (table.points, table.ratio) == (18, pytest.approx(0.5))
    assert (table["rank"], table.their_rank, thresholds["rank"]) == (1, 2, 2)
    assert thresholds.growth == pytest.approx(thresholds.their_growth + 1)
