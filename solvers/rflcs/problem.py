"""What a solver solves: which common subsequences count, and how to check one.

The check works on the caller's own symbols, and shares no code with the solvers.
"""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from numbers import Integral
from typing import Annotated, Any

import numpy as np

from rflcs.counting import symbol_counts
from rflcs.encoding import Pair, Symbols, encode
from rflcs.errors import InputError, InvalidSolutionError
from rflcs.options import Between, checked
from rflcs.result import plain
from rflcs.rules import Rules
from rflcs.runtime.jit import Positions

KEYWORDS = ("at_most", "required", "containing", "fill", "reversals", "strands")
Segment = tuple[int, int]  # y[start:end]


@dataclass(frozen=True)
class Problem:
    """Find a longest common subsequence that keeps these rules. `problem_of` makes one.

    Attributes:
        at_most: How often a symbol may occur: 1 for the RFLCS, and infinite for the plain LCS.
        limits: The same, for the symbols that have a limit of their own.
        required: The symbols that must occur.
        containing: A subsequence that the solution must have.
        fill: Symbols that may be inserted into y, each as often as it is listed.
        reversals: How many disjoint segments of y may be reversed.
        strands: +1 or -1 for each position of x and of y. A match needs equal strands.
    """

    at_most: float = 1
    limits: Mapping[Hashable, float] = field(default_factory=dict, hash=False)
    required: frozenset[Hashable] = frozenset()
    containing: tuple[Hashable, ...] = ()
    fill: tuple[Hashable, ...] = ()
    reversals: int = 0
    strands: tuple[tuple[int, ...], tuple[int, ...]] | None = None

    @property
    def keywords(self) -> list[str]:
        """The keywords of `solve` by which it differs from the RFLCS."""
        has_limits = self.at_most != 1 or bool(self.limits)
        given = {
            "at_most": has_limits and not self.fill,  # filling lifts the limits by itself
            "required": self.required,
            "containing": self.containing,
            "fill": self.fill,
            "reversals": self.reversals,
            "strands": self.strands,
        }
        return [name for name in KEYWORDS if given[name]]

    @property
    def has_demands(self) -> bool:
        """Whether the empty subsequence is no solution."""
        return bool(self.required or self.containing)

    @property
    def oriented(self) -> bool:
        """Whether the direction of a match counts, as it does with reversals and with strands."""
        return bool(self.reversals or self.strands)

    def verify(self, x: Symbols, y: Symbols, matches: Any) -> None:
        """Check a solution.

        Args:
            x, y: The two sequences.
            matches: The solution, as pairs of positions in x and y. With `fill`, an inserted symbol
                has the position -1 in y.

        Raises:
            InvalidSolutionError: It is no solution. The message says why.

        >>> RFLCS.verify("aba", "aab", [(0, 0), (1, 2)])
        >>> RFLCS.verify("aba", "aab", [(0, 0), (2, 1)])
        Traceback (most recent call last):
        rflcs.errors.InvalidSolutionError: the symbol 'a' repeats
        """
        pairs = _as_pairs(matches)
        rows, columns = pairs.T
        in_x = _symbols_at("x", x, rows, rows)
        if self.fill:
            self._verify_filled(x, y, pairs)
            return
        in_y = _symbols_at("y", y, columns, self._columns_after_reversals(pairs, len(y)))
        if in_x != in_y:
            place = next(place for place in range(len(pairs)) if in_x[place] != in_y[place])
            raise InvalidSolutionError(
                f"x[{rows[place]}] is {in_x[place]!r} but y[{columns[place]}] is {in_y[place]!r}"
            )
        self._verify_limits(in_x)
        self._verify_demands(in_x)

    def _verify_filled(self, x: Symbols, y: Symbols, pairs: Positions) -> None:
        is_inserted = pairs[:, 1] == -1
        inserted = Counter(_pick(x, pairs[is_inserted, 0]))
        excess = inserted - Counter(self.fill)
        if excess:
            raise InvalidSolutionError(f"the symbol {next(iter(excess))!r} is inserted too often")
        LCS.verify(x, y, pairs[~is_inserted])

    def _verify_limits(self, symbols: list[Any]) -> None:
        repeats = len(symbols) - len(set(symbols))
        if repeats < self.at_most and not self.limits:  # which saves counting
            return
        for symbol, count in Counter(symbols).items():
            limit = self.limits.get(symbol, self.at_most)
            if count > limit:
                fault = "repeats" if limit == 1 else f"occurs more than {limit} times"
                raise InvalidSolutionError(f"the symbol {symbol!r} {fault}")

    def _verify_demands(self, symbols: list[Any]) -> None:
        if not self.has_demands:
            return
        missing = self.required.difference(symbols)
        if missing:
            raise InvalidSolutionError(f"the required symbol {next(iter(missing))!r} is missing")
        rest = iter(symbols)  # each test of membership goes on where the last one ended
        if not all(symbol in rest for symbol in self.containing):
            raise InvalidSolutionError("it does not contain the pattern")

    def reversed_segments(self, matches: Positions) -> list[Segment]:
        """The shortest segments of y whose reversal lets these matches rise in y.

        >>> Problem(reversals=1).reversed_segments(np.array([(0, 0), (1, 4), (2, 2), (3, 5)]))
        [(2, 5)]
        """
        if not self.oriented or len(matches) == 0:
            return []
        rows, columns = matches.T
        rises = np.flatnonzero(np.diff(columns) > 0) + 1
        segments = []
        # Between two rises the columns fall.
        for start, end in pairwise([0, *rises, len(matches)]):
            if end - start > 1 or self._opposite(rows[start], columns[start]):
                segments.append((int(columns[end - 1]), int(columns[start]) + 1))
        return segments

    def _opposite(self, i: int, j: int) -> bool:
        """Whether x[i] and y[j] lie on opposite strands."""
        if self.strands is None:
            return False
        x_strands, y_strands = self.strands
        return x_strands[i] != y_strands[j]

    def _columns_after_reversals(self, pairs: Positions, length: int) -> np.ndarray:
        """Where the matches stand in y once their segments are reversed, if that is allowed."""
        columns = pairs[:, 1]
        if not self.oriented:
            return columns
        if (columns < 0).any() or (columns >= length).any():  # the caller will say so
            return columns
        segments = self.reversed_segments(pairs)
        if len(segments) > self.reversals:
            raise InvalidSolutionError(f"it needs {len(segments)} reversal(s)")
        for (_, end), (next_start, _) in pairwise(segments):
            if end > next_start:
                raise InvalidSolutionError("its reversed segments overlap")
        moved = np.arange(length)
        flipped = np.zeros(length, np.bool_)
        for start, end in segments:
            moved[start:end] = np.arange(end - 1, start - 1, -1)
            flipped[start:end] = True
        if self.strands:
            for i, j in pairs.tolist():
                if self._opposite(i, j) != flipped[j]:
                    raise InvalidSolutionError(f"x[{i}] and y[{j}] lie on opposite strands")
        return moved[columns]

    def rules(self, x: Symbols, pair: Pair) -> tuple[Pair, Rules]:
        """The problem in the codes of the encoded pair. Filling becomes a matter of limits.

        The symbols that x lacks share a new code, so the pair returned may have a larger alphabet.
        """
        code: dict[Hashable, int] = {}
        if self.limits or self.has_demands or self.fill:
            codes, firsts = np.unique(pair.x, return_index=True)
            code = dict(zip(_pick(x, firsts), codes.tolist(), strict=True))
            pair = pair._replace(alphabet=pair.alphabet + 1)

        def coded(symbols: Iterable[Hashable]) -> np.ndarray:
            return np.array([code.get(symbol, pair.alphabet - 1) for symbol in symbols], np.int32)

        in_x, in_y = symbol_counts(pair)
        allowed: Any = min(self.at_most, len(pair.x))
        if self.limits:
            allowed = np.full(pair.alphabet, allowed)
            allowed[coded(self.limits)] = [min(own, len(pair.x)) for own in self.limits.values()]
        if self.fill:
            insertable = np.bincount(coded(self.fill), minlength=pair.alphabet)
            allowed = np.maximum(in_x - insertable, 0)
        limits = np.minimum(np.minimum(in_x, in_y), allowed).astype(np.int32)
        rules = Rules(limits, np.zeros(pair.alphabet, np.bool_), reversals=self.reversals)
        if self.has_demands:
            rules.required[coded(self.required)] = True
            rules = rules._replace(pattern=coded(self.containing))
        if self.strands:
            x_strands, y_strands = self.strands
            rules = rules._replace(strands=(np.less(x_strands, 0), np.less(y_strands, 0)))
        return pair, rules

    def filled(self, x: Symbols, matches: Positions) -> Positions:
        """Add to a solution under `rules` all the symbols that can be inserted."""
        if not self.fill:
            return matches
        left = Counter(self.fill)
        column_of = dict(matches.tolist())
        for row, symbol in enumerate(_pick(x, np.arange(len(x)))):
            if row not in column_of and left[symbol] > 0:
                left[symbol] -= 1
                column_of[row] = -1
        return np.array(sorted(column_of.items()), np.int64).reshape(-1, 2)

    def trivial_bound(self, x: Symbols, y: Symbols) -> int:
        """The upper bound that the symbols' counts give, in any order of the two sequences.

        >>> [problem.trivial_bound("aabc", "baaa") for problem in (RFLCS, LCS)]
        [2, 3]
        """
        _, rules = self.rules(x, encode(x, y))
        inserted = self.filled(x, np.empty((0, 2), np.int64))
        return int(rules.limits.sum()) + len(inserted)


