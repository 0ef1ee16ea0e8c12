"""What preprocessing leaves to decide."""

import numpy as np

from rflcs.arrays import Mask, Positions
from rflcs.certificate.transcript import Transcript
from rflcs.encoding import Pair
from rflcs.structure.counting import matches_by_symbol
from rflcs.structure.preprocessing import Reduced, original_positions, preprocess


class Core:
    """The preprocessed pair, less the matches at its two ends, which extend every solution.

    >>> from rflcs.encoding import encode
    >>> core = Core(encode("abcad", "acbd"), Transcript())
    >>> core.ends, core.solution(np.array([[0, 1]])).tolist()
    (2, [[0, 0], [1, 2], [4, 3]])
    """

    def __init__(self, whole: Pair, transcript: Transcript) -> None:
        pair, rows, columns = preprocess(whole)
        self.matches = matches_by_symbol(pair)
        x, y, single = pair.x, pair.y, self.matches == 1
        shorter = min(len(x), len(y))
        first = _leading((x[:shorter] == y[:shorter]) & single[x[:shorter]])
        x_back, y_back = x[::-1][: shorter - first], y[::-1][: shorter - first]
        last = _leading((x_back == y_back) & single[x_back])
        in_x, in_y = slice(first, len(x) - last), slice(first, len(y) - last)
        self.pair, self.ends = Pair(x[in_x], y[in_y], pair.alphabet), first + last
        self.matches[x[:first]] = self.matches[x_back[:last]] = 0
        self._first = np.column_stack((rows[:first], columns[:first]))
        self._last = np.column_stack((rows[in_x.stop :], columns[in_y.stop :]))
        self._part = Reduced(self.pair, rows[in_x], columns[in_y])
        transcript.reduce(whole, self._part)

    def solution(self, chain: Positions) -> Positions:
        """A solution of the core with the ends, in the positions of the whole pair."""
        return np.concatenate((self._first, original_positions(self._part, chain), self._last))


def _leading(flags: Mask) -> int:
    return len(flags) if flags.all() else int(flags.argmin())
