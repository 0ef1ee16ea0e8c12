"""The exact search with reversals. docs/relatives.md explains it.

A sweep over all rectangles gives the Lagrangian bound at some multipliers. The rectangles near that
bound become a graph, on which the usual search finds solutions and better multipliers. Once the
bound stops falling, the graph of all that can reach a target is searched to its end.
"""

import math

import numpy as np

from rflcs.budget import describe_bytes
from rflcs.certificates.steps import PartLog
from rflcs.counting import count_matches
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.lagrangian.branch_and_bound import bound_graph
from rflcs.lagrangian.graph import UNIT
from rflcs.lagrangian.rectangle_graph import link_pieces
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.segments import after_reversing, reversed_segments
from rflcs.lagrangian.state import Restriction, SearchState, Settings, ThreadPool
from rflcs.lagrangian.subgradient import Subgradient, weights_of
from rflcs.lagrangian.tree import TreeSearch
from rflcs.outcome import no_matches
from rflcs.rules import Rules
from rflcs.runtime.jit import Ints, Positions
from rflcs.structure.matches import positions, select
from rflcs.structure.rectangles import (
    ONLY_BETTER,
    Heaviest,
    Pieces,
    in_order,
    interiors,
    joined,
    layout_of,
    sieve,
)

_MOST_PROMPT_MATCHES, _SAMPLE_MATCHES = 12_000, 3000
_PATIENCE = 3
_FAR = 20 * UNIT  # a gap at which one arrangement says more than the rectangles near the bound
# While the multipliers improve, a graph has this many rectangles, within this much of the bound.
_RECTANGLES, _SLACK = 1000, 1.5 * UNIT
_STEP = 0.5  # the share of the way to a graph's multipliers, since it lacks the other rectangles
_WORTHWHILE_FALL, _MOST_IDLE_ROUNDS = 0.1 * UNIT, 2
_MOST_SWEPT_EDGES, _SOFTNESS = 500_000, 0.2
_BYTES_PER_VERTEX = 600


def work_of_a_sweep(pair: Pair) -> int:
    """About what one bound with reversals costs, in the tree's units."""
    return count_matches(pair) ** 2 // 2


