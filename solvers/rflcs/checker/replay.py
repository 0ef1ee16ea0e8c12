"""What each step of a certificate does. `bound` is proved at every moment."""

import struct
from typing import NamedTuple

import numpy as np

from rflcs.checker import graph
from rflcs.errors import RflcsError
from rflcs.jit import Ints

_ROOT, _TREE_ROOT = 0, 1


class CertificateError(RflcsError):
    """A certificate does not prove what it claims. The message names the step that fails."""


def require(condition: object, failure: str) -> None:
    if not condition:
        raise CertificateError(failure)


class _Node(NamedTuple):
    edges: graph.Indices
    vertices: graph.Indices
    bound: int  # on the distinct symbols of its paths


class Replay:
    """A relaxation is a part of the sequences, with 1 added for each shared symbol it lacks.

    Each of its solutions of length `_floor` or more has its symbols on a path of the root; and
    while a tree stands, each of length `_target` or more has them on a path of an open node.
    """

    def __init__(self, x: Ints, y: Ints) -> None:
        self._whole = self._reduced = self._part = x, y
        self._alphabet = int(max(x.max(initial=0), y.max(initial=0))) + 1
        self.bound = self._all_shared = int(self._shared(x, y).sum())
        self._offset = self._floor = self._target = 0
        self._stage = "start"
        self._open: dict[int, _Node] | None = None

    def reduce(self, _label: int, _target: int, body: bytes) -> None:
        self._reduced, self._stage = self._keep(*self._whole, body), "start"

    def relax(self, _label: int, _target: int, body: bytes) -> None:
        self._part, self._stage = self._keep(*self._reduced, body), "relaxed"
        self._offset = self._all_shared - int(self._shared(*self._part).sum())
        self._open = None

    def sieve(self, _label: int, target: int, _body: bytes) -> None:
        require(self._stage == "relaxed", "no relaxation comes before it")
        rows, columns = graph.list_matches(*self._part, self._alphabet)
        require(len(rows) < 2**31, "there are too many matches")
        through = graph.longest_ending(columns)
        through += graph.longest_ending(-columns[::-1])[::-1] - 1
        self._matches = rows[through >= target], columns[through >= target]
        self._floor, self._stage = target, "sieved"
        self._proved(max(target - 1, int(through.max(initial=0))))

    def link(self, _label: int, _target: int, _body: bytes) -> None:
        require(self._stage == "sieved", "no sieve comes before it")
        (x, y), (rows, columns) = self._part, self._matches
        symbols, firsts = np.unique(x, return_index=True)
        slots = np.zeros(self._alphabet, np.uint32)
        slots[symbols[np.argsort(firsts)]] = np.arange(len(symbols))
        self._width, self._stage = len(symbols), "linked"
        # The source and the sink have the slot after the last.
        self._slots = np.r_[self._width, slots[x[rows]], self._width].astype(np.uint32)
        self._columns = np.r_[-1, columns, len(y)].astype(np.int32)
        edges = graph.link(np.r_[-1, rows].astype(np.int32), self._columns, self._slots)
        self._root = _Node(edges, np.arange(len(rows) + 2, dtype=np.uint32), self._width)
        self._scratch = np.empty((len(rows) + 2, 3), np.int64)

    def price(self, label: int, target: int, body: bytes) -> None:
        require(self._stage == "linked", "there is no graph")
        require(len(body) == 2 * self._width, "it has the wrong number of multipliers")
        if label == _ROOT:
            self._floor = max(self._floor, target)
            self._root = self._trim(self._root, self._floor, body)
            self._proved(max(self._floor - 1, self._root.bound))
        elif node := self._tree(target).pop(label, None):
            self._add(label, self._trim(node, self._target, body))

    def plant(self, _label: int, target: int, _body: bytes) -> None:
        require(self._stage == "linked", "there is no graph")
        self._open, self._target = {}, max(self._floor, target)
        self._add(_TREE_ROOT, self._root)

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
        if self._offset + self._target <= self.bound:  # else it is known already
            for label, node in nodes.items():
                raise CertificateError(f"node {label} is open, with the bound {node.bound}")
            self._proved(self._target - 1)

    def end(self, target: int, body: bytes) -> int:
        """Returns the length of the solution."""
        require(len(body) % 8 == 0, "it has the wrong size")
        (x, y), matches = self._whole, np.frombuffer(body, "<u4").astype(np.int64).reshape(-1, 2)
        require((matches < (len(x), len(y))).all(), "the solution leaves the sequences")
        require((np.diff(matches, axis=0) > 0).all(), "the solution is out of order")
        require((x[matches[:, 0]] == y[matches[:, 1]]).all(), "the solution pairs unequal symbols")
        require(len(np.unique(x[matches[:, 0]])) == len(matches), "the solution repeats a symbol")
        require(self.bound < target, f"it claims the bound {target - 1}, but proves {self.bound}")
        return len(matches)

    def _proved(self, bound_of_relaxation: int) -> None:
        self.bound = min(self.bound, self._offset + bound_of_relaxation)

    def _shared(self, x: Ints, y: Ints) -> np.ndarray:
        in_x, in_y = np.zeros((2, self._alphabet), np.bool_)
        in_x[x] = in_y[y] = True
        return in_x & in_y

    def _keep(self, x: Ints, y: Ints, body: bytes) -> tuple[Ints, Ints]:
        """A symbol that stays shared may lose only positions that add no order of symbols."""
        require(len(body) == (len(x) + len(y) + 7) // 8, "it has the wrong size")
        kept = np.unpackbits(np.frombuffer(body, np.uint8), count=len(x) + len(y)).astype(np.bool_)
        x_kept, y_kept = kept[: len(x)], kept[len(x) :]
        shared = self._shared(x[x_kept], y[y_kept])
        for name, sequence, mask in (("x", x, x_kept), ("y", y, y_kept)):
            needed = graph.first_needed(sequence, mask, shared)
            require(needed < 0, f"position {needed} of {name} may not be deleted")
        return x[x_kept], y[y_kept]

    def _tree(self, target: int) -> dict[int, _Node]:
        """The open nodes, once the target is at least this."""
        if self._stage != "linked" or self._open is None:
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

    def _trim(self, node: _Node, target: int, body: bytes) -> _Node:
        terms = (self._slots, np.frombuffer(body, "<u2"), target, self._scratch)
        edges, vertices, bound = graph.trim(node.edges, node.vertices, *terms)
        return _Node(edges, vertices, min(node.bound, bound))
