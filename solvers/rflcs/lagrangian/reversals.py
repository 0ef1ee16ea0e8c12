"""The exact search with reversals and strands. docs/relatives.md explains it.

A sweep over all rectangles gives the Lagrangian bound at some multipliers. The rectangles near that
bound become a graph, on which the usual search finds solutions and better multipliers. Once the
bound stops falling, the graph of all that can reach a target is searched to its end.
"""

import math
from contextlib import closing, suppress
from typing import NamedTuple

import numpy as np

from rflcs.budget import describe_bytes
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.heuristics.greedy import nearest_matches
from rflcs.jit import Ints, Longs, Positions
from rflcs.lagrangian import search
from rflcs.lagrangian.certificate import PartLog
from rflcs.lagrangian.graph import UNIT
from rflcs.lagrangian.rectangle_graph import link_pieces
from rflcs.lagrangian.root import Root
from rflcs.lagrangian.state import Decision, SearchState, ThreadPool
from rflcs.lagrangian.subgradient import subgradient_descent, weights_of
from rflcs.lagrangian.tree import TreeSearch
from rflcs.rules import Rules
from rflcs.structure.chains import heaviest_chain
from rflcs.structure.matches import Matches, positions, select
from rflcs.structure.rectangles import Heaviest, Layout, Pieces, in_order, interiors, layout_of

_MOST_PROMPT_MATCHES, _SAMPLE_MATCHES = 12_000, 3000
_PATIENCE = 3
_FAR = 20 * UNIT  # a gap at which one arrangement says more than the rectangles near the bound
# While the multipliers improve, a graph has this many rectangles, within this much of the bound.
_RECTANGLES, _SLACK = 1000, 1.5 * UNIT
_STEP = 0.5  # the share of the way to a graph's multipliers, since it lacks the other rectangles
_WORTHWHILE_FALL, _MOST_IDLE_ROUNDS = 0.1 * UNIT, 2
_MOST_SWEPT_EDGES, _SOFTNESS = 500_000, 0.2
_BYTES_PER_VERTEX = 600


def solve_with_reversals(
    settings: search.Settings, pair: Pair, rules: Rules, state: SearchState
) -> None:
    """Find a longest solution, and then one as long with the fewest reversals."""
    state.stats["nodes"] = 0
    state.add_incumbent(_greedy(pair, rules, state))
    if state.finished:
        return
    layout = layout_of(pair, rules, state.budget)
    with closing(ThreadPool(settings.threads)) as pool:
        most = rules._replace(reversals=min(rules.reversals, int(rules.limits.sum())))
        multipliers = _Search(layout, most, state, pool, settings).run(None)
        while (used := len(_segments(state.incumbent, rules))) > 0 and not state.budget.expired():
            fewer = Decision(state.length, state)
            with suppress(TooLargeError):
                one_less = rules._replace(reversals=used - 1)
                _Search(layout, one_less, fewer, pool, settings).run(multipliers)
            if len(fewer.incumbent) == 0:
                break
            state.incumbent = fewer.incumbent


def _greedy(pair: Pair, rules: Rules, state: SearchState) -> Positions:
    x, y = (2 * codes for codes in pair[:2])
    signed = Pair(x + rules.strands[0], y + rules.strands[1], 0) if rules.strands else Pair(x, y, 0)
    signed = signed._replace(alphabet=2 * pair.alphabet)
    return rules.solution_in(pair, nearest_matches(signed, rules.limits.repeat(2), state.budget))


def _segments(solution: Positions, rules: Rules) -> Longs:
    """The first and the last column of each segment that a solution reverses."""
    rows, columns = solution.T
    starts = np.flatnonzero(np.diff(columns, prepend=-1) > 0)
    ends = np.append(starts[1:], len(columns))[: len(starts)] - 1
    reverse = ends > starts
    if rules.strands:
        reverse |= rules.strands[0][rows[starts]] != rules.strands[1][columns[starts]]
    return np.column_stack((columns[ends], columns[starts]))[reverse]