class ReversalSearch:
    """Bounds the root when it is made. Each turn then settles the length of the upper bound.

    It starts from the given multipliers, and leaves its best in their place.
    """

    def __init__(
        self,
        pair: Pair,
        rules: Rules,
        state: SearchState,
        multipliers: Ints,
        pool: ThreadPool,
        settings: Settings,
    ) -> None:
        self._rules = rules._replace(reversals=min(rules.reversals, int(rules.limits.sum())))
        self._state = state
        self._pool = pool
        self._settings = settings
        self._layout = layout_of(pair, rules, state.budget)
        start = multipliers * (rules.limits > 0)
        if not start.any():
            start = self._first_multipliers()
        self._multipliers, self._bound = self._improve_multipliers(start)
        multipliers[:] = self._multipliers

    @property
    def done(self) -> bool:
        return self._state.finished

    def take_turn(self) -> float:
        """Find a solution as long as the upper bound, or lower that. Returns the tree's work."""
        state, multipliers = self._state, self._multipliers
        target = state.upper_bound
        level = target * UNIT
        pieces = self._heaviest(multipliers, self._bound - level).pieces(level - multipliers.sum())
        near_the_bound = Restriction(state, longest_left_out=target - 1)
        root = self._graph(pieces, multipliers, level, near_the_bound)
        if root is None:
            return 0
        if len(root.graph.tails) <= _MOST_SWEPT_EDGES:
            self._search_locally(root)
        near_the_bound.target = target
        root.update_multipliers(_SOFTNESS, passes=2)  # they are good already, but it needs masses
        work = TreeSearch(root, self._pool, rounding=self._settings.heuristic).advance(math.inf)
        if not state.finished:
            state.tighten_bound(target - 1)
        return work

    def _search_locally(self, root: Root) -> None:
        state = self._state
        restarts = bound_graph(root, self._pool, self._settings)
        while restarts and self._settings.heuristic and not root.state.finished:
            # Each length that the incumbent lacks would cost a graph several times as large.
            if restarts.count >= state.upper_bound - state.cutoff:
                break
            restarts.start(1)
            restarts.collect()

    def _first_multipliers(self) -> Ints:
        """Those without reversals; or, if sweeps are slow, with the reversals that a sample has."""
        multipliers = self._solve_arrangement(no_matches(), np.zeros_like(self._rules.limits))
        self._sieve(multipliers)
        if len(self._layout.falling.rows) <= _MOST_PROMPT_MATCHES or self._state.finished:
            return multipliers
        return self._solve_arrangement(self._heaviest_of_a_sample(), multipliers)

    def _heaviest_of_a_sample(self) -> Positions:
        """A longest common subsequence, with reversals, of some of the rarest symbols."""
        layout, state = self._layout, self._state
        alphabet = len(self._rules.limits)
        counts = np.bincount(
            np.r_[layout.rising.symbols, layout.falling.symbols], minlength=alphabet
        )
        shuffled = np.random.default_rng(state.budget.seed).permutation(alphabet)
        rarest_first = shuffled[counts[shuffled].argsort(kind="stable")]
        sampled = np.zeros(alphabet, np.bool_)
        sampled[rarest_first] = counts[rarest_first].cumsum() <= _SAMPLE_MATCHES
        sample = layout._replace(
            rising=select(layout.rising, sampled[layout.rising.symbols]),
            falling=select(layout.falling, sampled[layout.falling.symbols]),
        )
        heaviest = Heaviest(sample, np.ones(alphabet), self._rules.reversals, state.budget)
        return no_matches() if state.budget.expired() else heaviest.solution()

    def _sieve(self, multipliers: Ints) -> None:
        """Bound without a sweep, and drop the matches that cannot beat the cutoff."""
        state, total = self._state, int(multipliers.sum())
        least = (state.cutoff + 1) * UNIT - total
        weights = weights_of(multipliers)
        self._layout, weight = sieve(self._layout, weights, self._rules.reversals, least)
        state.tighten_bound(int(total + weight) // UNIT)

    def _solve_arrangement(self, chain: Positions, multipliers: Ints) -> Ints:
        """Look for an RFLCS with the chain's segments reversed. Returns its multipliers."""
        layout, state = self._layout, self._state
        moved, flipped = after_reversing(reversed_segments(chain, self._rules), layout.width)
        falling = layout.falling_as_given()
        outside = select(layout.rising, ~flipped[layout.rising.columns])
        inside = select(falling, flipped[falling.columns])
        given = joined(outside, inside)
        matches, order = in_order(given._replace(columns=moved[given.columns]))
        subgradient = Subgradient(self._rules, multipliers, _PATIENCE)
        while not (subgradient.done or state.budget.expired()):
            subgradient.step(matches, state.cutoff)
        state.add_incumbent(positions(given, order[subgradient.solution]))
        return subgradient.multipliers

    def _improve_multipliers(self, multipliers: Ints) -> tuple[Ints, float]:
        """Returns the best multipliers met, and their bound in `UNIT`s."""
        state = self._state
        best, least = multipliers, math.inf
        idle_rounds = 0
        far = True
        while idle_rounds < _MOST_IDLE_ROUNDS and not state.finished:
            self._sieve(multipliers)
            if state.finished:
                break
            slack = ONLY_BETTER if far else min(_SLACK, least - (state.cutoff + 1) * UNIT)
            heaviest = self._heaviest(multipliers, slack)
            if state.budget.expired():
                break
            total = int(multipliers.sum())
            bound = total + heaviest.weight
            state.tighten_bound(int(bound) // UNIT)
            idle_rounds = 0 if bound < least - _WORTHWHILE_FALL else idle_rounds + 1
            if bound < least:
                best, least = multipliers, bound
            improved = self._solve_arrangement(heaviest.solution(), multipliers)
            if slack > 0 and not state.finished:
                level = max(bound - slack, (state.cutoff + 1) * UNIT)
                improved = self._step_on_graph(heaviest.pieces(level - total), multipliers, level)
            multipliers = improved
            if far and (idle_rounds > 0 or least - state.cutoff * UNIT < _FAR):
                far = False
                idle_rounds = 0
        return best, least

    def _step_on_graph(self, pieces: Pieces, multipliers: Ints, level: float) -> Ints:
        """Move towards the multipliers that suit the graph of the best of these pieces."""
        if len(pieces.through) > _RECTANGLES:
            chosen = np.argsort(-pieces.through, kind="stable")[:_RECTANGLES]
            level = int(multipliers.sum()) + pieces.through[chosen[-1]] + 1
            pieces = pieces._replace(
                firsts=pieces.firsts[chosen],
                lasts=pieces.lasts[chosen],
                layers=pieces.layers[chosen],
                through=pieces.through[chosen],
            )
        found = np.zeros_like(multipliers)
        near_the_bound = Restriction(self._state, longest_left_out=math.ceil(level / UNIT) - 1)
        if root := self._graph(pieces, multipliers, level, near_the_bound):
            bound_graph(root, self._pool, self._settings)
            found[root.graph.codes[1:]] = root.graph.multipliers[1:]
        return (multipliers + _STEP * (found - multipliers)).astype(np.int32)

    def _heaviest(self, multipliers: Ints, slack: float) -> Heaviest:
        weights = weights_of(multipliers)
        return Heaviest(self._layout, weights, self._rules.reversals, self._state.budget, slack)

    def _graph(
        self, pieces: Pieces, multipliers: Ints, level: float, state: SearchState
    ) -> Root | None:
        """The root of the pieces, which hold all solutions whose bound reaches the level.

        None if the time is up.

        Raises:
            TooLargeError: Their graph does not fit in memory.
        """
        budget, layout = state.budget, self._layout
        if budget.expired():
            return None
        most = min(budget.memory_bytes // _BYTES_PER_VERTEX, 2**30)
        spanned = int((pieces.lasts - pieces.firsts + 1).sum())
        inside = np.empty((min(most, spanned), 2), np.int32)
        least = float(level - 1 - multipliers.sum())
        weights = weights_of(multipliers)
        count = interiors(layout.falling, weights, pieces, least, inside, budget.stop)
        linked = None if count < 0 else link_pieces(layout, pieces, inside[:count], budget)
        if budget.expired():
            return None
        if linked is None:
            raise TooLargeError(
                f"the graph of {len(pieces.firsts):,} reversed segments would need more than the "
                f"limit of {describe_bytes(budget.memory_bytes)}"
            )
        matches, edges = linked
        log = PartLog(state.log, 0, np.empty(0, np.int64), self._rules.required)
        root = Root(matches, self._rules, multipliers, state, log)
        root.use_edges(edges)
        return root
