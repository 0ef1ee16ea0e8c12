"""Apostolico and Guerra's contours, with next occurrences in linear space (7.6.1)."""

from rflcs.arrays import Ints, Positions
from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.kernels import kernel
from rflcs.lcs.frame import lcs_solver
from rflcs.lcs.jumps import Jumps, index_jumps, jump
from rflcs.lcs.markers import COLUMN, LIMIT, SYMBOL, align_by_markers


@lcs_solver
def apostolico_guerra_compact(pair: Pair, budget: Budget) -> Positions:
    """An LCS in O(n + pm log s) time and O(n + d) space.

    Each row keeps a marker on its first match beyond the last contour. To move it, one entry in
    s of the table of next occurrences is kept, and a binary search does the rest. Apostolico and
    Guerra (1987); Algorithm 13 in 7.6.1, with proxPosYDiv.
    """
    jumps = index_jumps(pair.y, pair.alphabet)
    return align_by_markers(pair, budget, lambda markers: _move(markers, jumps))


@kernel
def _move(markers: Ints, jumps: Jumps) -> None:
    for marker in range(len(markers)):
        markers[marker, COLUMN] = jump(jumps, markers[marker, SYMBOL], markers[marker, LIMIT])
