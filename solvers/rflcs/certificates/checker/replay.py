"""What each step of a certificate does. Every bound is proved at every moment."""

import struct
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rflcs.certificates.checker import graph, sets
from rflcs.errors import RflcsError
from rflcs.runtime.jit import Ints, Longs, Mask

_ROOT, _TREE_ROOT = 0, 1
_MOST_NEGATIVE = 1 << 27  # of a multiplier, so that no sum overflows


class CertificateError(RflcsError):
    """A certificate does not prove what it claims. The message names the step that fails."""


def require(condition: object, failure: str) -> None:
    if not condition:
        raise CertificateError(failure)


class Rules(NamedTuple):
    """By symbol, its limit and whether it is required; and the pattern."""

    limits: Longs
    required: Mask
    pattern: Longs

    def demands(self) -> Longs:
        return np.maximum(np.bincount(self.pattern, minlength=len(self.limits)), self.required)

    def pattern_is_in(self, symbols: Ints) -> bool:
        return len(graph.embedding(self.pattern, symbols)) == len(self.pattern)


class Replay:
    """The steps about the sequences. A relaxation is a part of them, without some symbols.

    The sequences are given in letters: 2s for the symbol s, or 2s + 1 on the minus strand. Where
    the empty subsequence is no solution, a bound of 0 says that there is none.
    """

    def __init__(self, x: Ints, y: Ints, rules: Rules) -> None:
        self._whole = (x, y)
        self._stated = rules
        within_limits = (rules.demands() <= rules.limits).all()
        possible = within_limits and rules.pattern_is_in(x // 2) and rules.pattern_is_in(y // 2)
        self.bound = int(rules.limits.sum()) if possible else 0
        self.demands(0, 0, b"")

    def demands(self, only: int, _target: int, _body: bytes) -> None:
        """A solution exists only if all limits can be reached once they are the demands."""
        stated = self._stated
        self._rules = stated
        self._known = self.bound  # on the solutions under these rules
        if only:
            self._rules = Rules(stated.demands(), np.zeros_like(stated.required), stated.pattern)
            self._known = int(self._rules.limits.sum())
        self._only_demands = bool(only)
        self._reduced = self._whole
        self._parts: dict[int, Part] = {}
        self._focus = 0

    def reduce(self, _label: int, _target: int, body: bytes) -> None:
        self._reduced = self._keep(*self._whole, body)
        self._parts = {}

    def relax(self, _label: int, _target: int, body: bytes) -> None:
        x, y, rules, offset = self._relaxed(*self._keep(*self._reduced, body))
        rows, columns = graph.list_matches(x, y, 2 * len(rules.limits) + 2)
        require(len(rows) < 2**31, "there are too many matches")
        slots = (x[rows] // 2).astype(np.uint32)
        part = Part(rows, columns, slots, rules, self._known - offset)
        part.report = lambda: self._proved(offset + part.bound)
        part.layers = graph.layers(rules.pattern, x // 2, y // 2)
        self._parts = {0: part}
        self._focus = 0

    def sets(self, _label: int, target: int, _body: bytes) -> None:
        x, y, rules, offset = self._relaxed(*self._reduced)
        largest = max(len(rules.pattern), rules.limits.max(initial=0))
        require(largest <= sets.MOST_COUNT, "a limit or the pattern is too long")
        require(not sets.SetSearch(x, y, *rules).finds(target - offset), "there is a solution")
        self._proved(max(0, target - 1))

    def focus(self, label: int, _target: int, _body: bytes) -> None:
        self._focus = label

    def split(self, label: int, _target: int, body: bytes) -> None:
        first, second = self.part().halves(body)
        self._parts[label] = first
        self._parts[label + 1] = second

    def part(self) -> "Part":
        require(self._focus in self._parts, "no relaxation comes before it")
        return self._parts[self._focus]

    def end(self, target: int, body: bytes) -> int:
        """Returns the length of the solution, or 0 if there is none."""
        require(len(body) % 8 == 0, "it has the wrong size")
        x, y = self._whole
        rules = self._stated
        matches = np.frombuffer(body, "<u4").astype(np.int64).reshape(-1, 2)
        require((matches < (len(x), len(y))).all(), "the solution leaves the sequences")
        require((np.diff(matches, axis=0) > 0).all(), "the solution is out of order")
        letters = x[matches[:, 0]]
        require((letters == y[matches[:, 1]]).all(), "the solution pairs unequal symbols")
        counts = np.bincount(letters // 2, minlength=len(rules.limits))
        require((counts <= rules.limits).all(), "the solution repeats a symbol too often")
        if len(matches) > 0:
            require((counts >= rules.demands()).all(), "the solution lacks a symbol")
            require(rules.pattern_is_in(letters // 2), "the solution lacks the pattern")
        require(self.bound < target, f"it claims the bound {target - 1}, but proves {self.bound}")
        return len(matches)

    def _proved(self, bound: int) -> None:
        self._known = min(self._known, bound)
        if not self._only_demands:
            self.bound = self._known
        elif self._known < self._rules.limits.sum():
            self.bound = 0

    def _shared(self, x: Ints, y: Ints) -> Mask:
        in_x, in_y = np.zeros((2, len(self._rules.limits)), np.bool_)
        in_x[x // 2] = in_y[y // 2] = True
        return in_x & in_y

    def _keep(self, x: Ints, y: Ints, body: bytes) -> tuple[Ints, Ints]:
        """A symbol that stays shared may lose only the positions that add no solution."""
        kept = _bits(body, len(x) + len(y))
        x_kept, y_kept = np.split(kept, [len(x)])
        limits = self._rules.limits * self._shared(x[x_kept], y[y_kept])
        for name, sequence, mask in (("x", x, x_kept), ("y", y, y_kept)):
            needed = graph.first_needed(sequence, mask, limits.repeat(2))
            require(needed < 0, f"position {needed} of {name} may not be deleted")
        return x[x_kept], y[y_kept]

    def _relaxed(self, x: Ints, y: Ints) -> tuple[Ints, Ints, Rules, int]:
        """The problem on a part of the sequences, and the length that it takes for granted.

        A symbol that they do not share counts up to its limit, and its demands count as met. The
        symbols get slots, by their first occurrence in x. Those of y alone share one more.
        """
        limits, required, pattern = self._rules
        shared = self._shared(x, y)
        symbols, firsts = np.unique(x // 2, return_index=True)
        listed = symbols[np.argsort(firsts)]
        slots = np.full(len(limits), len(listed), np.int32)
        slots[listed] = np.arange(len(listed))
        pattern = slots[pattern[shared[pattern]]].astype(np.int64)
        rules = Rules(limits[listed], (required & shared)[listed], pattern)
        offset = int(limits[~shared].sum())
        return 2 * slots[x // 2] + x % 2, 2 * slots[y // 2] + y % 2, rules, offset


class _Node(NamedTuple):
    edges: graph.Indices
    vertices: graph.Indices
    bound: int  # on the solutions along its paths


class Part:
    """The steps about a list of matches, whose symbols are numbered by their slots.

    Two things always hold. Every solution of length `_floor` or more is among the matches, and once
    they are linked it is on a path of the root. While there is a tree, every solution of length
    `_target` or more is on a path of an open node.
    """

    report: Callable[[], None]  # passes a lower bound on
    layers: Callable[[Ints, Ints], tuple[Longs, Longs]]

    def __init__(
        self, rows: Ints, columns: Ints, slots: graph.Indices, rules: Rules, bound: int
    ) -> None:
        self.bound = bound
        self._rows = rows
        self._columns = columns
        self._slots = slots
        self._rules = rules
        self._floor = 0
        self._target = 0
        self._root: _Node | None = None
        self._open: dict[int, _Node] | None = None

    def sieve(self, _label: int, target: int, body: bytes) -> None:
        require(self._root is None, "the matches are linked already")
        weights, constant = self._weights(body or bytes(self._body_size()))
        through = constant + graph.heaviest_through(self._columns, weights[self._slots])
        self._floor = max(self._floor, target)
        kept = through >= self._floor * graph.ONE
        self._rows = self._rows[kept]
        self._columns = self._columns[kept]
        self._slots = self._slots[kept]
        bound = int(through.max(initial=constant)) // graph.ONE
        self._proved(max(self._floor - 1, bound))

    def link(self, _label: int, _target: int, _body: bytes) -> None:
        """From here on the lists are by vertex: the source, the matches, and the sink."""
        require(self._root is None, "the matches are linked already")
        rows, columns = self._rows, self._columns
        limits, _, pattern = self._rules
        no_symbol = len(limits)  # the slot of the source and of the sink
        self._slots = np.r_[no_symbol, self._slots, no_symbol].astype(np.uint32)
        self._columns = np.r_[-1, columns, columns.max(initial=0) + 1].astype(np.int32)
        self._rows = np.r_[-1, rows].astype(np.int32)
        edges = graph.link(self._rows, self._columns, self._slots, np.r_[limits == 1, False])
        if len(pattern) > 0:
            low, high = self.layers(rows, columns)
            edges, copied = graph.product(edges, self._slots, pattern, low, high)
            self._slots = self._slots[copied]
            self._columns = self._columns[copied]
        self._scratch = np.empty((len(self._slots), 3), np.int64)
        self._root = _Node(edges, np.arange(len(self._slots), dtype=np.uint32), self.bound)

    def price(self, label: int, target: int, body: bytes) -> None:
        root = self._linked()
        if label == _ROOT:
            self._floor = max(self._floor, target)
            self._root = self._trim(root, self._floor, body)
            self._proved(max(self._floor - 1, self._root.bound))
        elif node := self._tree(target).pop(label, None):
            self._add(label, self._trim(node, self._target, body))

    def plant(self, _label: int, target: int, _body: bytes) -> None:
        self._open = {}
        self._target = max(self._floor, target)
        self._add(_TREE_ROOT, self._linked())

    def branch(self, label: int, target: int, body: bytes) -> None:
        node = self._tree(target).pop(label, None)
        require(len(body) == 24, "it has the wrong size")
        cut, pivot, child = struct.unpack("<3q", body)
        require(0 <= pivot < len(self._columns), "there is no such vertex")
        if node:
            for side, edges in enumerate(graph.split(node.edges, self._columns, cut, pivot)):
                self._add(child + side, _Node(edges, node.vertices, node.bound))

    def conclude(self, _label: int, target: int, _body: bytes) -> None:
        nodes = self._tree(target)
        if self._target > self.bound:  # it is known already
            return
        if nodes:
            label = next(iter(nodes))
            raise CertificateError(f"node {label} is open, with the bound {nodes[label].bound}")
        self._proved(self._target - 1)

    def halves(self, body: bytes) -> list["Part"]:
        """However the symbols are parted, a solution is no longer than the two halves' together."""
        require(len(self._rules.pattern) == 0, "a pattern cannot be split")
        vertices = self._linked().vertices
        matches = vertices[self._slots[vertices] < len(self._rules.limits)]
        in_second = _bits(body, len(self._rules.limits))[self._slots[matches]]
        halves = [self._part_of(matches[~in_second]), self._part_of(matches[in_second])]
        floor = self._floor

        def report() -> None:
            bound = sum(half.bound for half in halves)
            if any(half.bound == 0 and half._rules.required.any() for half in halves):
                bound = 0
            self._proved(max(floor - 1, bound))

        for half in halves:
            half.report = report
        report()
        return halves

    def _part_of(self, vertices: graph.Indices) -> "Part":
        """The part of these matches, with slots and columns of its own."""
        listed, slots, counts = np.unique(
            self._slots[vertices], return_inverse=True, return_counts=True
        )
        _, columns = np.unique(self._columns[vertices], return_inverse=True)
        limits = np.minimum(self._rules.limits[listed], counts)
        rules = Rules(limits, self._rules.required[listed], self._rules.pattern)
        rows = self._rows[vertices]
        return Part(
            rows, columns.astype(np.int32), slots.astype(np.uint32), rules, int(limits.sum())
        )

    def _proved(self, bound: int) -> None:
        self.bound = min(self.bound, max(0, bound))
        self.report()

    def _linked(self) -> _Node:
        if self._root is None:
            raise CertificateError("there is no graph")
        return self._root

    def _tree(self, target: int) -> dict[int, _Node]:
        """The open nodes, once the target is at least this."""
        if self._open is None:
            raise CertificateError("there is no tree")
        if target > self._target:
            self._target = target
            self._open = {label: node for label, node in self._open.items() if node.bound >= target}
        return self._open

    def _add(self, label: int, node: _Node) -> None:
        if node.bound >= self._target:
            nodes = self._tree(self._target)
            require(label not in nodes, "two open nodes have one label")
            nodes[label] = node

    def _body_size(self) -> int:
        return 2 * len(self._rules.limits) + 4 * int(np.count_nonzero(self._rules.required))

    def _weights(self, body: bytes) -> tuple[Longs, int]:
        """By slot, the weight of a vertex; and what the multipliers add to the bound."""
        require(len(body) == self._body_size(), "it has the wrong number of multipliers")
        limits, required, _ = self._rules
        positive = np.minimum(np.frombuffer(body, "<u2", len(limits)), graph.ONE).astype(np.int64)
        negative = np.frombuffer(body[2 * len(limits) :], "<u4").astype(np.int64)
        weights = np.append(graph.ONE - positive, 0)
        negative = np.minimum(negative, _MOST_NEGATIVE)
        weights[:-1][required] += negative
        return weights, int(positive @ limits - negative.sum())

    def _trim(self, node: _Node, target: int, body: bytes) -> _Node:
        """The node without the edges whose bound at these multipliers is under the target."""
        weights, constant = self._weights(body)
        limits, required, _ = self._rules
        edges, vertices, bound = graph.trim(
            node.edges,
            node.vertices,
            self._slots,
            weights,
            constant,
            limits,
            required,
            target,
            self._scratch,
        )
        return _Node(edges, vertices, min(node.bound, bound))


def _bits(body: bytes, count: int) -> Mask:
    require(len(body) == (count + 7) // 8, "it has the wrong size")
    return np.unpackbits(np.frombuffer(body, np.uint8), count=count).astype(np.bool_)
