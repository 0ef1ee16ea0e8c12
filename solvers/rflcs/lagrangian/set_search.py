"""An exact search over sets of symbols, for small alphabets on which the Lagrangian bound is weak.

A state is the start of a solution: where it ends in x and in y, and its *stock*, which says what
may follow. For each symbol that is how many more copies its limit and both sequences allow. Layer t
holds the states of t symbols that no other with the same stock beats in both positions.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rflcs.budget import Budget
from rflcs.encoding import Pair, encode
from rflcs.lagrangian.presolve import Presolved
from rflcs.lagrangian.state import SearchState
from rflcs.rules import rflcs_rules
from rflcs.runtime.jit import Ints, Longs, Positions, empty, inline, kernel

Counts: TypeAlias = NDArray[np.uint8]

_MOST_SYMBOLS, _MOST_COUNT, _LEAST_MATCHES_PER_SYMBOL = 256, 255, 100
_MOST_STATES = 2_000_000
_BYTES_PER_STATE, _COPIES_OF_A_STOCK, _BYTES_PER_TABLE_CELL = 200, 4, 16
_CHILDREN_AT_ONCE = 1 << 14
# In the tree's units of work.
_WORK_PER_CHILD, _WORK_PER_CALL = 60, 10_000
_WORK_PER_TREE_WORK = 4  # where the bound is far above the incumbent
_NEVER = 2**31 - 1


class _Layer(NamedTuple):
    """By state: its last match, its parent in the layer before, and its stock.

    A stock has a count for each symbol, then a 1 for each required symbol that is still lacking,
    and then how much of the pattern is. Zeros fill it up to whole 64-bit words.
    """

    rows: Ints
    columns: Ints
    parents: Ints
    stocks: Counts


class _Tables(NamedTuple):
    """The problem, with its symbols numbered from 0.

    Attributes:
        next_row, next_column: By position and letter, the letter's first position from there on.
        left_in_x, left_in_y: By position and symbol, how often it occurs from there on.
        required: The required symbols.
        pattern: The pattern, backwards after a -1. So entry t is the next symbol if t are lacking.
        reserved: By t and symbol, how often the last t symbols of the pattern have it.
    """

    next_row: Ints
    next_column: Ints
    left_in_x: Counts
    left_in_y: Counts
    required: Longs
    pattern: Longs
    reserved: Counts


class SetSearch:
    """Does nothing where it does not apply, and gives up once a layer grows too large."""

    def __init__(self, presolved: Presolved, *, wanted: bool) -> None:
        self._presolved = presolved
        self._state = presolved.state
        self._allowance = 0.0
        self._steps = self._search() if wanted and _applies(presolved) else iter(())

    def advance(self, work: float) -> None:
        """Search for about this much more work."""
        self._allowance += work
        while self._allowance > 0 and not self._state.finished:
            cost = next(self._steps, None)
            if cost is None:
                return
            self._allowance -= cost

    def keep_pace(self, tree_work: float) -> None:
        """Take a share of the work beside the tree: the weaker the bound, the larger."""
        gap = 1 - self._state.cutoff / max(1, self._state.upper_bound)
        self.advance(_WORK_PER_TREE_WORK * gap * tree_work)

    def _search(self) -> Iterator[float]:
        """Yields the work of each step."""
        presolved, state = self._presolved, self._state
        yield _table_cells(presolved) + _WORK_PER_CALL
        tables, layer = _first_layer(presolved)
        bytes_per_state = _BYTES_PER_STATE + _COPIES_OF_A_STOCK * layer.stocks.shape[1]
        most_states = min(_MOST_STATES, state.budget.memory_bytes // bytes_per_state)
        history: list[_Layer] = []  # the layers so far, without their stocks
        while len(layer.rows) > 0:
            history.append(layer._replace(stocks=np.empty((0, 0), np.uint8)))
            self._offer_solution(history, layer.stocks, tables)
            length = len(presolved.ends) + len(history)  # of a solution in the next layer
            batches: list[_Layer] = []
            done = found = 0
            while done < len(layer.rows):
                batch, done = _next_children(layer, done, state.cutoff + 1 - length, tables)
                batches.append(batch)
                found += len(batch.rows)
                if found > most_states:
                    return
                yield (_WORK_PER_CHILD + tables.next_row.shape[1]) * len(
                    batch.rows
                ) + _WORK_PER_CALL
            layer = _undominated(_Layer(*map(np.concatenate, zip(*batches, strict=True))))
        state.stats["method"] = "sets"
        state.log.sets(state.cutoff + 1)
        state.tighten_bound(state.cutoff)

    def _offer_solution(self, history: list[_Layer], stocks: Counts, tables: _Tables) -> None:
        """That of a state of the last layer which meets the demands, if it beats the cutoff."""
        if len(self._presolved.ends) + len(history) - 1 <= self._state.cutoff:
            return
        symbol_count = tables.left_in_x.shape[1]
        lacking = stocks[:, symbol_count:].any(axis=1)
        if not lacking.all():
            self._presolved.add_chain(_chain_to(history, int(lacking.argmin())))


def _applies(presolved: Presolved) -> bool:
    rules = presolved.rules
    symbols = np.count_nonzero(rules.limits)
    return bool(
        not rules.reversals
        and 0 < symbols <= _MOST_SYMBOLS
        and presolved.match_count >= _LEAST_MATCHES_PER_SYMBOL * symbols
        and max(rules.limits.max(), len(rules.pattern)) <= _MOST_COUNT
        and _BYTES_PER_TABLE_CELL * _table_cells(presolved) <= presolved.state.budget.memory_bytes
    )


def _table_cells(presolved: Presolved) -> int:
    letters = int(np.count_nonzero(presolved.rules.letter_limits))
    return letters * (len(presolved.pair.x) + len(presolved.pair.y))


def _first_layer(presolved: Presolved) -> tuple[_Tables, _Layer]:
    """The tables, and the layer of the empty solution."""
    pair, rules = presolved.pair, presolved.rules
    symbols = np.flatnonzero(rules.limits)
    numbers = np.cumsum(rules.limits > 0, dtype=np.int32) - 1
    numbered = Pair(numbers[pair.x], numbers[pair.y], len(symbols))
    letters = rules.letters(numbered)
    pattern = numbers[rules.pattern]
    required = np.flatnonzero(rules.required[symbols])
    tables = _Tables(
        next_row=_next_positions(letters.x, letters.alphabet),
        next_column=_next_positions(letters.y, letters.alphabet),
        left_in_x=_counts_from(numbered.x, len(symbols)),
        left_in_y=_counts_from(numbered.y, len(symbols)),
        required=required,
        pattern=np.append(pattern, -1)[::-1].copy(),
        reserved=_counts_from(pattern, len(symbols))[::-1].copy(),
    )
    stock = np.concatenate((rules.limits[symbols], np.ones(len(required)), [len(pattern)]))
    padded = np.zeros((1, (len(stock) + 7) // 8 * 8), np.uint8)
    padded[0, : len(stock)] = stock
    before = np.full(1, -1, np.int32)
    return tables, _Layer(before, before, before, padded)


def _next_positions(sequence: Ints, alphabet: int) -> Ints:
    table = np.full((len(sequence) + 1, alphabet), _NEVER, np.int32)
    positions = np.arange(len(sequence))
    table[positions, sequence] = positions
    np.minimum.accumulate(table[::-1], out=table[::-1])
    return table


def _counts_from(sequence: Ints, alphabet: int) -> Counts:
    table = np.zeros((len(sequence) + 1, alphabet), np.int32)
    table[np.arange(len(sequence)), sequence] = 1
    np.add.accumulate(table[::-1], out=table[::-1])
    return np.minimum(table, _MOST_COUNT, out=table).astype(np.uint8)


def _next_children(layer: _Layer, start: int, needed: int, tables: _Tables) -> tuple[_Layer, int]:
    """A batch of children, from this state's on, and the first state that is not yet extended."""
    room = min(_CHILDREN_AT_ONCE, (len(layer.rows) - start) * tables.next_row.shape[1])
    room += tables.next_row.shape[1]
    rows, columns, parents = np.empty((3, room), np.int32)
    stocks = np.empty((room, layer.stocks.shape[1]), np.uint8)
    count, end = _extend(layer, start, needed, tables, _Layer(rows, columns, parents, stocks))
    return _Layer(rows[:count], columns[:count], parents[:count], stocks[:count]), end


