"""An exact search over sets of symbols, for small alphabets on which the Lagrangian bound is weak.

A state is the start of a solution: where it ends in x and in y, and which symbols are still *free*,
that is unused and still to come in both. Layer t holds the states of t symbols that no other with
the same free set beats in both positions. Its proofs have no place in a certificate.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rflcs.jit import Ints, Longs, Positions, Words
from rflcs.lagrangian.presolve import Presolved
from rflcs.lagrangian.state import SearchState

_MOST_SYMBOLS, _LEAST_MATCHES_PER_SYMBOL = 256, 100
_MOST_STATES, _BYTES_PER_STATE = 2_000_000, 400
_CELLS_AT_ONCE, _WORK_PER_CELL, _WORK_PER_CALL = 1 << 17, 8, 20_000
_NEVER = 2**31 - 1


class _Layer(NamedTuple):
    rows: Ints  # of each state's last match
    columns: Ints
    parents: Longs
    free: Words  # a row of bits for each state


class SetSearch:
    """Does nothing where it does not apply, and gives up once a layer grows too large."""

    def __init__(self, presolved: Presolved, state: SearchState) -> None:
        self._presolved, self._state, self._allowance = presolved, state, 0.0
        symbols, (x, y, _) = int(np.count_nonzero(presolved.matches)), presolved.pair
        self._table_cells = symbols * (len(x) + len(y))
        applies = (
            presolved.repetition_free
            and not state.log.wanted
            and 0 < symbols <= _MOST_SYMBOLS
            and presolved.match_count >= _LEAST_MATCHES_PER_SYMBOL * symbols
            and 16 * self._table_cells <= state.budget.memory_bytes
        )
        self._steps = self._search() if applies else iter(())

    def advance(self, work: float) -> None:
        """Search for about this much more work, in the tree's units."""
        self._allowance += work
        while self._allowance > 0 and not self._state.finished:
            cost = next(self._steps, None)
            if cost is None:
                return
            self._allowance -= cost

    def _search(self) -> Iterator[int]:
        """Yields the cost of each step before it takes it."""
        state, presolved = self._state, self._presolved
        yield self._table_cells + _WORK_PER_CALL
        symbols = np.flatnonzero(presolved.matches)
        tables = [_next_occurrences(codes, symbols) for codes in presolved.pair[:2]]
        most = min(_MOST_STATES, state.budget.memory_bytes // _BYTES_PER_STATE)
        before, everything = np.full(1, -1, np.int32), np.ones((1, len(symbols)), np.bool_)
        layer = _Layer(before, before, np.zeros(1, np.int64), _packed(everything))
        layers: list[_Layer] = []
        while len(layer.rows) > 0:
            layers.append(layer._replace(free=layer.free[:0].copy()))
            state.add_incumbent(presolved.solution(_first_solution(layers)))
            needed, children = state.length + 1 - presolved.ends - (len(layers) - 1), []
            for start in range(0, len(layer.rows), step := _CELLS_AT_ONCE // len(symbols)):
                some = _Layer._make(array[start : start + step] for array in layer)
                yield _WORK_PER_CELL * len(some.rows) * len(symbols) + _WORK_PER_CALL
                children.append(_children(some, start, needed, *tables))
                if sum(len(child.rows) for child in children) > most:
                    return
            layer = _undominated(_Layer(*map(np.concatenate, zip(*children, strict=True))))
        state.stats["method"] = "sets"
        state.tighten_bound(state.length)


def _next_occurrences(codes: Ints, symbols: Longs) -> Ints:
    """Row i has each symbol's first position from i on."""
    table = np.full((len(codes) + 1, len(symbols)), _NEVER, np.int32)
    wanted = np.flatnonzero(np.isin(codes, symbols))
    table[wanted, np.searchsorted(symbols, codes[wanted])] = wanted
    np.minimum.accumulate(table[::-1], out=table[::-1])
    return table


def _children(layer: _Layer, start: int, needed: int, in_x: Ints, in_y: Ints) -> _Layer:
    """Extend the states that have `needed` free symbols, by their nearest free matches.

    A free match before another in both sequences can always be taken first, at no loss.
    """
    free = np.unpackbits(layer.free.view(np.uint8), axis=1, count=in_x.shape[1]).view(np.bool_)
    parents = np.flatnonzero(free.sum(axis=1) >= needed)
    free = free[parents]
    rows = np.where(free, in_x[layer.rows[parents] + 1], _NEVER)
    order = rows.argsort(axis=1)
    columns = np.where(free, in_y[layer.columns[parents] + 1], _NEVER)
    columns = np.take_along_axis(columns, order, 1)
    state, place = np.nonzero((columns == np.minimum.accumulate(columns, 1)) & (columns < _NEVER))
    symbol, columns = order[state, place], columns[state, place]
    rows = rows[state, symbol]
    free = free[state] & (in_x[rows + 1] < _NEVER) & (in_y[columns + 1] < _NEVER)
    free[np.arange(len(state)), symbol] = False
    return _Layer(rows, columns, start + parents[state], _packed(free))


def _undominated(layer: _Layer) -> _Layer:
    order = np.lexsort((layer.columns, layer.rows, *layer.free.T))
    free, first = layer.free[order], np.ones(len(order), np.bool_)
    first[1:] = (free[1:] != free[:-1]).any(axis=1)
    # Each free set starts below all that came before, so one running minimum serves them all.
    keys = layer.columns[order] - (np.cumsum(first) << 31)
    first[1:] = keys[1:] < np.minimum.accumulate(keys)[:-1]
    return _Layer._make(array[order[first]] for array in layer)


def _packed(bits: np.ndarray) -> Words:
    packed = np.zeros((len(bits), -(-bits.shape[1] // 64) * 8), np.uint8)
    packed[:, : -(-bits.shape[1] // 8)] = np.packbits(bits, axis=1)
    return packed.view(np.uint64)


def _first_solution(layers: list[_Layer]) -> Positions:
    chain, state = np.empty((len(layers) - 1, 2), np.int32), 0
    for place in reversed(range(len(chain))):
        rows, columns, parents, _ = layers[place + 1]
        chain[place], state = (rows[state], columns[state]), parents[state]
    return chain
