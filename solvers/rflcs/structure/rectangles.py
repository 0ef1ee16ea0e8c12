"""Heaviest common subsequences of weighted symbols, where k disjoint segments of y may be reversed.

The matches of a reversed segment *fall*: their rows increase and their columns decrease. They span
a rectangle, from their first match to their last. A solution is a chain of such rectangles and of
single *rising* matches. With best[t](i, j) for the first i rows and j columns and t reversals,

    best[t](bottom + 1, right + 1) >= best[t - 1](top, left) + heaviest falling chain.

One pass from each first match serves all t, so r matches take O(r^2 (k + log r) + k m n) time.
Weights must be whole numbers and not negative, so that their sums are exact.
"""

from typing import Any, NamedTuple

import numpy as np

from rflcs.budget import Budget, describe_bytes
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.rules import Rules
from rflcs.runtime.jit import (
    Floats,
    Ints,
    Longs,
    Positions,
    StopFlag,
    empty,
    inline,
    kernel,
    should_stop,
)
from rflcs.structure.chains import chain_ending_at, chain_through, heaviest_chain
from rflcs.structure.matches import Matches, as_positions, list_matches, positions, select

_BYTES_PER_MATCH = 256
_MEMORY_SHARE = 0.25  # for the rectangles of one sweep
ONLY_BETTER = -0.5  # a slack that drops ties
_LANES = 32  # the first matches whose chains are weighed at once, by vector instructions
_NO_CHAIN = -(1 << 60)
_WORTHWHILE_SHARE = 0.9  # a sieve that keeps more of the falling matches is not repeated


class Layout(NamedTuple):
    """The matches that may rise, and those that may fall.

    A falling match has the column `width - 1 - j`, so that a falling chain is a chain like others.
    `fewest` is the number of matches from which a rectangle is of use.
    """

    rising: Matches
    falling: Matches
    height: int
    width: int
    fewest: int

    def falling_as_given(self) -> Matches:
        """The falling matches with their columns in y, in the same order."""
        return self.falling._replace(columns=self.width - 1 - self.falling.columns)


def layout_of(pair: Pair, rules: Rules, budget: Budget, better_solver: str = "") -> Layout:
    """With strands, a match rises if they are equal and falls if not. Without, it may do both."""
    matches = list_matches(
        pair, budget, bytes_per_match=_BYTES_PER_MATCH, better_solver=better_solver
    )
    rising = falling = matches
    if rules.strands:
        x_strands, y_strands = rules.strands
        equal = x_strands[matches.rows] == y_strands[matches.columns]
        rising, falling = select(matches, equal), select(matches, ~equal)
    falling, _ = in_order(falling._replace(columns=len(pair.y) - 1 - falling.columns))
    return Layout(rising, falling, len(pair.x), len(pair.y), 1 if rules.strands else 2)


def in_order(matches: Matches) -> tuple[Matches, np.ndarray]:
    """The matches in the order that `Matches` describes, and where each came from."""
    order = np.lexsort((-matches.columns, matches.rows))
    return select(matches, order), order


def sieve(layout: Layout, weights: Floats, reversals: int, least: float) -> tuple[Layout, float]:
    """Drop matches that are on no solution of the least weight, and bound those solutions.

    A solution's rising matches are a chain, which any of its other matches would extend. So it
    weighs at most the heaviest rising chain that passes any one of its matches, plus a heaviest
    falling chain for each reversal. Of related sequences that leaves a band around the diagonal.
    There the falling chains are lighter, so the sieve is repeated. A round takes O(r log r) time.
    """
    while True:
        rising, falling = layout.rising, layout.falling
        falling_chains = chain_ending_at(falling.columns, weights[falling.symbols])
        of_reversals = reversals * falling_chains.max(initial=0)
        both, order = in_order(joined(rising, layout.falling_as_given()))
        is_rising = order < len(rising.rows)
        bounds = np.empty(len(order))
        bounds[order] = of_reversals + chain_through(
            both.columns, weights[both.symbols] * is_rising
        )
        rising_kept, falling_kept = np.split(bounds >= least, [len(rising.rows)])
        layout = layout._replace(
            rising=select(rising, rising_kept), falling=select(falling, falling_kept)
        )
        if falling_kept.sum() >= _WORTHWHILE_SHARE * len(falling_kept):
            return layout, bounds.max(initial=0)


