import numpy as np
import pytest

from rflcs import InputError
from rflcs.generate import nested, related, repeats, uniform, zipf


def test_instances_are_pinned_since_stored_results_depend_on_them():
    assert uniform(6, 100, seed=1, run=2).y.tolist() == [51, 87, 88, 22, 55, 37]
    assert repeats(4, 3, seed=1, run=2).y.tolist() == [0, 0, 1, 2, 2, 3, 2]


def test_each_argument_changes_the_instance():
    variants = [{}, {"seed": 1}, {"run": 1}]
    assert len({uniform(40, 9, **variant).x.tobytes() for variant in variants}) == 3


def test_symbols_are_uniform():
    instance = uniform(60_000, 6)
    assert np.abs(np.bincount(np.r_[instance.x, instance.y]) - 20_000).max() < 600


def test_each_symbol_of_set_2_occurs_one_to_reps_times():
    instance = repeats(200, 4)
    for sequence in (instance.x, instance.y):
        assert set(np.bincount(sequence, minlength=200).tolist()) == {1, 2, 3, 4}


@pytest.mark.parametrize(
    ("generator", "arguments"),
    [(uniform, (10**12, 4)), (uniform, (5, 0)), (repeats, (10**6, 999)), (nested, (10**6, 9))],
)
def test_impossible_sizes_are_refused(generator, arguments):
    with pytest.raises(InputError):
        generator(*arguments)


def test_the_newer_generators_are_pinned_too():
    assert uniform(6, 9, m=3).y.tolist() == [6, 5, 1]
    assert zipf(8, 9, m=4).y.tolist() == [2, 0, 5, 6]
    y = related(10, 50, deletions=0.2, duplications=0.3, inversions=0.2).y
    assert y.tolist() == [23, 38, 39, 29, 1, 20, 25, 38, 21, 25, 34, 20, 39]


def test_equal_lengths_are_the_dissertation_s_instance():
    assert uniform(20, 5, m=20).y.tolist() == uniform(20, 5).y.tolist()


@pytest.mark.parametrize("exponent", [0, 1, 2])
def test_zipf_follows_its_law(exponent):
    weights = np.arange(1.0, 6) ** -exponent
    shares = np.bincount(zipf(100_000, 5, exponent=exponent).y) / 100_000
    assert shares == pytest.approx(weights / weights.sum(), abs=0.006)


def test_each_event_of_related_has_its_own_rate():
    def descent(**rate):
        rates = {"deletions": 0, "duplications": 0, "inversions": 0} | rate
        instance = related(20_000, 2**31 - 1, **rates)
        place = {symbol: index for index, symbol in enumerate(instance.x.tolist())}
        return np.array([place[symbol] for symbol in instance.y.tolist()])

    kept, copied, turned = (
        descent(deletions=0.3),
        descent(duplications=0.2),
        descent(inversions=1e-3),
    )
    assert len(kept) == pytest.approx(14_000, rel=0.02)
    assert (np.diff(kept) > 0).all()
    assert len(copied) == pytest.approx(24_000, rel=0.02)
    assert set(np.bincount(copied).tolist()) == {1, 2}
    assert sorted(turned) == list(range(20_000))
    assert 20 <= (np.abs(np.diff(turned)) > 1).sum() <= 60  # two breakpoints an inversion


def assert_nested(x, y, depth):
    if depth == 0:
        assert x == y
        assert len(set(x)) == len(x)
        return
    size = len(x) // 4
    a, b, c, d = (x[start : start + size] for start in range(0, len(x), size))
    b_in_y, a_in_y, d_in_y, c_in_y = (y[start : start + size] for start in range(0, len(y), size))
    assert set(a).isdisjoint(b)
    assert set(c).isdisjoint(d)
    assert set(a + b) == set(c + d)
    for in_x, in_y in ((a, a_in_y), (b, b_in_y), (c, c_in_y), (d, d_in_y)):
        assert_nested(in_x, in_y, depth - 1)


@pytest.mark.parametrize("depth", range(4))
def test_a_nested_pair_exchanges_halves_at_every_depth(depth):
    instance = nested(32, depth, run=depth)
    assert_nested(instance.x.tolist(), instance.y.tolist(), depth)


@pytest.mark.parametrize("alphabet", [1, 3, 10])
def test_a_nested_pair_has_each_symbol_equally_often_where_halves_differ(alphabet):
    instance = nested(alphabet, 3)
    assert np.bincount(instance.x).tolist() == np.bincount(instance.y).tolist() == [8] * alphabet


def test_the_two_splits_of_a_nested_pair_are_independent():
    x = nested(4000, 1).x
    assert abs(len(np.intersect1d(x[:2000], x[4000:6000])) - 1000) < 80


def test_nested_pairs_are_pinned():
    assert nested(4, 1, seed=1, run=2).y.tolist() == [3, 2, 1, 0, 3, 2, 1, 0]
