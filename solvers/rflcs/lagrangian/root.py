"""From a pair of sequences to the priced graph of all solutions that would beat the best."""

import math

import numpy as np

from rflcs.budget import Budget
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.heuristics.selection import without_repeats
from rflcs.lagrangian.bound import UNIT, eliminate, priced_bounds
from rflcs.lagrangian.graph import Graph, Indices
from rflcs.lagrangian.pricing import improve_prices
from rflcs.lagrangian.standing import Standing
from rflcs.lagrangian.successors import successor_graph
from rflcs.memory import describe_bytes
from rflcs.structure.chains import chain_through, heaviest_chain
from rflcs.structure.matches import list_matches, positions, select

BYTES_PER_MATCH = 128
_BYTES_PER_EDGE = 96
_PASSES = 12
_WORTHWHILE_FALL = 4


class Root:
    """The matches that may still matter and, once `build` has run, their graph."""

    graph: Graph

    def __init__(self, pair: Pair, budget: Budget, standing: Standing) -> None:
        self.budget, self.standing, self.transcript = budget, standing, standing.transcript
        self._pair = pair
        self._matches = list_matches(pair, budget, bytes_per_match=BYTES_PER_MATCH)

    def offer(self, match_numbers: Indices) -> None:
        if len(match_numbers) > self.standing.length:
            self._offer_chain(match_numbers)

    def build(self, *, heuristic: bool) -> None:
        """Drop the matches that an LCS through them rules out, and link the rest."""
        columns, ones = self._matches.columns, np.ones(len(self._matches.columns))
        longest = heaviest_chain(columns, ones)
        if heuristic:
            self._offer_chain(longest)
        self.transcript.sieve(self.standing.length + 1)
        self.standing.rule_out(len(longest) + 1)
        if self.standing.settled:
            return
        self._matches = select(self._matches, chain_through(columns, ones) > self.standing.length)
        edge_limit = min(self.budget.memory_bytes // _BYTES_PER_EDGE, 2**31)
        graph = successor_graph(self._matches, edge_limit, self.budget.stop)
        if graph is not None:
            self.graph = graph
            self.transcript.link(self._pair, self._matches)
            self.trim()
        elif not self.budget.expired():
            raise TooLargeError(
                f"the graph of {len(self._matches.rows):,} matches would need more than the limit "
                f"of {describe_bytes(self.budget.memory_bytes)}; try the solver 'auto'"
            )

    def trim(self) -> None:
        """Take the bound at the present prices, and eliminate what cannot beat the best."""
        bounds = priced_bounds(self.graph)
        self.transcript.price_root(self.standing.length + 1, self.graph)
        self.standing.rule_out(bounds.whole // UNIT + 1)
        if not self.standing.settled:
            self.graph = eliminate(self.graph, bounds, (self.standing.length + 1) * UNIT)
            self.standing.rule_out(len(self.graph.prices))

    def reprice(self, temperature: float) -> None:
        """Improve the prices and trim, again and again while that pays."""
        while not self.standing.settled:
            before = self.standing.upper_bound
            improve_prices(self.graph, temperature, _PASSES, math.inf, self.budget.stop)
            self.trim()
            if before - self.standing.upper_bound < _WORTHWHILE_FALL:
                return

    def _offer_chain(self, chain: np.ndarray) -> None:
        self.standing.offer(without_repeats(self._pair, positions(self._matches, chain)))