def joined(*lists: Matches) -> Matches:
    """One list after the other, which leaves them out of order."""
    return Matches._make(np.concatenate(arrays) for arrays in zip(*lists, strict=True))


class _Chains(NamedTuple):
    """Room for the falling chains from `_LANES` consecutive first matches.

    Attributes:
        weights: By lane and last match, the weight of the heaviest chain. Negative for none.
        tree: Fenwick's, of maxima, with `_LANES` entries for each node.
        furthest: By match, the highest column from that match on.
    """

    weights: Longs
    tree: Longs
    furthest: Ints


class _Sweep(NamedTuple):
    """By t, the heaviest solution that ends in each rising match and in each rectangle kept."""

    rising: Floats
    rectangles: Floats
    firsts: Ints  # by rectangle: its first and its last falling match, and its chain's weight
    lasts: Ints
    weights: Floats
    latest: Ints  # by row: the last rectangle kept that ends there, or -1
    earlier: Ints  # by rectangle: the one before it in that list


class Pieces(NamedTuple):
    """Rising matches and rectangles, with the number of reversals before each.

    `through` is the weight of the heaviest solution that has the rectangle in that place.
    """

    rising: np.ndarray
    rising_layers: np.ndarray
    firsts: Ints
    lasts: Ints
    layers: np.ndarray
    through: Floats


