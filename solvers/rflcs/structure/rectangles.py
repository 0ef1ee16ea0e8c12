"""Heaviest common subsequences of weighted symbols, where k disjoint segments of y may be reversed.

The matches of a reversed segment *fall*: their rows increase and their columns decrease. They span
a rectangle, from their first match to their last. A solution is a chain of such rectangles and of
single *rising* matches. With best[t](i, j) for the first i rows and j columns and t reversals,

    best[t](bottom + 1, right + 1) >= best[t - 1](top, left) + heaviest falling chain.

One pass from each first match serves all t, so r matches take O(r^2 (k + log r) + k m n) time.
Weights must be whole numbers and not negative, so that their sums are exact.
"""

from typing import NamedTuple

import numpy as np

from rflcs.budget import Budget, describe_bytes
from rflcs.encoding import Pair
from rflcs.errors import TooLargeError
from rflcs.jit import Floats, Ints, Positions, StopFlag, empty, full, inline, kernel, should_stop
from rflcs.rules import Rules
from rflcs.structure.chains import chain_ending_at, heaviest_chain
from rflcs.structure.matches import Matches, as_positions, list_matches, positions, select

_BYTES_PER_MATCH = 256
_MEMORY_SHARE = 0.25  # for the rectangles of one sweep
_ONLY_BETTER = -0.5  # a slack that drops ties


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


def layout_of(pair: Pair, rules: Rules, budget: Budget, better_solver: str = "") -> Layout:
    """With strands, a match rises if they are equal and falls if not. Without, it may do both."""
    matches = list_matches(
        pair, budget, bytes_per_match=_BYTES_PER_MATCH, better_solver=better_solver
    )
    rising = falling = matches
    if rules.strands:
        equal = rules.strands[0][matches.rows] == rules.strands[1][matches.columns]
        rising, falling = select(matches, equal), select(matches, ~equal)
    falling = in_order(falling._replace(columns=len(pair.y) - 1 - falling.columns))[0]
    return Layout(rising, falling, len(pair.x), len(pair.y), 1 if rules.strands else 2)


