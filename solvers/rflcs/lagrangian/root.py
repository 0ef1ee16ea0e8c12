"""The root node: the graph of all solutions that would beat the incumbent, and its bound."""

import math

import numpy as np

from rflcs.budget import describe_bytes
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.heuristics.selection import without_repeats
from rflcs.lagrangian.bound import UNIT, eliminate, lagrangian_bounds
from rflcs.lagrangian.graph import Graph, Indices, successor_graph
from rflcs.lagrangian.multipliers import improve_multipliers
from rflcs.lagrangian.state import SearchState
from rflcs.structure.chains import chain_through, heaviest_chain
from rflcs.structure.matches import list_matches, positions, select

BYTES_PER_MATCH = 128
_BYTES_PER_EDGE = 96
_PASSES = 12
_WORTHWHILE_FALL = 4


class Root:
    """The matches that may still matter and, once `build` has run, their graph."""

    graph: Graph

    def __init__(self, pair: Pair, state: SearchState) -> None:
        self.budget, self.state, self.log = state.budget, state, state.log
        self._pair = pair
        self._matches = list_matches(pair, self.budget, bytes_per_match=BYTES_PER_MATCH)

    def add_incumbent(self, match_numbers: Indices) -> None:
        if len(match_numbers) > self.state.length:
            self._add_chain(match_numbers)

    def build(self, *, heuristic: bool) -> None:
        """Drop the matches that an LCS through them rules out, and link the rest."""
        columns, ones = self._matches.columns, np.ones(len(self._matches.columns))
        longest = heaviest_chain(columns, ones)
        if heuristic:
            self._add_chain(longest)
        self.log.sieve(self.state.length + 1)
        self.state.tighten_bound(len(longest))
        if self.state.finished:
            return
        self._matches = select(self._matches, chain_through(columns, ones) > self.state.length)
        edge_limit = min(self.budget.memory_bytes // _BYTES_PER_EDGE, 2**31)
        graph = successor_graph(self._matches, edge_limit, self.budget.stop)
        if graph is not None:
            self.graph = graph
            self.log.link(self._pair, self._matches)
            self.eliminate_edges()
        elif not self.budget.expired():
            raise TooLargeError(
                f"the graph of {len(self._matches.rows):,} matches would need more than the limit "
                f"of {describe_bytes(self.budget.memory_bytes)}; try the solver 'auto'"
            )

    def eliminate_edges(self) -> None:
        """Bound at these multipliers, and drop the edges that cannot beat the incumbent."""
        bounds = lagrangian_bounds(self.graph)
        self.log.root_multipliers(self.state.length + 1, self.graph)
        self.state.tighten_bound(bounds.whole // UNIT)
        if not self.state.finished:
            self.graph = eliminate(self.graph, bounds, (self.state.length + 1) * UNIT)
            self.state.tighten_bound(len(self.graph.multipliers) - 1)  # its symbols

    def update_multipliers(self, temperature: float) -> None:
        """Improve the multipliers and eliminate edges, again and again while that pays."""
        while not self.state.finished:
            before = self.state.upper_bound
            improve_multipliers(self.graph, temperature, _PASSES, math.inf, self.budget.stop)
            self.eliminate_edges()
            if before - self.state.upper_bound < _WORTHWHILE_FALL:
                return

    def _add_chain(self, chain: np.ndarray) -> None:
        self.state.add_incumbent(without_repeats(self._pair, positions(self._matches, chain)))
