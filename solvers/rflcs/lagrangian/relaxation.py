"""The relaxations that set frequent symbols aside.

A symbol that is set aside counts as taken up to its limit, and its matches are never listed. For
any set F of symbols, the optimum is at most the sum of F's limits, plus the optimum without F and
without the demands on F.
"""

import numpy as np

from rflcs.budget import describe_bytes
from rflcs.certificates.steps import PartLog
from rflcs.counting import count_matches
from rflcs.errors import TooLargeError
from rflcs.lagrangian.insertion import insert_symbols
from rflcs.lagrangian.presolve import Presolved, without_symbols
from rflcs.lagrangian.root import BYTES_PER_MATCH
from rflcs.lagrangian.state import Subproblem
from rflcs.outcome import no_matches
from rflcs.runtime.jit import Longs, Mask, Positions
from rflcs.structure.preprocessing import original_positions, unreduced

# A symbol with r matches has about r / L of them in the gaps of a solution of length L. It is set
# aside if this many are there for each of its copies. Each relaxation asks for more than the last,
# so that there are few relaxations.
_MATCHES_IN_GAPS, _GROWTH = 0.7, 1.4
_SKEWED_MATCHES_IN_GAPS, _FEW_MATCHES = 3, 4000


def frequent_symbols(presolved: Presolved, failures: int = 0) -> Mask:
    """Those likely to fit into a good solution, if the input is skewed at all."""
    matches, rules = presolved.matches, presolved.rules
    if presolved.match_count > _FEW_MATCHES:
        one_in_gaps = float(presolved.typical_length) * rules.letters_per_symbol * rules.limits
        very_frequent = matches >= _SKEWED_MATCHES_IN_GAPS * one_in_gaps
        if 2 * matches[very_frequent].sum() > presolved.match_count:
            return matches > _MATCHES_IN_GAPS * _GROWTH**failures * one_in_gaps
    return np.zeros(len(matches), np.bool_)


class Relaxation(Subproblem):
    """The state of the search on the presolved problem without the symbols that are set aside.

    Attributes:
        pair, rules: The problem that is searched.
        offset: The length that counts as taken: the ends, and the limits of the symbols aside.
        aside: By symbol, whether it is set aside.
        left_over: Those of them that could not be inserted into the incumbent up to their limit.
        last: No tighter relaxation fits in memory, so this one is solved even if it overcounts.
    """

    def __init__(self, presolved: Presolved, aside: Mask) -> None:
        self._presolved = presolved
        self._reduced, self.rules = unreduced(presolved.pair), presolved.rules
        if aside.any():
            self._reduced, self.rules = without_symbols(presolved.pair, presolved.rules, aside)
        self.pair = self._reduced.pair
        self.match_count = count_matches(self.pair)
        self.offset = len(presolved.ends) + int(presolved.rules.limits[aside].sum())
        self.aside = aside
        self.left_over = aside
        self.last = False
        self._has_solution = False
        self._root_is_bounded = False
        # No longer solution is of use. But where there are demands, it takes one to meet them.
        enough = max(presolved.state.upper_bound - self.offset, int(self.rules.has_demands))
        super().__init__(presolved.state, enough)

    @property
    def overcounts(self) -> bool:
        """Whether its incumbent counts for more than any real one, so that it can prove nothing."""
        return self._has_solution and self.length + self.offset > self.whole.cutoff

    @property
    def finished(self) -> bool:
        given_up = self._root_is_bounded and self.overcounts and not self.last
        return given_up or super().finished

    def start(self) -> PartLog:
        """Try the symbols aside on their own. Returns the log for the steps of the search."""
        if self.offset > 0:
            self.add_incumbent(no_matches())
        return self.log.relax(self._presolved.pair, self._reduced, self.rules.required)

    def finish_root(self) -> None:
        """The root is bounded. The costly search that follows ends once it can prove nothing."""
        self.whole.record_root_bound()
        self._root_is_bounded = True

    def add_incumbent(self, solution: Positions) -> None:
        """Insert the symbols that were set aside wherever they fit, and pass the result on."""
        if len(solution) < self.length or len(solution) + self.offset <= self.whole.cutoff:
            return
        if len(solution) == 0 and self.rules.has_demands:
            return
        self.incumbent = solution
        self._has_solution = True
        chain = original_positions(self._reduced, solution)
        if self.aside.any():
            chain = self._with_symbols_aside(chain)
        self._presolved.add_chain(chain)

    def _with_symbols_aside(self, chain: Positions) -> Positions:
        pair, rules = self._presolved.pair, self._presolved.rules
        symbols = _rarest_first(self._presolved.matches, self.aside)
        required_first = np.argsort(~rules.required[symbols], kind="stable")
        chain = insert_symbols(pair, rules, chain, symbols[required_first], self.budget.stop)
        used = np.bincount(pair.x[chain[:, 0]], minlength=pair.alphabet)
        self.left_over = self.aside & (used < rules.limits)
        return chain

    def _cutoff_of_whole(self) -> int:
        return self.whole.cutoff - self.offset

    def _report(self) -> None:
        self.whole.tighten_bound(self.upper_bound + self.offset)


class Relaxations:
    """Chooses the symbols to set aside: the frequent ones, then fewer as some fail to fit in."""

    def __init__(self, presolved: Presolved) -> None:
        self._presolved = presolved
        self._budget = presolved.state.budget
        self._most_matches = self._budget.memory_bytes // BYTES_PER_MATCH
        self._failures = 0
        self.current = Relaxation(presolved, frequent_symbols(presolved))

    def shrink(self) -> None:
        """The current relaxation did not fit in memory: go on to one with half of its matches."""
        self._most_matches = min(self._most_matches, self.current.match_count // 2)
        kept = _rarest(self._presolved.matches, ~self.current.aside, self._most_matches)
        self.current = Relaxation(self._presolved, ~kept)

    def tighten(self) -> None:
        """The current relaxation overcounts: take back what was left over, as memory allows.

        Raises:
            TooLargeError: No tighter relaxation fits in memory.
        """
        presolved, matches, old = self._presolved, self._presolved.matches, self.current
        if old.last:
            raise TooLargeError(
                f"the {matches[old.aside].sum():,} matches that were set aside would need "
                f"more than the limit of {describe_bytes(self._budget.memory_bytes)}"
            )
        frequent = frequent_symbols(presolved, self._failures)
        self._failures += 1
        aside = old.aside & frequent & ~old.left_over
        saves_half = 2 * matches[aside].sum() > presolved.match_count
        if not saves_half and presolved.match_count <= self._most_matches:
            aside[:] = False
        self.current = Relaxation(presolved, aside)
        if self.current.match_count > self._most_matches:
            returned = _rarest(matches, old.left_over, self._most_matches - old.match_count)
            self.current = Relaxation(presolved, old.aside & ~returned)
            self.current.last = not returned.any()


def _rarest_first(matches: Longs, among: Mask) -> Longs:
    symbols = among.nonzero()[0]
    return symbols[matches[symbols].argsort(kind="stable")]


def _rarest(matches: Longs, among: Mask, room: int) -> Mask:
    """As many of these symbols as have room for their matches."""
    symbols = _rarest_first(matches, among)
    have_room = np.cumsum(matches[symbols]) <= room
    chosen = np.zeros_like(among)
    chosen[symbols[have_room]] = True
    return chosen