RFLCS = Problem()
LCS = Problem(at_most=math.inf)
PROBLEMS = {"rflcs": RFLCS, "lcs": LCS}


def problem_of(
    x: Symbols,
    y: Symbols,
    *,
    at_most: float | Mapping[Any, float] | None = None,
    required: Collection[Any] | None = None,
    containing: Symbols | None = None,
    fill: Collection[Any] | None = None,
    reversals: int | None = None,
    strands: Sequence[Any] | None = None,
) -> Problem:
    """Check the keywords of `solve` that say what to solve.

    Returns:
        Their problem, which is the RFLCS if none is given.

    Raises:
        InputError: A keyword has a wrong value, or two do not combine.
    """
    if isinstance(containing, set | frozenset | Mapping):
        raise InputError("containing must be a sequence, whose symbols have an order")
    default, own_limits = _limits(at_most, x)
    if isinstance(fill, Counter):
        fill = list(fill.elements())
    problem = Problem(
        at_most=default if fill is None else math.inf,
        limits=own_limits,
        required=frozenset(_listed("required", required, x)),
        containing=_listed("containing", containing, x),
        fill=_listed("fill", fill, x),
        reversals=checked("reversals", reversals, Annotated[int, Between(0)] | None) or 0,
        strands=None if strands is None else _signs(strands, x, y),
    )
    about_symbols = [name for name in problem.keywords if name not in ("reversals", "strands")]
    if fill is not None:
        if at_most is not None:
            raise InputError("fill does not combine with at_most")
        if problem.has_demands:
            other = "required" if problem.required else "containing"
            raise InputError(f"fill does not combine with {other}")
        about_symbols = ["fill"]
    if about_symbols and problem.oriented:
        name = "reversals" if problem.reversals else "strands"
        raise InputError(f"{name} do not combine with {about_symbols[0]}")
    return problem


