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
from rflcs.jit import Positions
from rflcs.options import Between, checked
from rflcs.result import plain
from rflcs.rules import Rules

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
        limited = not self.fill and (self.at_most != 1 or self.limits)
        given = (limited, self.required, self.containing, self.fill, self.reversals, self.strands)
        return [name for name, value in zip(KEYWORDS, given, strict=True) if value]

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
        symbols = _symbols_at("x", x, pairs[:, 0], pairs[:, 0])
        if self.fill:
            inserted = pairs[:, 1] == -1
            counts = Counter(s for s, flag in zip(symbols, inserted, strict=True) if flag)
            for symbol in counts - Counter(self.fill):
                raise InvalidSolutionError(f"the symbol {symbol!r} is inserted too often")
            return LCS.verify(x, y, pairs[~inserted])
        in_y = _symbols_at("y", y, pairs[:, 1], self._columns_after_reversals(pairs, len(y)))
        if symbols != in_y:
            at = next(t for t in range(len(pairs)) if symbols[t] != in_y[t])
            i, j = pairs[at]
            raise InvalidSolutionError(f"x[{i}] is {symbols[at]!r} but y[{j}] is {in_y[at]!r}")
        self._verify_symbols(symbols)

    def _verify_symbols(self, symbols: list[Any]) -> None:
        if self.limits or len(symbols) - len(set(symbols)) >= self.at_most:
            for symbol, count in Counter(symbols).items():
                if count > (limit := self.limits.get(symbol, self.at_most)):
                    fault = "repeats" if limit == 1 else f"occurs more than {limit} times"
                    raise InvalidSolutionError(f"the symbol {symbol!r} {fault}")
        missing = self.required.difference(symbols)
        if missing:
            raise InvalidSolutionError(f"the required symbol {next(iter(missing))!r} is missing")
        rest = iter(symbols)
        if not all(symbol in rest for symbol in self.containing):
            raise InvalidSolutionError("it does not contain the pattern")

    def reversed_segments(self, matches: Positions) -> list[Segment]:
        """The shortest segments of y whose reversal lets these matches rise in y.

        >>> Problem(reversals=1).reversed_segments(np.array([(0, 0), (1, 4), (2, 2), (3, 5)]))
        [(2, 5)]
        """
        if not self.oriented or len(matches) == 0:
            return []
        rises = np.flatnonzero(np.diff(matches[:, 1]) > 0) + 1
        return [
            (int(matches[end - 1, 1]), int(matches[start, 1]) + 1)
            for start, end in pairwise([0, *rises, len(matches)])
            if end - start > 1 or self._opposite(*matches[start])
        ]

    def _opposite(self, i: int, j: int) -> bool:
        return self.strands is not None and self.strands[0][i] != self.strands[1][j]

    def _columns_after_reversals(self, pairs: Positions, length: int) -> np.ndarray:
        columns = pairs[:, 1]
        if not self.oriented or ((columns < 0) | (columns >= length)).any():
            return columns
        segments = self.reversed_segments(pairs)
        if len(segments) > self.reversals:
            raise InvalidSolutionError(f"it needs {len(segments)} reversal(s)")
        if any(first[1] > second[0] for first, second in pairwise(segments)):
            raise InvalidSolutionError("its reversed segments overlap")
        moved, flipped = np.arange(length), np.zeros(length, np.bool_)
        for start, end in segments:
            moved[start:end], flipped[start:end] = np.arange(end - 1, start - 1, -1), True
        for i, j in pairs.tolist() if self.strands else ():
            if self._opposite(i, j) != flipped[j]:
                raise InvalidSolutionError(f"x[{i}] and y[{j}] lie on opposite strands")
        return moved[columns]

    def rules(self, x: Symbols, pair: Pair) -> tuple[Pair, Rules]:
        """The problem in the codes of the encoded pair. Filling becomes a matter of limits.

        A symbol that x lacks gets a new code, so the pair returned may have a larger alphabet.
        """
        code: dict[Hashable, int] = {}
        if self.limits or self.has_demands or self.fill:
            codes, firsts = np.unique(pair.x, return_index=True)
            code = dict(zip(_pick(x, firsts), codes.tolist(), strict=True))
            pair = pair._replace(alphabet=pair.alphabet + 1)

        def coded(symbols: Iterable[Hashable]) -> np.ndarray:
            return np.array([code.get(symbol, pair.alphabet - 1) for symbol in symbols], np.int32)

        in_x, in_y = symbol_counts(pair)
        most: Any = min(self.at_most, len(pair.x))
        if self.limits:
            most = np.full(pair.alphabet, most)
            most[coded(self.limits)] = [min(limit, len(pair.x)) for limit in self.limits.values()]
        if self.fill:
            most = (in_x - np.bincount(coded(self.fill), minlength=pair.alphabet)).clip(0)
        limits = np.minimum(np.minimum(in_x, in_y), most).astype(np.int32)
        rules = Rules(limits, np.zeros(pair.alphabet, np.bool_), reversals=self.reversals)
        if self.has_demands:
            rules.required[coded(self.required)] = True
            rules = rules._replace(pattern=coded(self.containing))
        if self.strands:
            on_minus = np.less(self.strands[0], 0), np.less(self.strands[1], 0)
            rules = rules._replace(strands=on_minus)
        return pair, rules

    def filled(self, x: Symbols, matches: Positions) -> Positions:
        """Add to a solution under `rules` all the symbols that can be inserted."""
        if not self.fill:
            return matches
        left, column = Counter(self.fill), dict(matches.tolist())
        for row, symbol in enumerate(_pick(x, np.arange(len(x)))):
            if row not in column and left[symbol] > 0:
                left[symbol] -= 1
                column[row] = -1
        return np.array(sorted(column.items()), np.int64).reshape(-1, 2)

    def trivial_bound(self, x: Symbols, y: Symbols) -> int:
        """The upper bound that the symbols' counts give, in any order of the two sequences.

        >>> [problem.trivial_bound("aabc", "baaa") for problem in (RFLCS, LCS)]
        [2, 3]
        """
        limits = self.rules(x, encode(x, y))[1].limits
        return int(limits.sum()) + len(self.filled(x, np.empty((0, 2), np.int64)))


