"""Splits a root into parts that are separate problems, so that their trees add and not multiply.

The matches fall into *stretches*, each wholly before the next in both sequences. Stretches that
share a symbol belong together. Any solutions of the parts that remain join into one.
"""

import numpy as np

from rflcs import clock
from rflcs.jit import Ints, Longs, Mask, Positions
from rflcs.lagrangian.graph import Graph
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.state import SearchState, Subproblem
from rflcs.rules import Rules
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
    in_second = None if len(root.rules.pattern) > 0 else _second_half(graph)
    if in_second is None:
        return []
    multipliers = np.zeros_like(root.multipliers)
    multipliers[graph.codes[1:]] = graph.multipliers[1:]
    halves = [select(root.matches, graph.match_numbers[1:-1][m]) for m in (~in_second, in_second)]
    codes = [np.unique(half.symbols) for half in halves]
    roots, parts = [], []
    for half, own, log in zip(halves, codes, root.log.split(*codes), strict=True):
        (rows, row), (columns, column) = (np.unique(at, return_inverse=True) for at in half[:2])
        symbols = np.searchsorted(own, half.symbols)
        matches = Matches(*(array.astype(np.int32) for array in (row, column, symbols)))
        limits = np.minimum(root.rules.limits[own], np.bincount(symbols)).astype(np.int32)
        rules = Rules(limits, root.rules.required[own])
        parts.append(Half(root.state, rows, columns, rules))
        roots.append(Root(matches, rules, multipliers[own], parts[-1], log))
    parts[0].other, parts[1].other = parts[1], parts[0]
    root.state.tighten_bound(sum(part.upper_bound for part in parts))
    return roots


def _second_half(graph: Graph) -> Mask | None:
    """By match, whether it goes to the second half. The largest parts go to the first."""
    ranks, symbols = graph.column_ranks[1:-1], graph.symbols[1:-1]
    ends = np.maximum.accumulate(ranks) == np.arange(1, len(ranks) + 1)
    stretches = np.cumsum(ends) - ends
    if _outside_largest(np.bincount(stretches)) < _LEAST_MATCHES:
        return None
    part = _components(stretches, symbols.astype(np.int64))
    sizes = np.bincount(part)
    if _outside_largest(sizes) < _LEAST_MATCHES:
        return None
    sizes[sizes == 1] = 0
    order = np.argsort(-sizes, kind="stable")
    before = np.empty_like(sizes)
    before[order] = np.cumsum(sizes[order]) - sizes[order]
    return (2 * before + sizes > sizes.sum())[part]


def _outside_largest(sizes: Longs) -> int:
    """A match that stands alone is in conflict with none, and does not count."""
    return int(sizes[sizes > 1].sum() - sizes.max(initial=0))


def _components(stretches: Longs, symbols: Longs) -> Longs:
    sparse, graphs = map(clock.late_import, ("scipy.sparse", "scipy.sparse.csgraph"))
    count = int(stretches[-1]) + 1
    size = count + int(symbols.max()) + 1
    links = sparse.coo_array((np.ones(len(symbols)), (stretches, count + symbols)), (size, size))
    return graphs.connected_components(links, directed=False)[1][stretches]