class Heaviest:
    """The heaviest solution, and what lies on the solutions within `slack` of it.

    If the budget's stop flag is set meanwhile, its results mean nothing.

    Raises:
        TooLargeError: The rectangles do not fit in memory.
    """

    def __init__(
        self,
        layout: Layout,
        weights: Floats,
        reversals: int,
        budget: Budget,
        slack: float = ONLY_BETTER,
    ) -> None:
        self._layout = layout
        self._weights = weights
        self._budget = budget
        self._layers = reversals + 1
        # Sweeping from the end gives the heaviest solution that starts in each piece.
        self._from_end, self.weight = self._sweep(_turned(layout), slack, None)

    def solution(self) -> Positions:
        """The matches of a heaviest solution. Ask before `pieces`."""
        layout, sweep = self._layout, self._from_end
        found: list[Positions] = [np.empty((0, 2), np.int32)]
        for piece in _trace(_turned(layout), self._weights, sweep, self.weight).tolist():
            if piece < 0:  # counted from the end, which turns its number back
                found.append(positions(layout.rising, np.array([piece])))
            else:
                first = self._turned_back(sweep.lasts[piece])
                last = self._turned_back(sweep.firsts[piece])
                found.append(self._falling_chain(first, last))
        return np.concatenate(found)

    def pieces(self, least: float) -> Pieces:
        """Those on a solution of at least this weight, which must be within the slack. Ask once."""
        sweep = self._from_end
        self._sweep(self._layout, ONLY_BETTER, sweep)
        # That sweep counts matches and reversals from the end.
        rising, rising_layers = np.nonzero(sweep.rising[::-1, ::-1] >= least)
        through = sweep.rectangles[:, :0:-1]
        kept, layers = np.nonzero(through >= least)
        firsts = self._turned_back(sweep.lasts[kept])
        lasts = self._turned_back(sweep.firsts[kept])
        return Pieces(rising, rising_layers, firsts, lasts, layers, through[kept, layers])

    def _turned_back(self, numbers: Any) -> Any:
        """The numbers of falling matches, given those in the turned layout."""
        return len(self._layout.falling.rows) - 1 - numbers

    def _falling_chain(self, first: int, last: int) -> Positions:
        """A heaviest one in the rectangle of these two matches."""
        falling = self._layout.falling
        columns = falling.columns[first : last + 1]
        is_inside = (columns[0] <= columns) & (columns <= columns[-1])
        inside = select(falling, first + np.flatnonzero(is_inside))
        chain = heaviest_chain(inside.columns, self._weights[inside.symbols])
        return as_positions(inside.rows[chain], self._layout.width - 1 - inside.columns[chain])

    def _sweep(self, layout: Layout, slack: float, turned: _Sweep | None) -> tuple[_Sweep, float]:
        count, layers, budget = len(layout.falling.rows), self._layers, self._budget
        of_tables = 32 * layers * (len(layout.rising.rows) + layout.width)
        of_chains = 8 * _LANES * (count + layout.width)
        budget.require_memory(of_tables + of_chains, f"the tables of {layers - 1:,} reversal(s)")
        most = int(_MEMORY_SHARE * budget.memory_bytes) // (8 * layers + 20)
        room = min(count * (count + 1) // 2, most, 2**31 - 1)
        sweep = _Sweep(
            rising=np.empty((len(layout.rising.rows), layers)),
            rectangles=np.empty((room, layers)),
            firsts=np.empty(room, np.int32),
            lasts=np.empty(room, np.int32),
            weights=np.empty(room),
            latest=np.full(layout.height, -1, np.int32),
            earlier=np.empty(room, np.int32),
        )
        chains = _Chains(
            weights=np.empty((_LANES, count), np.int64),
            tree=np.empty((layout.width + 1) * _LANES, np.int64),
            furthest=np.maximum.accumulate(layout.falling.columns[::-1])[::-1].copy(),
        )
        best = np.zeros((layout.width + 1, layers))
        complete = turned is not None
        kept = _sweep(
            layout,
            self._weights,
            slack,
            best,
            chains,
            sweep,
            turned or sweep,
            complete,
            budget.stop,
        )
        if kept < 0:
            raise TooLargeError(
                f"the more than {room:,} segments that may be reversed would need more than the "
                f"limit of {describe_bytes(budget.memory_bytes)}"
            )
        return sweep._replace(rectangles=sweep.rectangles[:kept]), float(best[:, -1].max())


def _turned(layout: Layout) -> Layout:
    """The layout of both sequences read from their ends. Match i of r becomes match r - 1 - i."""

    def turned(matches: Matches) -> Matches:
        rows = layout.height - 1 - matches.rows[::-1]
        columns = layout.width - 1 - matches.columns[::-1]
        return Matches(rows, columns, matches.symbols[::-1].copy())

    return layout._replace(rising=turned(layout.rising), falling=turned(layout.falling))


@kernel
def _sweep(
    layout: Layout,
    weights: Floats,
    slack: float,
    best: Floats,
    chains: _Chains,
    sweep: _Sweep,
    turned: _Sweep,
    complete: bool,
    stop: StopFlag,
) -> int:
    """Fill in the sweep, row by row. Returns the number of rectangles, or -1 if it is full.

    With `complete`, it adds the heaviest start to each value of the turned sweep.
    """
    rising, falling, width = layout.rising, layout.falling, layout.width
    top = best.shape[1] - 1
    kept = next_rising = next_falling = end = 0
    in_use = 0  # `best` is up to date as far as this column, which the rows so far reach
    for row in range(layout.height):
        reach = _reach(layout, row, next_rising, next_falling)
        if reach > in_use:
            _spread(best, in_use, reach, reach)
            in_use = reach
        if complete:
            _complete_rectangles(layout, best, turned, row)
        while next_falling < len(falling.rows) and falling.rows[next_falling] == row:
            if next_falling % _LANES == 0:
                end = _weigh_chains(falling, weights, next_falling, chains)
            own = chains.weights[next_falling % _LANES][:end]
            kept = _keep_rectangles(layout, own, slack, best, sweep, next_falling, kept)
            next_falling += 1
            if kept < 0 or should_stop(stop):
                return min(kept, 0)
        low, high = width, 0  # the columns of `best` that this row writes to
        while next_rising < len(rising.rows) and rising.rows[next_rising] == row:
            column = rising.columns[next_rising]
            from_end = len(rising.rows) - 1 - next_rising
            for layer in range(top + 1):
                if complete:
                    turned.rising[from_end, top - layer] += best[column, layer]
                value = best[column, layer] + weights[rising.symbols[next_rising]]
                sweep.rising[next_rising, layer] = value
                best[column + 1, layer] = max(best[column + 1, layer], value)
            low, high = min(low, column + 1), max(high, column + 1)
            next_rising += 1
        rectangle = sweep.latest[row]
        while rectangle >= 0:
            after = width - falling.columns[sweep.firsts[rectangle]]
            for layer in range(1, top + 1):
                best[after, layer] = max(best[after, layer], sweep.rectangles[rectangle, layer])
            low, high = min(low, after), max(high, after)
            rectangle = sweep.earlier[rectangle]
        _spread(best, low, high, in_use)
        if should_stop(stop):
            return 0
    return kept


@inline
def _reach(layout: Layout, row: int, next_rising: int, next_falling: int) -> int:
    """The position in y after the row's last match, or 0."""
    rising, falling = layout.rising, layout.falling
    reach = 0
    if next_rising < len(rising.rows) and rising.rows[next_rising] == row:
        reach = rising.columns[next_rising] + 1
    while next_falling < len(falling.rows) and falling.rows[next_falling] == row:
        reach = max(reach, layout.width - falling.columns[next_falling])
        next_falling += 1
    return reach


@inline
def _complete_rectangles(layout: Layout, best: Floats, turned: _Sweep, row: int) -> None:
    """Add the heaviest start to each rectangle of the turned sweep that begins in this row."""
    falling, top = layout.falling, best.shape[1] - 1
    rectangle = turned.latest[layout.height - 1 - row]
    while rectangle >= 0:
        last = len(falling.rows) - 1 - turned.firsts[rectangle]
        left = layout.width - 1 - falling.columns[last]
        for layer in range(top):
            turned.rectangles[rectangle, top - layer] += best[left, layer]
        rectangle = turned.earlier[rectangle]


@inline
def _weigh_chains(falling: Matches, weights: Floats, first: int, chains: _Chains) -> int:
    """Fill in the chains from this match and the next ones. Returns the match where all end."""
    columns, tree = falling.columns, chains.tree
    # LLVM would unroll a loop of constant length, and then not vectorise it.
    lanes = np.uint64(len(chains.weights))
    lowest = columns[first]
    for match in range(first, min(first + _LANES, len(columns))):
        lowest = min(lowest, columns[match])
    nodes = chains.furthest[first] - lowest + 1
    for entry in range((nodes + 1) * _LANES):
        tree[entry] = _NO_CHAIN
    heaviest = empty(_LANES, np.int64)
    for last in range(first, len(columns)):
        if chains.furthest[last] < lowest:
            return last
        column = columns[last] - lowest
        for lane in range(lanes):
            heaviest[lane] = _NO_CHAIN
        if last < first + _LANES:
            heaviest[last - first] = 0
        node = column
        while node > 0:
            start = np.uint64(node * _LANES)
            for lane in range(lanes):
                heaviest[lane] = max(heaviest[lane], tree[start + lane])
            node &= node - 1
        weight = int(weights[falling.symbols[last]])
        for lane in range(lanes):
            heaviest[lane] += weight
        node = column + 1
        while 0 < node <= nodes:
            start = np.uint64(node * _LANES)
            for lane in range(lanes):
                tree[start + lane] = max(tree[start + lane], heaviest[lane])
            node += node & -node
        for lane in range(lanes):
            chains.weights[lane, np.uint64(last)] = heaviest[lane]
    return len(columns)


@inline
def _keep_rectangles(
    layout: Layout,
    chains: Longs,
    slack: float,
    best: Floats,
    sweep: _Sweep,
    first: int,
    kept: int,
) -> int:
    """Keep those from one first match that no solution ending as early beats by over the slack.

    `chains` has the weight of the heaviest chain from that match to each later one.
    """
    rows, columns, _ = layout.falling
    width, layers = layout.width, best.shape[1]
    to_beat = empty(layers, np.float64)
    for layer in range(layers):
        to_beat[layer] = best[width - columns[first], layer]
    for step in range(first + layout.fewest - 1, len(chains)):
        last = np.uint64(step)
        weight, left = chains[last], np.uint64(width - 1 - columns[last])
        wanted = False
        for layer in range(1, layers):
            wanted |= best[left, np.uint64(layer - 1)] + weight >= to_beat[layer] - slack
        if wanted:
            if kept == len(sweep.firsts):
                return -1
            for layer in range(1, layers):
                sweep.rectangles[kept, layer] = best[left, layer - 1] + weight
                to_beat[layer] = max(to_beat[layer], sweep.rectangles[kept, layer])
            sweep.firsts[kept] = first
            sweep.lasts[kept] = last
            sweep.weights[kept] = weight
            sweep.earlier[kept] = sweep.latest[rows[last]]
            sweep.latest[rows[last]] = kept
            kept += 1
    return kept


@inline
def _spread(best: Floats, low: int, high: int, last: int) -> None:
    """Make each column up to the last at least the one before, after a change from low to high."""
    for column in range(low + 1, last + 1):
        changed = column <= high
        for layer in range(best.shape[1]):
            changed |= best[column - 1, layer] > best[column, layer]
            best[column, layer] = max(best[column, layer], best[column - 1, layer])
        if not changed:
            break


@kernel
def _trace(layout: Layout, weights: Floats, sweep: _Sweep, weight: float) -> Ints:
    """The pieces of a heaviest solution, from its end: a rectangle's number, or -1 - a match's."""
    rising, falling, layer = layout.rising, layout.falling, sweep.rising.shape[1] - 1
    pieces, count = empty(layout.height, np.int32), 0
    row, column, match = layout.height - 1, layout.width, len(rising.rows) - 1
    while row >= 0:
        before, top = count, row
        while match >= 0 and rising.rows[match] >= row:
            fits = count == before and rising.rows[match] == row and rising.columns[match] < column
            if fits and sweep.rising[match, layer] == weight:
                pieces[count] = -1 - match
                count += 1
                column = rising.columns[match]
                weight -= weights[rising.symbols[match]]
            match -= 1
        rectangle = sweep.latest[row] if layer > 0 else -1
        while rectangle >= 0 and count == before:
            first, last = sweep.firsts[rectangle], sweep.lasts[rectangle]
            right = layout.width - 1 - falling.columns[first]
            if right < column and sweep.rectangles[rectangle, layer] == weight:
                pieces[count] = rectangle
                count += 1
                layer -= 1
                top, column = falling.rows[first], layout.width - 1 - falling.columns[last]
                weight -= sweep.weights[rectangle]
            rectangle = sweep.earlier[rectangle]
        row = top - 1
    return pieces[:count]


@kernel
def interiors(
    falling: Matches, weights: Floats, pieces: Pieces, least: float, found: Ints, stop: StopFlag
) -> int:
    """List each rectangle's matches that are on a solution of the least weight, its ends included.

    `found` gets rows of a rectangle and a match. Returns their number, or -1 if it is full.
    """
    room = len(falling.rows)
    inside = empty(room, np.int32)
    # A rectangle's columns and weights, and the same from its end.
    columns, own = empty(room, np.int32), empty(room, np.float64)
    turned_columns, turned_own = empty(room, np.int32), empty(room, np.float64)
    count = 0
    for rectangle in range(len(pieces.firsts)):
        first, last = pieces.firsts[rectangle], pieces.lasts[rectangle]
        low, high = falling.columns[first], falling.columns[last]
        size = 0
        for match in range(first, last + 1):
            inside[size] = match
            size += (match == first) | (match == last) | (low < falling.columns[match] < high)
        for place in range(size):
            column = falling.columns[inside[place]]
            columns[place] = column - low
            turned_columns[size - 1 - place] = high - column
            own[place] = turned_own[size - 1 - place] = weights[falling.symbols[inside[place]]]
        ending = chain_ending_at(columns[:size], own)
        starting = chain_ending_at(turned_columns[:size], turned_own)
        enough = ending[size - 1] - (pieces.through[rectangle] - least)
        if count + size > len(found) or should_stop(stop):
            return -1
        for place in range(size):
            found[count, 0], found[count, 1] = rectangle, inside[place]
            count += ending[place] + starting[size - 1 - place] - own[place] >= enough
    return count
