"""What the symbol counts alone tell about an instance, in linear time."""

import numpy as np

from rflcs.encoding import Pair
from rflcs.runtime.jit import Longs


def symbol_counts(pair: Pair) -> tuple[Longs, Longs]:
    """Count how often each symbol occurs in x, and how often in y."""
    in_x = np.bincount(pair.x, minlength=pair.alphabet)
    in_y = np.bincount(pair.y, minlength=pair.alphabet)
    return in_x, in_y


def matches_by_symbol(pair: Pair) -> Longs:
    """Count the matches of each symbol."""
    in_x, in_y = symbol_counts(pair)
    return in_x * in_y


def count_matches(pair: Pair) -> int:
    """Count the pairs (i, j) with x[i] == y[j], without listing them."""
    in_x, in_y = symbol_counts(pair)
    return int(in_x.dot(in_y))


def occ_by_symbol(pair: Pair) -> Longs:
    """Count each symbol in the sequence where it is rarer, which the dissertation calls its occ."""
    in_x, in_y = symbol_counts(pair)
    return np.minimum(in_x, in_y)


def shared_symbols(pair: Pair) -> int:
    """Count the symbols that occur in both sequences. No RFLCS is longer than that."""
    return int(np.count_nonzero(occ_by_symbol(pair)))


def occ_max(pair: Pair) -> int:
    """Return the most times that one symbol can occur in a common subsequence."""
    return int(occ_by_symbol(pair).max(initial=0))
