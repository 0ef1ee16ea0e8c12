"""Splits a root into parts that are separate problems, so that their trees add and not multiply.

The matches fall into *stretches*, each wholly before the next in both sequences. Stretches that
share a symbol belong together. Any solutions of the parts that remain join into one.
"""

import numpy as np

from rflcs.certificates.steps import PartLog
from rflcs.lagrangian.graph import Graph
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.state import SearchState, Subproblem
from rflcs.rules import Rules
from rflcs.runtime import clock
from rflcs.runtime.jit import Ints, Longs, Mask, Positions
from rflcs.structure.matches import Matches, select

_LEAST_MATCHES = 32  # in conflict, outside the largest part; fewer add little to its tree


class Half(Subproblem):
    """The state of the search on one of two parts. It passes their sums on to the whole.

    Its matches have rows and columns of their own, without gaps.
    """

    other: "Half"

    def __init__(self, whole: SearchState, rows: Ints, columns: Ints, rules: Rules) -> None:
        super().__init__(whole, int(rules.limits.sum()))
        self._rows = rows
        self._columns = columns
        self._has_demands = rules.has_demands

    def add_incumbent(self, solution: Positions) -> None:
        if len(solution) > self.length:
            self.incumbent = solution
        if self._has_solution() and self.other._has_solution():
            joined = np.concatenate((self._in_whole(), self.other._in_whole()))
            self.whole.add_incumbent(np.sort(joined, axis=0))

    def _has_solution(self) -> bool:
        return self.length > 0 or not self._has_demands

    def _in_whole(self) -> Positions:
        rows, columns = self.incumbent.T
        return np.column_stack((self._rows[rows], self._columns[columns]))

    def _cutoff_of_whole(self) -> int:
        return self.whole.cutoff - self.other.upper_bound

    def _report(self) -> None:
        if self.upper_bound == 0 and self._has_demands:
            self.whole.tighten_bound(0)
        else:
            self.whole.tighten_bound(self.upper_bound + self.other.upper_bound)


def split(root: Root) -> list[Root]:
    """Two roots of about equal size in place of this one; or none, if it holds together."""
    graph = root.graph
    if len(root.rules.pattern) > 0:
        return []
    in_second = _second_half(graph)
    if in_second is None:
        return []
    multipliers = np.zeros_like(root.multipliers)
    multipliers[graph.codes[1:]] = graph.multipliers[1:]
    match_numbers = graph.match_numbers[1:-1]
    first = select(root.matches, match_numbers[~in_second])
    second = select(root.matches, match_numbers[in_second])
    first_log, second_log = root.log.split(np.unique(first.symbols), np.unique(second.symbols))
    first_root, first_half = _root_of_half(root, first, multipliers, first_log)
    second_root, second_half = _root_of_half(root, second, multipliers, second_log)
    first_half.other = second_half
    second_half.other = first_half
    root.state.tighten_bound(first_half.upper_bound + second_half.upper_bound)
    return [first_root, second_root]


def _root_of_half(
    whole: Root, given: Matches, multipliers: Ints, log: PartLog
) -> tuple[Root, Half]:
    """The root of some of the matches, with rows, columns and symbols numbered afresh."""
    old_rows, rows = _renumbered(given.rows)
    old_columns, columns = _renumbered(given.columns)
    old_symbols, symbols = _renumbered(given.symbols)
    limits = np.minimum(whole.rules.limits[old_symbols], np.bincount(symbols))
    rules = Rules(limits.astype(np.int32), whole.rules.required[old_symbols])
    half = Half(whole.state, old_rows, old_columns, rules)
    return Root(Matches(rows, columns, symbols), rules, multipliers[old_symbols], half, log), half


def _renumbered(values: Ints) -> tuple[Ints, Ints]:
    """The distinct values in order, and each value's place among them."""
    distinct, places = np.unique(values, return_inverse=True)
    return distinct, places.astype(np.int32)


def _second_half(graph: Graph) -> Mask | None:
    """By match, whether it goes to the second half. The largest parts go to the first."""
    ranks = graph.column_ranks[1:-1]
    symbols = graph.symbols[1:-1]
    # A stretch ends where the matches so far are the first ones by column too.
    ends_stretch = np.maximum.accumulate(ranks) == np.arange(1, len(ranks) + 1)
    stretches = np.cumsum(ends_stretch) - ends_stretch
    if _outside_largest(np.bincount(stretches)) < _LEAST_MATCHES:
        return None
    parts = _components(stretches, symbols.astype(np.int64))
    sizes = np.bincount(parts)
    if _outside_largest(sizes) < _LEAST_MATCHES:
        return None
    sizes[sizes == 1] = 0
    largest_first = np.argsort(-sizes, kind="stable")
    before = np.empty_like(sizes)
    before[largest_first] = np.cumsum(sizes[largest_first]) - sizes[largest_first]
    past_the_middle = 2 * before + sizes > sizes.sum()
    return past_the_middle[parts]


def _outside_largest(sizes: Longs) -> int:
    """A match that stands alone is in conflict with none, and does not count."""
    return int(sizes[sizes > 1].sum() - sizes.max(initial=0))


def _components(stretches: Longs, symbols: Longs) -> Longs:
    """By match, the number of its part: the stretches that are joined by shared symbols."""
    sparse = clock.late_import("scipy.sparse")
    graphs = clock.late_import("scipy.sparse.csgraph")
    stretch_count = int(stretches[-1]) + 1
    size = stretch_count + int(symbols.max()) + 1
    ends = (stretches, stretch_count + symbols)
    links = sparse.coo_array((np.ones(len(symbols)), ends), (size, size))
    _, labels = graphs.connected_components(links, directed=False)
    return labels[stretches]