def in_order(matches: Matches) -> tuple[Matches, np.ndarray]:
    """The matches in the order that `Matches` describes, and where each came from."""
    order = np.lexsort((-matches.columns, matches.rows))
    return select(matches, order), order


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
        slack: float = _ONLY_BETTER,
    ) -> None:
        self._layout, self._weights, self._budget = layout, weights, budget
        self._layers = reversals + 1
        # Sweeping from the end gives the heaviest solution that starts in each piece.
        self._from_end, self.weight = self._sweep(_turned(layout), slack, None)

    def solution(self) -> Positions:
        """The matches of a heaviest solution. Ask before `pieces`."""
        layout, sweep, found = self._layout, self._from_end, []
        falling, last_match = layout.falling, len(layout.falling.rows) - 1
        for piece in _trace(_turned(layout), self._weights, sweep, self.weight).tolist():
            if piece < 0:
                found.append(positions(layout.rising, np.array([piece])))
                continue
            first, last = last_match - sweep.lasts[piece], last_match - sweep.firsts[piece]
            columns = falling.columns[first : last + 1]
            inside = first + np.flatnonzero((columns[0] <= columns) & (columns <= columns[-1]))
            own = inside[
                heaviest_chain(falling.columns[inside], self._weights[falling.symbols[inside]])
            ]
            found.append(as_positions(falling.rows[own], layout.width - 1 - falling.columns[own]))
        return np.concatenate([np.empty((0, 2), np.int32), *found])

    def pieces(self, least: float) -> Pieces:
        """Those on a solution of at least this weight, which must be within the slack. Ask once."""
        sweep, last_match = self._from_end, len(self._layout.falling.rows) - 1
        self._sweep(self._layout, _ONLY_BETTER, sweep)
        rising, rising_layers = np.nonzero(sweep.rising[::-1, ::-1] >= least)
        through = sweep.rectangles[:, :0:-1]
        kept, layers = np.nonzero(through >= least)
        ends = last_match - sweep.lasts[kept], last_match - sweep.firsts[kept]
        return Pieces(rising, rising_layers, *ends, layers, through[kept, layers])

    def _sweep(self, layout: Layout, slack: float, turned: _Sweep | None) -> tuple[_Sweep, float]:
        count, layers, budget = len(layout.falling.rows), self._layers, self._budget
        fixed = 8 * layers * (len(layout.rising.rows) + layout.width)
        budget.require_memory(4 * fixed, f"the tables of {layers - 1:,} reversals")
        most = int(_MEMORY_SHARE * budget.memory_bytes) // (8 * layers + 20)
        room = min(count * (count + 1) // 2, most, 2**31 - 1)
        firsts, lasts, earlier = np.empty((3, room), np.int32)
        rising, rectangles = np.empty((len(layout.rising.rows), layers)), np.empty((room, layers))
        latest = np.full(layout.height, -1, np.int32)
        sweep = _Sweep(rising, rectangles, firsts, lasts, np.empty(room), latest, earlier)
        best, terms = np.zeros((layout.width + 1, layers)), (turned or sweep, turned is not None)
        kept = _sweep(layout, self._weights, slack, best, sweep, *terms, budget.stop)
        if kept < 0:
            raise TooLargeError(
                f"the more than {room:,} segments that may be reversed would need more than the "
                f"limit of {describe_bytes(budget.memory_bytes)}"
            )
        return sweep._replace(rectangles=sweep.rectangles[:kept]), float(best[-1, -1])


def _turned(layout: Layout) -> Layout:
    """The layout of both sequences read from their ends. Match i of r becomes match r - 1 - i."""
    rising, falling = (
        Matches(
            layout.height - 1 - rows[::-1], layout.width - 1 - columns[::-1], symbols[::-1].copy()
        )
        for rows, columns, symbols in layout[:2]
    )
    return layout._replace(rising=rising, falling=falling)


@kernel
def _sweep(
    layout: Layout,
    weights: Floats,
    slack: float,
    best: Floats,
    sweep: _Sweep,
    turned: _Sweep,
    complete: bool,
    stop: StopFlag,
) -> int:
    """Fill in the sweep, row by row. Returns the number of rectangles, or -1 if it is full.

    With `complete`, it adds the heaviest start to each value of the turned sweep.
    """
    rising, falling, width, top = layout.rising, layout.falling, layout.width, best.shape[1] - 1
    kept = next_rising = next_falling = 0
    for row in range(layout.height):
        rectangle = turned.latest[layout.height - 1 - row] if complete else -1
        while rectangle >= 0:
            left = width - 1 - falling.columns[len(falling.rows) - 1 - turned.firsts[rectangle]]
            for layer in range(top):
                turned.rectangles[rectangle, top - layer] += best[left, layer]
            rectangle = turned.earlier[rectangle]
        while next_falling < len(falling.rows) and falling.rows[next_falling] == row:
            kept = _keep_rectangles(layout, weights, slack, best, sweep, next_falling, kept)
            next_falling += 1
            if kept < 0 or should_stop(stop):
                return min(kept, 0)
        low, high = width, 0  # the columns of `best` that this row writes to
        while next_rising < len(rising.rows) and rising.rows[next_rising] == row:
            column = rising.columns[next_rising]
            for layer in range(top + 1):
                if complete:
                    turned.rising[len(rising.rows) - 1 - next_rising, top - layer] += best[
                        column, layer
                    ]
                value = best[column, layer] + weights[rising.symbols[next_rising]]
                sweep.rising[next_rising, layer] = value
                best[column + 1, layer] = max(best[column + 1, layer], value)
            low, high, next_rising = min(low, column + 1), max(high, column + 1), next_rising + 1
        rectangle = sweep.latest[row]
        while rectangle >= 0:
            after = width - falling.columns[sweep.firsts[rectangle]]
            for layer in range(1, top + 1):
                best[after, layer] = max(best[after, layer], sweep.rectangles[rectangle, layer])
            low, high, rectangle = min(low, after), max(high, after), sweep.earlier[rectangle]
        _spread(best, low, high)
        if should_stop(stop):
            return 0
    return kept


@inline
def _keep_rectangles(
    layout: Layout,
    weights: Floats,
    slack: float,
    best: Floats,
    sweep: _Sweep,
    first: int,
    kept: int,
) -> int:
    """Keep those from one first match that no solution ending as early beats by over the slack."""
    (rows, columns, symbols), width, layers = layout.falling, layout.width, best.shape[1]
    start, to_beat = columns[first], empty(layers, np.float64)
    for layer in range(layers):
        to_beat[layer] = best[width - start, layer]
    tree = full(width - start, weights[symbols[first]], np.float64)  # Fenwick's, of maxima
    for last in range(first + layout.fewest - 1, len(rows)):
        weight, column = weights[symbols[last]], columns[last] - start
        if last > first:
            if column <= 0:
                continue
            before, node = tree[0], column - 1
            while node > 0:
                before, node = max(before, tree[node]), node & (node - 1)
            weight, node = before + weight, column
            while node < len(tree) and tree[node] < weight:
                tree[node] = weight
                node += node & -node
        left, wanted = width - 1 - columns[last], False
        for layer in range(1, layers):
            wanted |= best[left, layer - 1] + weight >= to_beat[layer] - slack
        if wanted:
            if kept == len(sweep.firsts):
                return -1
            for layer in range(1, layers):
                sweep.rectangles[kept, layer] = best[left, layer - 1] + weight
                to_beat[layer] = max(to_beat[layer], sweep.rectangles[kept, layer])
            sweep.firsts[kept], sweep.lasts[kept], sweep.weights[kept] = first, last, weight
            sweep.earlier[kept], sweep.latest[rows[last]] = sweep.latest[rows[last]], kept
            kept += 1
    return kept


@inline
def _spread(best: Floats, low: int, high: int) -> None:
    """Make each column at least the one before it again."""
    for column in range(low + 1, len(best)):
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
                pieces[count], count, column = -1 - match, count + 1, rising.columns[match]
                weight -= weights[rising.symbols[match]]
            match -= 1
        rectangle = sweep.latest[row] if layer > 0 else -1
        while rectangle >= 0 and count == before:
            first, last = sweep.firsts[rectangle], sweep.lasts[rectangle]
            right = layout.width - 1 - falling.columns[first]
            if right < column and sweep.rectangles[rectangle, layer] == weight:
                pieces[count], count, layer = rectangle, count + 1, layer - 1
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
    count, size = 0, len(falling.rows)
    inside, forth, back = empty(size, np.int32), empty(size, np.int32), empty(size, np.int32)
    own, turned = empty(size, np.float64), empty(size, np.float64)
    for rectangle in range(len(pieces.firsts)):
        first, last, size = pieces.firsts[rectangle], pieces.lasts[rectangle], 0
        low, high = falling.columns[first], falling.columns[last]
        for match in range(first, last + 1):
            inside[size] = match
            size += (match == first) | (match == last) | (low < falling.columns[match] < high)
        for place in range(size):
            column = falling.columns[inside[place]]
            forth[place], back[size - 1 - place] = column - low, high - column
            own[place] = turned[size - 1 - place] = weights[falling.symbols[inside[place]]]
        ending, starting = chain_ending_at(forth[:size], own), chain_ending_at(back[:size], turned)
        enough = ending[size - 1] - (pieces.through[rectangle] - least)
        if count + size > len(found) or should_stop(stop):
            return -1
        for place in range(size):
            found[count, 0], found[count, 1] = rectangle, inside[place]
            count += ending[place] + starting[size - 1 - place] - own[place] >= enough
    return count