@kernel
def _extend(
    layer: _Layer, start: int, needed: int, tables: _Tables, children: _Layer
) -> tuple[int, int]:
    """Fill in the children that have `needed` symbols in stock, while there is room.

    Returns their number, and the first state that is not yet extended.
    """
    letter_count = tables.next_row.shape[1]
    letters_per_symbol = letter_count // tables.left_in_x.shape[1]
    nearest = empty(letter_count, np.int32)
    count = 0
    for parent in range(start, len(layer.rows)):
        if count + letter_count > len(children.rows):
            return count, parent
        stock = layer.stocks[parent]
        rows = tables.next_row[layer.rows[parent] + 1]
        columns = tables.next_column[layer.columns[parent] + 1]
        for place in range(_nearest_letters(stock, rows, columns, tables, nearest)):
            letter = nearest[place]
            row, column = rows[letter], columns[letter]
            left = _take(
                stock, letter // letters_per_symbol, row, column, tables, children.stocks[count]
            )
            if left >= max(needed, 0):
                children.rows[count] = row
                children.columns[count] = column
                children.parents[count] = parent
                count += 1
    return count, len(layer.rows)


@inline
def _nearest_letters(
    stock: Counts, rows: Ints, columns: Ints, tables: _Tables, nearest: Ints
) -> int:
    """List the letters that may come next, less those behind another in both sequences.

    A solution that starts with the later of two can start with the earlier, at no loss.
    """
    symbol_count = tables.left_in_x.shape[1]
    letters_per_symbol = len(rows) // symbol_count
    lacking = stock[symbol_count + len(tables.required)]
    count = 0
    for symbol in range(symbol_count):
        if stock[symbol] <= tables.reserved[lacking, symbol] and symbol != tables.pattern[lacking]:
            continue
        for letter in range(symbol * letters_per_symbol, (symbol + 1) * letters_per_symbol):
            row, column = rows[letter], columns[letter]
            behind = max(row, column) == _NEVER
            for place in range(count):
                behind |= (rows[nearest[place]] < row) & (columns[nearest[place]] < column)
            if behind:
                continue
            kept = 0
            for place in range(count):
                other = nearest[kept] = nearest[place]
                kept += (rows[other] < row) | (columns[other] < column)
            nearest[kept] = letter
            count = kept + 1
    return count