def typed_problem(typed: Mapping[str, Any], *sequences: Symbols) -> dict[str, Any]:
    """Turn the keywords of a problem, with their symbols as people type them, into `solve`'s.

    Args:
        typed: The keywords. A list of symbols may be one text, parted by commas or spaces. Where
            every symbol of the sequences is a letter, it needs neither.
        sequences: A word stands for their symbol that is written like it.

    Returns:
        The keywords, with symbols of the sequences' own kind.

    >>> typed_problem({"containing": "ac", "at_most": {"b": 2}}, "abc", "cb")
    {'containing': ['a', 'c'], 'at_most': {'b': 2}}
    >>> typed_problem({"required": "12, 7"}, [3, 12], [12])
    {'required': [12, 7]}
    """
    if not any(isinstance(value, str | list | Mapping) for value in typed.values()):
        return dict(typed)
    known = {str(symbol): plain(symbol) for symbol in set().union(*sequences)}
    letters = all(isinstance(symbol, str) and len(symbol) == 1 for symbol in known.values())
    numbers = not any(isinstance(symbol, str) for symbol in known.values())

    def symbol(word: Any) -> Any:
        text = unicodedata.normalize("NFC", str(word))
        if text in known:
            return known[text]
        if numbers and re.fullmatch(r"-?\d+", text):
            return int(text)
        return text

    def symbols(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {symbol(word): limit for word, limit in value.items()}
        if isinstance(value, str):
            words = re.findall(r"[^,\s]+", unicodedata.normalize("NFC", value))
            value = list("".join(words)) if letters else words
        if isinstance(value, list):
            return [symbol(word) for word in value]
        return value

    return {name: symbols(value) for name, value in typed.items()}


def _limits(at_most: Any, x: Symbols) -> tuple[float, dict[Hashable, float]]:
    """The limit of most symbols, and those of the symbols that differ from it."""
    if at_most is None:
        return 1, {}
    if not isinstance(at_most, Mapping):
        return _limit("at_most", at_most), {}
    limits = {symbol: _limit(f"at_most[{symbol!r}]", own) for symbol, own in at_most.items()}
    _listed("at_most", list(limits), x)
    return 1, {symbol: limit for symbol, limit in limits.items() if limit != 1}


def _limit(name: str, value: Any) -> float:
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0:
        return int(value)
    if isinstance(value, float) and value == math.inf:
        return math.inf
    raise InputError(f"{name} must be a whole number from 0, or infinite, not {value!r}")


def _listed(name: str, symbols: Any, x: Symbols) -> tuple[Hashable, ...]:
    """The symbols that a keyword lists, once it is checked that they are like those of x."""
    if symbols is None:
        return ()
    if isinstance(symbols, Mapping) or not isinstance(symbols, Iterable):
        raise InputError(f"{name} must list symbols, not be {symbols!r}")
    listed = tuple(symbols.tolist() if isinstance(symbols, np.ndarray) else symbols)
    try:
        hash(listed)
    except TypeError as error:
        raise InputError(f"the symbols of {name} must be hashable: {error}") from None
    if not listed or len(x) == 0:
        return listed
    own = set(x.tolist() if isinstance(x, np.ndarray) else x)
    if isinstance(symbols, str) and not all(isinstance(s, str) and len(s) == 1 for s in own):
        raise InputError(f"{name} is a string, but the symbols are not letters: give a list")
    # Such a symbol could never match, which is more likely a slip than a question.
    kinds = {isinstance(symbol, str) for symbol in own}  # text, something else, or both
    for symbol in listed:
        of_another_kind = isinstance(symbol, str) not in kinds
        is_no_letter = isinstance(x, str) and len(str(symbol)) != 1
        if of_another_kind or is_no_letter:
            raise InputError(f"{name} has {symbol!r}, but the symbols of x are like {x[0]!r}")
    return listed


def _signs(strands: Any, x: Symbols, y: Symbols) -> tuple[tuple[int, ...], tuple[int, ...]]:
    try:
        first, second = (tuple(np.asarray(signs).tolist()) for signs in strands)
    except (TypeError, ValueError):
        raise InputError("strands must be two lists of +1 and -1, for x and for y") from None
    for name, signs, sequence in (("x", first, x), ("y", second, y)):
        if len(signs) != len(sequence):
            raise InputError(f"{name} has {len(sequence):,} symbols but {len(signs):,} strands")
        for sign in signs:
            if sign not in (1, -1) or isinstance(sign, bool):
                raise InputError(f"a strand must be +1 or -1, not {sign!r}")
    return first, second


def _as_pairs(matches: Any) -> Positions:
    try:
        pairs = np.asarray(matches)
    except ValueError:
        raise InvalidSolutionError("the matches are not pairs of integers") from None
    if pairs.shape in ((0,), (0, 2)):
        return np.empty((0, 2), np.int64)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
        raise InvalidSolutionError("the matches are not pairs of integers")
    return pairs.astype(np.int64, copy=False)


def _symbols_at(name: str, sequence: Symbols, at: np.ndarray, order: np.ndarray) -> list[Any]:
    """The symbols at these positions. `order` has the positions as they stand after reversals."""
    increasing = not np.count_nonzero(order[1:] <= order[:-1])
    if len(at) > 0:
        lowest, highest = (order[0], order[-1]) if increasing else (at.min(), at.max())
        if lowest < 0 or highest >= len(sequence):
            raise InvalidSolutionError(f"a position lies outside {name}")
    if not increasing:
        raise InvalidSolutionError(f"the positions in {name} do not increase")
    return _pick(sequence, at)


def _pick(sequence: Symbols, positions: np.ndarray) -> list[Any]:
    if isinstance(sequence, np.ndarray):
        return list(sequence[positions].tolist())
    return [sequence[position] for position in positions.tolist()]
