import pytest

from rflcs import InputError
from rflcs_experiments.thesis import published_values


def test_published_values_by_table_and_by_group():
    assert published_values().table.nunique() == 36
    assert set(published_values("C.1").table.str[:4]) == {"C.1/"}
    with pytest.raises(InputError, match=r"did you mean 'C\.5/n512'"):
        published_values("C.5/512")


def test_a_length_that_stands_in_two_tables_is_the_same_in_both():
    lengths = published_values("C.1").query("metric == 'length'")
    copies = lengths.groupby(["series", "n", "alphabet"]).value.agg(["size", "nunique"])
    assert (copies["nunique"] == 1).all()
    assert (copies["size"] == 2).sum() == 36