class _Restricted(SearchState):
    """The search on a graph that has all solutions from some length on, and some shorter ones."""

    def __init__(self, complete_from: int, whole: SearchState) -> None:
        super().__init__(whole.budget, whole.upper_bound)
        self.stats, self._whole, self._left_out = whole.stats, whole, complete_from - 1
        self.wanted = 0  # the length under which solutions are not looked for

    @property
    def length(self) -> int:
        return max(self._whole.length, self.wanted - 1)

    def add_incumbent(self, solution: Positions) -> None:
        self._whole.add_incumbent(solution)

    def _report(self) -> None:
        self._whole.tighten_bound(max(self._left_out, self.upper_bound))


class _Search(NamedTuple):
    layout: Layout
    rules: Rules
    state: SearchState
    pool: ThreadPool
    settings: search.Settings

    def run(self, multipliers: Ints | None) -> Ints:
        """Search to the end, from the multipliers of an earlier search if any. Returns its own."""
        state, layout, zeros = self.state, self.layout, np.zeros_like(self.rules.limits)
        if self.rules.reversals == 0:
            root = self._root(layout.rising, zeros, state)
            for _ in search.solve_root(root, None, self.pool, self.settings):
                state.stats.setdefault("root_bound", state.upper_bound)
            state.stats.setdefault("root_bound", state.upper_bound)
            return zeros
        if multipliers is None:
            slow = len(layout.falling.rows) + len(layout.rising.rows) > _MOST_PROMPT_MATCHES
            multipliers = self._first_answer() if slow else zeros
        multipliers, bound = self._improve_multipliers(multipliers)
        state.stats.setdefault("root_bound", state.upper_bound)
        while not state.finished:
            self._search_for(state.upper_bound, multipliers, bound)
        return multipliers

    def _first_answer(self) -> Ints:
        """For slow sweeps: reverse what a sample of the symbols suggests, and bound crudely."""
        layout, rules, state = self.layout, self.rules, self.state
        rising, falling = (len(heaviest_chain(m.columns, np.ones(len(m.rows)))) for m in layout[:2])
        state.tighten_bound(rising + rules.reversals * falling)
        zeros = np.zeros_like(rules.limits)
        self._solve_arrangement(np.empty((0, 2), np.int64), zeros)
        counts = np.bincount(
            np.r_[layout.rising.symbols, layout.falling.symbols], minlength=len(zeros)
        )
        shuffled = np.random.default_rng(state.budget.seed).permutation(len(counts))
        rarest = shuffled[counts[shuffled].argsort(kind="stable")]
        sampled = np.isin(
            np.arange(len(counts)), rarest[counts[rarest].cumsum() <= _SAMPLE_MATCHES]
        )
        some = [select(matches, sampled[matches.symbols]) for matches in layout[:2]]
        sample = layout._replace(rising=some[0], falling=some[1])
        heaviest = Heaviest(sample, np.ones(len(counts)), rules.reversals, state.budget)
        if state.finished:
            return zeros
        return self._solve_arrangement(_segments(heaviest.solution(), rules), zeros)

    def _solve_arrangement(self, segments: Longs, multipliers: Ints) -> Ints:
        """Solve the plain RFLCS with these segments reversed. Returns its multipliers."""
        layout, moved = self.layout, np.arange(self.layout.width, dtype=np.int32)
        flipped = np.zeros(layout.width, np.bool_)
        for left, right in segments:
            moved[left : right + 1], flipped[left : right + 1] = (
                np.arange(right, left - 1, -1),
                True,
            )
        falling = layout.falling._replace(columns=layout.width - 1 - layout.falling.columns)
        kept = (
            select(layout.rising, ~flipped[layout.rising.columns]),
            select(falling, flipped[falling.columns]),
        )
        given = Matches(*map(np.concatenate, zip(*kept, strict=True)))
        matches, order = in_order(given._replace(columns=moved[given.columns]))
        multipliers = multipliers.copy()
        (limits, required, pattern), state = self.rules[:3], self.state
        chain, _ = subgradient_descent(
            matches,
            limits,
            required,
            pattern,
            multipliers,
            state.length,
            _PATIENCE,
            state.budget.stop,
        )
        self.state.add_incumbent(positions(given, order[chain]))
        return multipliers

    def _improve_multipliers(self, multipliers: Ints) -> tuple[Ints, float]:
        """Returns the best multipliers met, and their bound in `UNIT`s."""
        state, best, least, idle, far = self.state, multipliers, math.inf, 0, True
        while idle < _MOST_IDLE_ROUNDS and not state.finished:
            slack = 0 if far else min(_SLACK, least - (state.length + 1) * UNIT)
            heaviest, paid = self._heaviest(multipliers, slack), int(multipliers.sum())
            if state.budget.expired():
                break
            bound = paid + heaviest.weight
            state.tighten_bound(int(bound) // UNIT)
            idle = 0 if bound < least - _WORTHWHILE_FALL else idle + 1
            if bound < least:
                best, least = multipliers, bound
            own = self._solve_arrangement(_segments(heaviest.solution(), self.rules), multipliers)
            if slack > 0 and not state.finished:
                level = max(bound - slack, (state.length + 1) * UNIT)
                own = self._step_on_graph(heaviest.pieces(level - paid), multipliers, level)
            multipliers = own
            if far and (idle > 0 or least - state.length * UNIT < _FAR):
                far, idle = False, 0
        return best, least

    def _step_on_graph(self, pieces: Pieces, multipliers: Ints, level: float) -> Ints:
        """Move towards the multipliers that suit the graph of the best of these pieces."""
        if len(pieces.through) > _RECTANGLES:
            chosen = np.argsort(-pieces.through, kind="stable")[:_RECTANGLES]
            level = int(multipliers.sum()) + pieces.through[chosen[-1]] + 1
            pieces = Pieces._make((*pieces[:2], *(array[chosen] for array in pieces[2:])))
        found = np.zeros_like(multipliers)
        restricted = _Restricted(math.ceil(level / UNIT), self.state)
        if root := self._graph(pieces, multipliers, level, restricted):
            search.bound_graph(root, self.pool, self.settings)
            found[root.graph.codes[1:]] = root.graph.multipliers[1:]
        return (multipliers + _STEP * (found - multipliers)).astype(np.int32)

    def _search_for(self, target: int, multipliers: Ints, bound: float) -> None:
        """Find a longest solution if one reaches the target, and else lower the bound under it."""
        level = target * UNIT
        pieces = self._heaviest(multipliers, bound - level).pieces(level - multipliers.sum())
        restricted = _Restricted(target, self.state)
        root = self._graph(pieces, multipliers, level, restricted)
        if root is None:
            return
        small = len(root.graph.tails) <= _MOST_SWEPT_EDGES
        restarts = search.bound_graph(root, self.pool, self.settings) if small else None
        while restarts and self.settings.heuristic and not root.state.finished:
            # Each length that the incumbent lacks would cost a graph several times as large.
            if restarts.count >= self.state.upper_bound - self.state.length:
                break
            restarts.start(1)
            restarts.collect()
        restricted.wanted = target
        root.update_multipliers(_SOFTNESS, passes=2)  # they are good already, but it needs masses
        TreeSearch(root, self.pool, rounding=self.settings.heuristic).advance(math.inf)
        if not self.state.budget.expired():
            self.state.tighten_bound(target - 1)

    def _heaviest(self, multipliers: Ints, slack: float) -> Heaviest:
        weights = weights_of(multipliers)
        return Heaviest(self.layout, weights, self.rules.reversals, self.state.budget, slack)

    def _graph(
        self, pieces: Pieces, multipliers: Ints, level: float, state: SearchState
    ) -> Root | None:
        """The root of the pieces, which hold all solutions whose bound reaches the level."""
        budget = self.state.budget
        if budget.expired():
            return None
        most = min(budget.memory_bytes // _BYTES_PER_VERTEX, 2**30)
        found = np.empty((min(most, int((pieces.lasts - pieces.firsts + 1).sum())), 2), np.int32)
        weights, least = weights_of(multipliers), float(level - 1 - multipliers.sum())
        count = interiors(self.layout.falling, weights, pieces, least, found, budget.stop)
        linked = None if count < 0 else link_pieces(self.layout, pieces, found[:count], budget)
        if budget.expired():
            return None
        if linked is None:
            raise TooLargeError(
                f"the graph of {len(pieces.firsts):,} reversed segments would need more than the "
                f"limit of {describe_bytes(budget.memory_bytes)}"
            )
        matches, edges = linked
        root = self._root(matches, multipliers, state)
        root.use_edges(edges)
        return root

    def _root(self, matches: Matches, multipliers: Ints, state: SearchState) -> Root:
        log = PartLog(state.log, 0, np.empty(0, np.int64), self.rules.required)
        return Root(matches, self.rules, multipliers, state, log)
