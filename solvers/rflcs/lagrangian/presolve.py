"""Presolve: shorter sequences that have the same optimum, for every problem of the family."""

from functools import cached_property

import numpy as np

from rflcs.budget import Budget
from rflcs.counting import matches_by_symbol
from rflcs.encoding import Pair
from rflcs.heuristics.greedy import nearest_matches
from rflcs.heuristics.selection import without_repeats
from rflcs.lagrangian.state import SearchState
from rflcs.rules import Rules
from rflcs.runtime.jit import Mask, Positions
from rflcs.structure.matches import as_positions
from rflcs.structure.preprocessing import (
    Reduced,
    match_ends,
    original_positions,
    shorten_stretches,
)


class Presolved:
    """The problem without the matches at its two ends, and without saturated stretches.

    Attributes:
        pair, rules: The problem that is left.
        ends: The matches that were fixed. They extend each of its solutions.
        matches: By symbol, the number of its matches that are left.
        state: That of the whole problem.

    >>> from rflcs.encoding import encode
    >>> from rflcs.rules import rflcs_rules
    >>> pair, state = encode("abcad", "acbd"), SearchState(Budget(), 4)
    >>> presolved = Presolved(pair, rflcs_rules(pair), state)
    >>> presolved.add_chain(np.array([[0, 1]]))
    >>> presolved.ends.tolist(), state.incumbent.tolist()
    ([[0, 0], [4, 3]], [[0, 0], [1, 2], [4, 3]])
    """

    def __init__(self, pair: Pair, rules: Rules, state: SearchState) -> None:
        self.state = state
        self.ends = _matches_at_ends(pair, rules)
        fixed = np.zeros(pair.alphabet, np.bool_)
        fixed[pair.x[self.ends[:, 0]]] = True
        self._reduced, self.rules = without_symbols(pair, rules, fixed)
        self.pair = self._reduced.pair
        self.matches = matches_by_symbol(self.pair)
        self.match_count = int(self.matches.sum())
        state.log.reduce(pair, self._reduced)

    @property
    def typical_length(self) -> int:
        """About the length of a good solution. One that only meets the demands is far shorter."""
        if self.state.length > 0 and not self.rules.has_demands:
            return self.state.length
        return max(self.state.cutoff, self._greedy_length)

    @cached_property
    def _greedy_length(self) -> int:
        return len(greedy_chain(self.pair, self.rules, self.state.budget))

    def add_chain(self, chain: Positions) -> None:
        """Offer the state the longest solution among these matches of what is left, if any."""
        solution = self.rules.solution_in(self.pair, chain)
        if len(solution) == 0 and self.rules.has_demands:
            return
        with_ends = np.concatenate((self.ends, original_positions(self._reduced, solution)))
        by_row = with_ends[:, 0].argsort(kind="stable")
        self.state.add_incumbent(with_ends[by_row])


def greedy_chain(pair: Pair, rules: Rules, budget: Budget) -> Positions:
    """The nearest matches within the limits. It ignores the demands, and reverses nothing."""
    return nearest_matches(rules.letters(pair), rules.letter_limits, budget)


def without_symbols(pair: Pair, rules: Rules, dropped: Mask) -> tuple[Reduced, Rules]:
    """The problem without these symbols and the demands on them, and its stretches shortened.

    A solution of the whole, less the dropped symbols, is one of this problem.
    """
    kept = ~dropped
    rules = rules._replace(
        limits=rules.limits * kept,
        required=rules.required & kept,
        pattern=rules.pattern[kept[rules.pattern]],
    )
    letters = rules.letters(pair)
    rows = shorten_stretches(letters.x, rules.letter_limits)
    columns = shorten_stretches(letters.y, rules.letter_limits)
    if rules.strands:
        x_strands, y_strands = rules.strands
        rules = rules._replace(strands=(x_strands[rows], y_strands[columns]))
    shortened = Pair(pair.x[rows], pair.y[columns], pair.alphabet)
    return Reduced(shortened, rows, columns), rules


def _matches_at_ends(pair: Pair, rules: Rules) -> Positions:
    """Matches of equal first or last letters, which some longest solution has (5.5.3).

    A solution can take such a match in place of its own of that symbol. That argument needs a
    symbol that may occur only once, and whose place the pattern does not fix.
    """
    letters = rules.letters(pair)
    unfixable = rules.limits > 1
    unfixable[rules.pattern] = True
    # In y those symbols get one more letter, which equals none of x.
    y = np.where(unfixable[pair.y], np.int32(letters.alphabet), letters.y)
    undecided = np.append(rules.letter_limits > 0, True)
    x_matched, y_matched = match_ends(letters.x, y, undecided)
    ends = as_positions(x_matched.nonzero()[0], y_matched.nonzero()[0])
    if rules.strands:  # a symbol may have been matched on each strand
        return without_repeats(pair, ends)
    return ends
