"""What the symbol counts alone tell about an instance, in linear time."""

import numpy as np

from rflcs.encoding import Pair
from rflcs.jit import Longs


def symbol_counts(pair: Pair) -> tuple[Longs, Longs]:
    """How often each symbol occurs in x, and in y."""
    return (
        np.bincount(pair.x, minlength=pair.alphabet),
        np.bincount(pair.y, minlength=pair.alphabet),
    )


def matches_by_symbol(pair: Pair) -> Longs:
    in_x, in_y = symbol_counts(pair)
    return in_x * in_y


def count_matches(pair: Pair) -> int:
    """The number of pairs (i, j) with x[i] == y[j], without listing them."""
    in_x, in_y = symbol_counts(pair)
    return int(in_x.dot(in_y))


def shared_symbols(pair: Pair) -> int:
    """The number of symbols in both sequences: an upper bound on the RFLCS."""
    return int(np.count_nonzero(np.minimum(*symbol_counts(pair))))


def occ_max(pair: Pair) -> int:
    """The most times that one symbol can occur in a common subsequence."""
    return int(np.minimum(*symbol_counts(pair)).max(initial=0))
