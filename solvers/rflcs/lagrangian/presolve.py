"""Presolve, and the relaxations that set frequent symbols aside.

A symbol that is set aside counts as taken, and its matches are never listed. For any set F of
shared symbols, RFLCS(x, y) <= |F| + RFLCS(x without F, y without F).
"""

import numpy as np

from rflcs.budget import Budget, describe_bytes
from rflcs.counting import count_matches, matches_by_symbol
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.heuristics.greedy import nearest_matches
from rflcs.jit import Ints, Longs, Mask, Positions, StopFlag, inline, kernel, should_stop
from rflcs.lagrangian.certificate import ProofLog
from rflcs.lagrangian.root import BYTES_PER_MATCH
from rflcs.lagrangian.state import SearchState
from rflcs.rules import Rules
from rflcs.structure.matches import Occurrences, as_positions, list_occurrences, next_occurrence
from rflcs.structure.preprocessing import (
    Reduced,
    keep_symbols,
    original_positions,
    preprocess,
    shorten_stretches,
)

# A symbol with r matches has about r / L of them in the gaps of a solution of length L.
# Each relaxation asks for more of them than the last, so that there are few.
_MATCHES_IN_GAPS, _GROWTH = 0.7, 1.4
_SKEWED_MATCHES_IN_GAPS, _FEW_MATCHES = 3, 4000


class Presolved:
    """The preprocessed pair, less the matches at its two ends, which extend every solution.

    Those reductions are proved for the RFLCS alone. Its relatives lose only the symbols that no
    solution may have.

    >>> from rflcs.encoding import encode
    >>> from rflcs.rules import rflcs_rules
    >>> pair = encode("abcad", "acbd")
    >>> presolved = Presolved(pair, rflcs_rules(pair), ProofLog())
    >>> presolved.ends, presolved.solution(np.array([[0, 1]])).tolist()
    (2, [[0, 0], [1, 2], [4, 3]])
    """

    def __init__(self, whole: Pair, rules: Rules, log: ProofLog) -> None:
        self.rules, self.repetition_free = rules, rules.repetition_free
        reduce = preprocess if self.repetition_free else keep_symbols
        pair, rows, columns = reduce(whole, rules.limits > 0)
        self.matches = matches_by_symbol(pair)
        x, y, single = pair.x, pair.y, (self.matches == 1) & self.repetition_free
        shorter = min(len(x), len(y))
        first = _leading((x[:shorter] == y[:shorter]) & single[x[:shorter]])
        x_back, y_back = x[::-1][: shorter - first], y[::-1][: shorter - first]
        last = _leading((x_back == y_back) & single[x_back])
        in_x, in_y = slice(first, len(x) - last), slice(first, len(y) - last)
        self.pair, self.ends = Pair(x[in_x], y[in_y], pair.alphabet), first + last
        self.matches[x[:first]] = self.matches[x_back[:last]] = 0
        self._first = as_positions(rows[:first], columns[:first])
        self._last = as_positions(rows[in_x.stop :], columns[in_y.stop :])
        self.match_count = int(self.matches.sum())
        self._part = Reduced(self.pair, rows[in_x], columns[in_y])
        log.reduce(whole, self._part)

    def frequent_symbols(self, length: int, failures: int = 0) -> Mask:
        """Those likely to fit into a solution of this length, if the input is skewed at all."""
        matches, total = self.matches, self.match_count
        if self.repetition_free and total > _FEW_MATCHES:
            of_frequent = matches[matches >= _SKEWED_MATCHES_IN_GAPS * length].sum()
            if 2 * of_frequent > total:
                return matches > _MATCHES_IN_GAPS * _GROWTH**failures * length
        return np.zeros(len(matches), np.bool_)

    def solution(self, chain: Positions) -> Positions:
        """A solution of what is left, with the ends added, in the positions of the whole pair."""
        return np.concatenate((self._first, original_positions(self._part, chain), self._last))


def _leading(flags: Mask) -> int:
    return 0 if len(flags) == 0 or not flags[0] else int(flags.argmin()) or len(flags)


class Relaxation(SearchState):
    """The state of the search on the presolved pair without the symbols that are set aside.

    It passes each solution and bound on to the state of the whole problem.

    Attributes:
        aside: By symbol, whether it is set aside.
        misfits: Those of them that could not be inserted into the incumbent.
        final: No tighter relaxation fits in memory, so this one is solved even if it is loose.
    """

    def __init__(
        self, presolved: Presolved, aside: Mask, budget: Budget, whole: SearchState
    ) -> None:
        x, y, alphabet = presolved.pair
        rows, columns = (
            shorten_stretches(codes, ~aside)
            if presolved.repetition_free
            else np.arange(len(codes), dtype=np.int32)
            for codes in (x, y)
        )
        self.part = Reduced(Pair(x[rows], y[columns], alphabet), rows, columns)
        self.matches = count_matches(self.part.pair)
        self.aside = self.misfits = aside
        self.final = self._ends_if_loose = False
        self._rarest_first = _rarest_first(presolved.matches, aside)
        self.offset = presolved.ends + len(self._rarest_first)  # the symbols that count as taken
        self.presolved, self._whole = presolved, whole
        super().__init__(budget, whole.upper_bound - self.offset)
        self.stats, self.log = whole.stats, whole.log

    @property
    def length(self) -> int:
        return max(len(self.incumbent), self._whole.length - self.offset)

    @property
    def loose(self) -> bool:
        """Whether its incumbent counts for more than the real one, so that it can prove nothing."""
        return len(self.incumbent) + self.offset > self._whole.length

    @property
    def finished(self) -> bool:
        proved = self._whole.length >= self._whole.upper_bound
        return proved or super().finished or (self._ends_if_loose and self.loose)

    def finish_root(self) -> None:
        """The root is bounded. The costly search that follows ends once it can prove nothing."""
        self.stats["root_bound"] = self._whole.upper_bound
        self._ends_if_loose = not self.final

    def add_incumbent(self, solution: Positions) -> None:
        """Insert the symbols that were set aside wherever they fit, and pass the result on."""
        if len(solution) < len(self.incumbent) or len(solution) + self.offset <= self._whole.length:
            return
        self.incumbent, (x, y, alphabet) = solution, self.presolved.pair
        chain = original_positions(self.part, solution)
        if len(self._rarest_first):
            in_x, in_y = list_occurrences(x, alphabet), list_occurrences(y, alphabet)
            chain = insert_symbols(chain, self._rarest_first, in_x, in_y, self.budget.stop)
            self.misfits = self.aside.copy()
            self.misfits[x[chain[:, 0]]] = False
        self._whole.add_incumbent(self.presolved.solution(chain))

    def _report(self) -> None:
        self._whole.tighten_bound(self.upper_bound + self.offset)


