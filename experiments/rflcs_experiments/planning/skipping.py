"""Which points are harder than which, for `skip_harder`."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from rflcs import InputError
from rflcs_experiments.record.experiment import SkipRule

Size: TypeAlias = tuple[int, int]  # n and alphabet

_MAX_SIZES = 5000


def easier_sizes(sizes: Iterable[Size], rule: SkipRule) -> dict[Size, list[Size]]:
    """For each size, those that are easier. A size comes after all that are easier than it.

    >>> easier_sizes([(20, 10), (10, 5), (20, 15)], "smaller-alphabet")
    {(10, 5): [], (20, 15): [], (20, 10): [(10, 5), (20, 15)]}
    """
    sign = -1 if rule == "smaller-alphabet" else 1
    ordered = sorted(set(sizes), key=lambda size: (size[0], sign * size[1]))
    if len(ordered) > _MAX_SIZES:
        raise InputError(f"skip_harder takes at most {_MAX_SIZES:,} points a solver")
    lengths, alphabets = np.array(ordered, np.int64).T
    easier = {}
    for count, (n, alphabet) in enumerate(ordered):
        sparser = alphabets[:count] * n - alphabet * lengths[:count]  # sign of alphabet / n's lead
        is_easier = {
            "smaller-alphabet": sparser >= 0,
            "larger-alphabet": alphabets[:count] <= alphabet,
            "larger-n": (alphabets[:count] == alphabet) | (sparser == 0),
        }[rule]
        easier[n, alphabet] = [ordered[index] for index in np.flatnonzero(is_easier)]
    return easier
