"""The root node: all the solutions that would beat the incumbent, and their bound."""

import numpy as np

from rflcs.budget import Budget, describe_bytes
from rflcs.certificates.steps import ROOT, PartLog
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.lagrangian.bound import EVERY_PATH, lagrangian_bounds
from rflcs.lagrangian.graph import (
    UNIT,
    Edges,
    Graph,
    Indices,
    new_graph,
    subgraph,
    successor_edges,
    with_pattern,
)
from rflcs.lagrangian.state import SearchState
from rflcs.lagrangian.strong_branching import Effort, build_circuit, strong_branch
from rflcs.lagrangian.subgradient import Subgradient, bounds_through
from rflcs.rules import Rules
from rflcs.runtime.jit import Ints
from rflcs.structure.matches import Matches, list_matches, positions, select

BYTES_PER_MATCH = 128
_BYTES_PER_EDGE = 112
# A step on few matches costs less than the calls that would build their graph.
_LEAST_PATIENCE, _MOST_PATIENCE, _PATIENT_MATCHES = 1, 30, 2000
# The local search, which comes next, slows down with the number of symbols.
_SYMBOLS_PER_PATIENCE = 2000
# Among many matches, some are dropped whenever the gap has fallen under a share of the cutoff.
_MANY_MATCHES, _SMALL_GAP, _FALL_BETWEEN_DROPS = 50_000, 0.07, 300
_WORTHWHILE_FALL = 4
_NO_PIVOTS = np.empty((0, 2), np.int64)


class Root:
    """The matches that may still matter and, once they are linked, their graph.

    Attributes:
        multipliers: By code and in `UNIT`s, until the graph takes them over.
        pair: The pair of the matches. It is needed only for a pattern.
    """

    graph: Graph

    def __init__(
        self,
        matches: Matches,
        rules: Rules,
        multipliers: Ints,
        state: SearchState,
        log: PartLog,
        pair: Pair | None = None,
    ) -> None:
        self.matches = matches
        self.rules = rules
        self.multipliers = multipliers
        self.state = state
        self.budget = state.budget
        self.log = log
        self._pair = pair

    def add_incumbent(self, chain: Indices | Ints) -> None:
        """Take the longest solution among these match numbers, if it beats the incumbent."""
        symbols = self.matches.symbols[chain]
        real = symbols >= 0
        kept = self.rules.solution_among(symbols[real])
        if len(kept) > self.state.cutoff:
            self.state.add_incumbent(positions(self.matches, chain[real][kept]))

    def sieve(self, *, heuristic: bool) -> None:
        """Bound by heaviest chains, and drop the matches that cannot beat the incumbent."""
        state = self.state
        for_few_matches = _PATIENT_MATCHES // (self._count() + 1)
        for_long_solutions = int(self.rules.limits.sum()) // _SYMBOLS_PER_PATIENCE
        patience = min(_MOST_PATIENCE, _LEAST_PATIENCE + for_few_matches + for_long_solutions)
        subgradient = Subgradient(self.rules, self.multipliers, patience if heuristic else 0)
        gap_to_drop_at = _SMALL_GAP
        while True:
            subgradient.step(self.matches, state.cutoff)
            length = max(state.cutoff, len(subgradient.solution))
            if subgradient.done or length >= state.upper_bound or self.budget.expired():
                break
            # Most matches of long, related sequences go at once, which speeds up the other steps.
            gap = subgradient.bound / UNIT - length
            if self._count() > _MANY_MATCHES and gap < gap_to_drop_at * length:
                self._take_results(subgradient, heuristic)
                gap_to_drop_at /= _FALL_BETWEEN_DROPS
        self._take_results(subgradient, heuristic)

    def _take_results(self, subgradient: Subgradient, heuristic: bool) -> None:
        """Record its solution and its bound, and keep the matches whose own beats the cutoff."""
        state = self.state
        if heuristic and len(subgradient.solution) > state.cutoff:
            state.add_incumbent(positions(self.matches, subgradient.solution))
        self.multipliers = subgradient.multipliers
        target = state.cutoff + 1
        self.log.sieve(target, self.multipliers)
        state.tighten_bound(int(subgradient.bound) // UNIT)
        if not state.finished:
            through = bounds_through(self.matches, self.rules, self.multipliers)
            self.matches = select(self.matches, through >= target * UNIT)

    def _count(self) -> int:
        return len(self.matches.rows)

    def link(self) -> None:
        """Build the graph.

        Raises:
            TooLargeError: The graph does not fit in memory.
        """
        most = most_edges(self.budget)
        matches, pattern = self.matches, self.rules.pattern
        edges = successor_edges(matches, self.rules.limits, most, self.budget.stop)
        if edges and self._pair and len(pattern) > 0:
            layered = with_pattern(edges, matches, self._pair, pattern, most)
            edges = None
            if layered:
                edges, copies = layered
                self.matches = select(matches, copies)
        if edges:
            self.log.link()
            self.use_edges(edges)
        elif not self.budget.expired():
            raise TooLargeError(
                f"the more than {most:,} edges between {len(matches.rows):,} matches would need "
                f"more than the limit of {describe_bytes(self.budget.memory_bytes)}"
            )

    def use_edges(self, edges: Edges) -> None:
        """Make these edges between the matches the root's graph."""
        self.graph = new_graph(edges, self.matches.symbols, self.rules, self.multipliers)
        self.eliminate_edges()

    def eliminate_edges(self) -> None:
        """Bound at these multipliers, and drop the edges that cannot beat the incumbent."""
        state, bounds = self.state, lagrangian_bounds(self.graph, EVERY_PATH)
        target = state.cutoff + 1
        self.log.add(self.log.price_step(ROOT, target, self.graph, self.graph.multipliers))
        state.tighten_bound(bounds.whole // UNIT)
        if not state.finished:
            self.graph, counted = subgraph(self.graph, bounds.by_edge, target * UNIT)
            state.tighten_bound(counted)

    def update_multipliers(self, softness: float, passes: int = 12) -> None:
        """Improve the multipliers and eliminate edges, again and again while that pays."""
        effort = Effort(softness, passes)
        while not self.state.finished:
            graph = self.graph
            before = self.state.upper_bound
            circuit = build_circuit(graph, _NO_PIVOTS)
            choice = strong_branch(graph, circuit, 0, effort, 0, self.budget.stop)
            self.graph = graph._replace(multipliers=choice.multipliers[0], mass=choice.mass[0])
            self.eliminate_edges()
            if before - self.state.upper_bound < _WORTHWHILE_FALL:
                return


def most_edges(budget: Budget) -> int:
    """How many edges a graph may have."""
    return min(budget.memory_bytes // _BYTES_PER_EDGE, 2**31)


def root_of(pair: Pair, rules: Rules, state: SearchState, log: PartLog) -> Root:
    """The root of all the matches of a pair, without reversals.

    Raises:
        TooLargeError: They do not fit in memory.
    """
    letters = rules.letters(pair)
    matches = list_matches(letters, state.budget, bytes_per_match=BYTES_PER_MATCH, better_solver="")
    if rules.strands:
        matches = matches._replace(symbols=pair.x[matches.rows])
    return Root(matches, rules, np.zeros(pair.alphabet, np.int32), state, log, pair)