class Relaxations:
    """Chooses the symbols to set aside: the frequent ones, then fewer as some fail to fit in."""

    def __init__(self, presolved: Presolved, budget: Budget, state: SearchState) -> None:
        self._presolved, self._budget, self._state = presolved, budget, state
        self._most_matches, self._failures = budget.memory_bytes // BYTES_PER_MATCH, 0
        length = state.length or len(
            nearest_matches(presolved.pair, presolved.rules.limits, budget)
        )
        self.current = self._without(presolved.frequent_symbols(length))

    def shrink(self) -> None:
        """The current relaxation did not fit in memory: go on to one with half of its matches."""
        self._most_matches = min(self._most_matches, self.current.matches // 2)
        kept = _rarest(self._presolved.matches, ~self.current.aside, self._most_matches)
        self.current = self._without(~kept)

    def tighten(self) -> None:
        """The current relaxation is loose: take its misfits back, as far as memory allows.

        Raises:
            TooLargeError: No tighter relaxation fits in memory.
        """
        matches, loose = self._presolved.matches, self.current
        if loose.final:
            raise TooLargeError(
                f"the {matches[loose.aside].sum():,} matches that were set aside would need "
                f"more than the limit of {describe_bytes(self._budget.memory_bytes)}"
            )
        frequent = self._presolved.frequent_symbols(self._state.length, self._failures)
        self._failures += 1
        aside = loose.aside & frequent & ~loose.misfits
        saves_half = 2 * matches[aside].sum() > matches.sum()
        self.current = self._without(aside & (saves_half or matches.sum() > self._most_matches))
        if self.current.matches > self._most_matches:
            returned = _rarest(matches, loose.misfits, self._most_matches - loose.matches)
            self.current = self._without(loose.aside & ~returned)
            self.current.final = not returned.any()

    def _without(self, aside: Mask) -> Relaxation:
        return Relaxation(self._presolved, aside, self._budget, self._state)


def _rarest_first(matches: Longs, among: Mask) -> Longs:
    return among.nonzero()[0][matches[among].argsort(kind="stable")]


def _rarest(matches: Longs, among: Mask, room: int) -> Mask:
    """As many of these symbols as have room for their matches."""
    symbols = _rarest_first(matches, among)
    chosen = np.zeros_like(among)
    chosen[symbols[np.cumsum(matches[symbols]) <= room]] = True
    return chosen


@kernel
def insert_symbols(
    chain: Positions, symbols: Longs, in_x: Occurrences, in_y: Occurrences, stop: StopFlag
) -> Ints:
    """The chain with a match for each of the symbols in turn, wherever a gap has one."""
    rows = np.empty(len(chain) + len(symbols) + 2, np.int32)
    columns, size = np.empty_like(rows), len(chain) + 2
    rows[0] = columns[0] = -1
    for place in range(len(chain)):
        rows[place + 1], columns[place + 1] = chain[place, 0], chain[place, 1]
    rows[size - 1], columns[size - 1] = len(in_x.positions), len(in_y.positions)
    for symbol in symbols:
        if should_stop(stop):
            break
        place, row, column = _cheapest_insertion(rows[:size], columns[:size], symbol, in_x, in_y)
        if place > 0:
            for later in range(size, place, -1):
                rows[later], columns[later] = rows[later - 1], columns[later - 1]
            rows[place], columns[place], size = row, column, size + 1
    fitted = np.empty((size - 2, 2), np.int32)
    for place in range(size - 2):
        fitted[place, 0], fitted[place, 1] = rows[place + 1], columns[place + 1]
    return fitted


@inline
def _cheapest_insertion(
    rows: Ints, columns: Ints, symbol: int, in_x: Occurrences, in_y: Occurrences
) -> tuple[int, int, int]:
    """Of each gap's first match, the one that costs the gaps least area, and its place; or 0."""
    best, least_loss = (0, 0, 0), np.inf
    place, row = 1, next_occurrence(in_x, symbol, 0)
    while row >= 0:
        while rows[place] <= row:
            place += 1
        top, left, bottom, right = rows[place - 1], columns[place - 1], rows[place], columns[place]
        column = next_occurrence(in_y, symbol, left + 1)
        if left < column < right:
            loss = (row - top) * (right - column) + (bottom - row) * (column - left)
            if loss < least_loss:
                best, least_loss = (place, int(np.int64(row)), int(np.int64(column))), loss
        row = next_occurrence(in_x, symbol, bottom)
    return best