@inline
def _take(stock: Counts, taken: int, row: int, column: int, tables: _Tables, after: Counts) -> int:
    """Fill in the stock after a match. Returns its symbols, or -1 if it cannot meet the demands."""
    in_x, in_y = tables.left_in_x[row + 1], tables.left_in_y[column + 1]
    symbol_count = len(in_x)
    for place in range(len(stock)):
        after[place] = stock[place]
    after[taken] -= 1
    pattern_place = symbol_count + len(tables.required)
    after[pattern_place] -= tables.pattern[stock[pattern_place]] == taken
    reserved = tables.reserved[after[pattern_place]]
    left, possible = 0, True
    for symbol in range(symbol_count):
        after[symbol] = min(after[symbol], in_x[symbol], in_y[symbol])
        left += after[symbol]
        possible &= after[symbol] >= reserved[symbol]
    for place, symbol in enumerate(tables.required):
        after[symbol_count + place] &= symbol != taken
        possible &= after[symbol] >= after[symbol_count + place]
    return left if possible else -1


def _undominated(layer: _Layer) -> _Layer:
    """The states that no other with the same stock beats in both positions."""
    words = layer.stocks.view(np.uint64)
    # Equal stocks come together by a hash. Where two collide, a few states are kept in vain.
    hashes = _hashes(words)
    order = np.lexsort(((layer.rows.astype(np.int64) << 32) + layer.columns, hashes))
    kept = _staircases(order, words, layer.columns)
    return _Layer._make(array[kept] for array in layer)


@kernel
def _hashes(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    hashes = empty(len(words), np.uint64)
    for state in range(len(words)):
        mixed = np.uint64(0)
        for word in words[state]:
            mixed = (mixed ^ word) * np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(32)
        hashes[state] = mixed
    return hashes


@kernel
def _staircases(order: Longs, words: NDArray[np.uint64], columns: Ints) -> Longs:
    """Of states that come by stock and then by row, each that is the leftmost so far."""
    kept = empty(len(order), np.int64)
    count = 0
    for state in order:
        beaten = count > 0 and columns[kept[count - 1]] <= columns[state]
        for word in range(words.shape[1] if beaten else 0):
            beaten &= words[kept[count - 1], word] == words[state, word]
        if not beaten:
            kept[count] = state
            count += 1
    return kept[:count]


def _chain_to(history: list[_Layer], state: int) -> Positions:
    """The matches that lead to a state of the last layer."""
    chain = np.empty((len(history) - 1, 2), np.int32)
    for place in reversed(range(len(chain))):
        layer = history[place + 1]
        chain[place] = layer.rows[state], layer.columns[state]
        state = layer.parents[state]
    return chain


def warm_up() -> None:
    """Compile the kernels, on a pair whose symbols have enough matches."""
    pair = encode("ab" * 20 + "c", "c" + "ba" * 20)
    rules = rflcs_rules(pair)._replace(limits=np.array([20, 20, 1], np.int32))
    presolved = Presolved(pair, rules, SearchState(Budget(), rules.trivial_bound(pair)))
    SetSearch(presolved, wanted=True).advance(np.inf)