RFLCS, LCS = Problem(), Problem(math.inf)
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
    limits = dict(at_most) if isinstance(at_most, Mapping) else {}
    default = 1 if at_most is None or isinstance(at_most, Mapping) else _limit("at_most", at_most)
    limits = {symbol: _limit(f"at_most[{symbol!r}]", limit) for symbol, limit in limits.items()}
    problem = Problem(
        default if fill is None else math.inf,
        {symbol: limit for symbol, limit in limits.items() if limit != default},
        frozenset(_listed("required", required, x)),
        _listed("containing", containing, x),
        _listed("fill", Counter(fill).elements() if isinstance(fill, Counter) else fill, x),
        checked("reversals", reversals, Annotated[int, Between(0)] | None) or 0,
        None if strands is None else _signs(strands, x, y),
    )
    _listed("at_most", list(limits), x)
    others = [name for name in problem.keywords if name in KEYWORDS[:4]]
    if fill is not None and (at_most is not None or problem.has_demands):
        other = "at_most" if at_most is not None else "required" if required else "containing"
        raise InputError(f"fill does not combine with {other}")
    if others and problem.oriented:
        name = "reversals" if problem.reversals else "strands"
        raise InputError(f"{name} do not combine with {'fill' if fill is not None else others[0]}")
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
        return known.get(text, int(text) if numbers and re.fullmatch(r"-?\d+", text) else text)

    def symbols(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {symbol(word): limit for word, limit in value.items()}
        if isinstance(value, str):
            words = re.findall(r"[^,\s]+", unicodedata.normalize("NFC", value))
            value = list("".join(words)) if letters else words
        return list(map(symbol, value)) if isinstance(value, list) else value

    return {name: symbols(value) for name, value in typed.items()}


def _limit(name: str, value: Any) -> float:
    whole = isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0
    if whole or (isinstance(value, float) and value == math.inf):
        return int(value) if whole else math.inf
    raise InputError(f"{name} must be a whole number from 0, or infinite, not {value!r}")


def _listed(name: str, symbols: Any, x: Symbols) -> tuple[Hashable, ...]:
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
    kinds = {isinstance(symbol, str) for symbol in own}
    for symbol in listed:
        if isinstance(symbol, str) not in kinds or (isinstance(x, str) and len(str(symbol)) != 1):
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
        for sign in (sign for sign in signs if sign not in (1, -1) or isinstance(sign, bool)):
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
    """`order` has the positions as they stand after any reversals."""
    if np.count_nonzero(order[1:] <= order[:-1]):
        if at.min() >= 0 and at.max() < len(sequence):
            raise InvalidSolutionError(f"the positions in {name} do not increase")
    elif len(order) == 0 or (order[0] >= 0 and order[-1] < len(sequence)):
        return _pick(sequence, at)
    raise InvalidSolutionError(f"a position lies outside {name}")


def _pick(sequence: Symbols, positions: np.ndarray) -> list[Any]:
    if isinstance(sequence, np.ndarray):
        return list(sequence[positions].tolist())
    return [sequence[position] for position in positions.tolist()]
