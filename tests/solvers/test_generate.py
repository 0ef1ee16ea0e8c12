import numpy as np
import pytest

from rflcs import InputError
from rflcs.generate import repeats, uniform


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
    ("generator", "arguments"), [(uniform, (10**12, 4)), (uniform, (5, 0)), (repeats, (10**6, 999))]
)
def test_impossible_sizes_are_refused(generator, arguments):
    with pytest.raises(InputError):
        generator(*arguments)
