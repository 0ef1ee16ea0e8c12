"""`compare`: two sequences or genomes, in the arrangement that suits them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np

from rflcs import clock
from rflcs.api import stated_problem, take
from rflcs.budget import OnSolution, Progress, SigtermAsInterrupt
from rflcs.comparison.arrangement import (
    Arrangement,
    Chromosome,
    chromosomes_of,
    flips_of,
    in_standard_form,
    is_genome,
    positions_of,
)
from rflcs.comparison.certificates import preface
from rflcs.comparison.pairing import arrange
from rflcs.comparison.rotations import Deadline, Found, RotationSearch
from rflcs.encoding import Symbols, check_sequence
from rflcs.errors import InputError
from rflcs.gene_names import with_matched_names
from rflcs.instance import Record, as_record
from rflcs.jit import Longs, Positions
from rflcs.lagrangian.certificate import Prefaced, check_certifiable
from rflcs.options import Between, checked
from rflcs.problem import KEYWORDS
from rflcs.registry import get_solver
from rflcs.result import Interrupted, Result


@dataclass(frozen=True, eq=False)
class Comparison:
    """What `compare` found.

    Attributes:
        best: The result. Its matches count along the sequences as given, so they may fall or
            wrap round. Its `reversed` segments count along y as arranged.
        arranged: The chromosomes of x and of y, as they were solved.
        directions: With `try_reverse`, the result for y "forward" and "reversed".
        by_reversals: With `each_number`, the length and the bound for 0, 1, ... reversals.
        interrupted: Whether Ctrl-C ended the search.
    """

    best: Result
    arranged: Sequence[Arrangement]
    directions: dict[str, Result] = field(default_factory=dict)
    by_reversals: list[tuple[int, int]] = field(default_factory=list)
    interrupted: bool = False

    @property
    def direction(self) -> Literal["forward", "reversed"]:
        """Whether y as a whole is reversed."""
        x, y = self.arranged
        return "reversed" if len(x) == len(y) == 1 and y[0].reversed else "forward"

    @property
    def starts(self) -> list[list[int]]:
        """In x and in y, the position at which each rotated circle starts."""
        return [[int(c.genes[0]) for c in genome if c.rotation] for genome in self.arranged]


class ComparisonInterrupted(Interrupted):
    """Ctrl-C during `compare`. `comparison` holds what was reached until then."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison.best)
        self.comparison = comparison


def compare(
    x: Symbols | Record,
    y: Symbols | Record,
    solver: str = "auto",
    *,
    as_given: bool = False,
    try_reverse: bool = False,
    circular: bool = False,
    each_number: bool = False,
    time_limit: float | None = None,
    **settings: Any,
) -> Comparison:
    """Solve two genomes so that it does not matter how they were deposited.

    With one chromosome each, the optimum is over both directions and all rotations of circles.
    Several chromosomes are arranged by their content first. Plain sequences stay as given.

    Args:
        x, y: Sequences, or records of `read_sequences`.
        solver: A name from `solvers()`.
        as_given: Take genomes as their files have them.
        try_reverse: Also solve with y reversed, and report both ways.
        circular: Rotate the circle that each record marks or, if neither marks any, each sequence.
        each_number: With `reversals`, solve for each smaller number too.
        time_limit: Seconds for the whole comparison.
        **settings: As for `solve`. `strands=True` takes those of the records.

    Returns:
        The best solution, with its arrangement.

    Raises:
        RflcsError: As `solve` does.

    >>> compare("abcdef", "defabc").best.length
    3
    >>> comparison = compare("abcdef", "cbafed", try_reverse=True, circular=True)
    >>> comparison.best.subsequence, comparison.direction, comparison.starts
    ('abcdef', 'reversed', [[], [2]])
    """
    for name, flag in (
        ("as_given", as_given),
        ("try_reverse", try_reverse),
        ("circular", circular),
    ):
        checked(name, flag, bool)
    limit = checked("time_limit", time_limit, Annotated[float, Between(0)] | None)
    records = [as_record(x), as_record(y)]
    for name, record in zip("xy", records, strict=True):
        check_sequence(name, record.symbols)
    as_given = as_given or not any(map(is_genome, records))
    pair = _Pair(with_matched_names(records), solver, as_given, limit, settings)
    with SigtermAsInterrupt():
        comparison = pair.compare(try_reverse, circular, each_number)
    if comparison.interrupted:
        raise ComparisonInterrupted(comparison)
    return comparison


def chromosomes_to_solve(
    records: Sequence[Record], *, as_given: bool, circular: bool
) -> list[list[Chromosome]]:
    """The chromosomes of each, with only those marked as circles that are to be rotated.

    Raises:
        InputError: `circular` finds nothing that it could rotate.
    """
    genomes = [chromosomes_of(record, as_given=as_given) for record in records]
    if not circular:
        return [[replace(c, circular=c.circular and not as_given) for c in g] for g in genomes]
    for _, source in records:
        if as_given and source.circular and len(source.chromosomes) > 1 and not source.joined:
            raise InputError(f"{source.name} has several chromosomes, so as given none is rotated")
    if not any(chromosome.circular for genome in genomes for chromosome in genome):
        for genome, (_, source) in zip(genomes, records, strict=True):
            genome[0] = replace(genome[0], circular=len(source.chromosomes) <= 1 or source.joined)
    if not any(chromosome.circular for genome in genomes for chromosome in genome):
        raise InputError(
            f"neither {records[0].source.name} nor {records[1].source.name} marks a chromosome as "
            "circular; choose one of each with --chromosomes"
        )
    return genomes


class _Pair:
    """The steps of one comparison, which share its time."""

    def __init__(
        self,
        records: list[Record],
        solver: str,
        as_given: bool,
        limit: float | None,
        settings: dict[str, Any],
    ) -> None:
        self.records, self.solver, self.as_given = records, get_solver(solver), as_given
        self.x, self.y = (record.symbols for record in records)
        self.certificate = settings.pop("certificate", None)
        self.progress: Progress | None = settings.pop("progress", None)
        self.on_solution: OnSolution | None = settings.pop("on_solution", None)
        if isinstance(settings.get("strands"), bool):
            settings["strands"] = list(map(_strands_of, records)) if settings["strands"] else None
        self.settings = settings
        keywords = {name: settings.get(name) for name in KEYWORDS}
        self.problem = stated_problem(self.solver, self.x, self.y, keywords)
        self.reversing = bool(self.problem.reversals or self.problem.strands)
        if self.certificate is not None:
            check_certifiable(self.solver.name, self.reversing)
        self.deadline = Deadline(limit)
        self.arranged_in_time = True

    def compare(self, try_reverse: bool, circular: bool, each_number: bool) -> Comparison:
        genomes = chromosomes_to_solve(self.records, as_given=self.as_given, circular=circular)
        several = len(genomes[0]) + len(genomes[1]) > 2
        swapped = False
        # A pattern is read along x as it is given, and filling tells x from y.
        if not self.as_given and (several or not (self.problem.containing or self.problem.fill)):
            genomes, swapped = in_standard_form(genomes, self._contents())
        directions: dict[str, Result] = {}
        pair, result = [genome[0] for genome in genomes], None
        candidates = [self._arranged(genomes, swapped) if several else genomes]
        if several and try_reverse and not self.reversing:
            genomes = candidates[0]
            whole = [Chromosome("", positions_of(genome)) for genome in genomes]
            found, directions = self._search(whole, False, try_reverse)
            result = found.result
            genomes[1] = [c.flipped() for c in genomes[1][::-1]] if found.y.reversed else genomes[1]
        elif not several and (try_reverse or circular or not self.as_given):
            if self.reversing:
                candidates = self._plain_optima(pair, swapped, try_reverse or not self.as_given)
            else:
                found, directions = self._search(pair, swapped, try_reverse)
                genomes, result = [[found.x], [found.y]], found.result
        if result is None:
            parts = len(candidates) + bool(each_number and self.problem.reversals)
            solved = [self._solve(each, 1 / (parts - at)) for at, each in enumerate(candidates)]
            at = max(
                range(len(solved)), key=lambda at: (solved[at].length, -len(solved[at].reversed))
            )
            genomes, result = candidates[at], _over_both(solved[at], solved)
        elif self.certificate is not None:
            self._solve(genomes, 1)
        by_reversals = self._each_number(genomes, result) if each_number and self.reversing else []
        if not self.arranged_in_time:  # the arrangement that was cut short may have been better
            bound = self.problem.trivial_bound(self.x, self.y)
            proved = result.subsequence is not None and result.length == bound
            result = replace(
                result, upper_bound=bound, status="optimal" if proved else "time_limit"
            )
        seconds = clock.now() - self.deadline.started
        result = replace(result, matches=_as_given(genomes, result.matches), seconds=seconds)
        return Comparison(result, genomes, directions, by_reversals, self.deadline.interrupted)

    def _codes(self) -> list[Longs]:
        """The rank of the symbol at each position."""
        both = [list(map(str, symbols)) for symbols in (self.x, self.y)]
        rank = {symbol: at for at, symbol in enumerate(sorted({*both[0], *both[1]}))}
        return [np.array([rank[symbol] for symbol in symbols], np.int64) for symbols in both]

    def _contents(self) -> list[Longs]:
        if self.problem.strands is None:
            return [-1 - codes for codes in self._codes()]
        return [
            2 * c + np.less(s, 0) for c, s in zip(self._codes(), self.problem.strands, strict=True)
        ]

    def _arranged(self, genomes: list[list[Chromosome]], swapped: bool) -> list[list[Chromosome]]:
        step, half = -1 if swapped else 1, Deadline(self.deadline.share(0.5))
        try:
            genomes = arrange(genomes[::step], self._codes()[::step], half)[::step]
        except KeyboardInterrupt:
            half.interrupted = half.cut_short = True
        self.deadline.interrupted, self.arranged_in_time = half.interrupted, not half.cut_short
        return genomes

    def _search(
        self, pair: list[Chromosome], swapped: bool, try_reverse: bool
    ) -> tuple[Found, dict[str, Result]]:
        """The best direction and rotation for the stated problem, and each direction's result."""
        step, opposite = -1 if swapped else 1, pair[0].reversed != pair[1].reversed
        share = 1 if self.certificate is None else 0.5

        def announce(found: Found) -> None:
            if self.on_solution:
                x, y, result = _settled(_unswapped(found, swapped), self.x)
                self.on_solution(_as_given([[x], [y]], result.matches))

        def run(ways: Sequence[bool], part: float) -> Found:
            own = Deadline(self.deadline.share(part * share))
            how = (self.solver.name, self.problem, self.settings, self.progress, announce)
            found = RotationSearch((self.x, self.y)[::step], pair[::step], own, *how).run(ways)
            self.deadline.interrupted |= own.interrupted
            return _settled(_unswapped(found, swapped), self.x)

        if not try_reverse:
            return run([opposite] if self.as_given else [opposite, not opposite], 1), {}
        both = {"forward": run([opposite], 0.5), "reversed": run([not opposite], 1)}
        results = {way: found.result for way, found in both.items()}
        best = max(both.values(), key=lambda f: (f.result.subsequence is not None, f.result.length))
        return best._replace(result=_over_both(best.result, list(results.values()))), results

    def _plain_optima(
        self, pair: list[Chromosome], swapped: bool, both_ways: bool
    ) -> list[list[list[Chromosome]]]:
        """What reversals come on top of: the RFLCS's best arrangement, in each way that ties."""
        step, half = -1 if swapped else 1, Deadline(self.deadline.share(0.5))
        search = partial(RotationSearch, (self.x, self.y)[::step], pair[::step], half)
        best = search().run([False, True][: 1 + both_ways])
        other = [best.y.reversed == pair[::step][1].reversed]
        tied = search().at_least(best.result.length, other) if both_ways else None
        self.deadline.interrupted, self.arranged_in_time = half.interrupted, not half.cut_short
        found = [_cut_for_reversals(_unswapped(each, swapped)) for each in (best, tied) if each]
        return sorted(found, key=lambda genomes: genomes[1][0].reversed)

    def _solve(self, genomes: Sequence[Arrangement], part: float, **changes: Any) -> Result:
        """The stated problem on one arrangement."""
        orders = [positions_of(genome) for genome in genomes]
        settings = dict(self.settings)
        if self.problem.strands:
            given = zip(self.problem.strands, orders, genomes, strict=True)
            settings["strands"] = [np.array(s, int)[o] * flips_of(genome) for s, o, genome in given]
        moved = any((order != np.arange(len(order))).any() for order in orders)
        if not changes:
            settings["progress"], settings["certificate"] = self.progress, self.certificate
            if announce := self.on_solution:
                settings["on_solution"] = lambda matches: announce(_as_given(genomes, matches))
            if self.certificate is not None and (moved or not self.as_given):
                text = preface(genomes, as_given=self.as_given)
                settings["certificate"] = Prefaced(text, self.certificate)
        x, y = (take(self.x, orders[0]), take(self.y, orders[1])) if moved else (self.x, self.y)
        return self.deadline.solve(x, y, self.solver.name, part, **settings | changes)

    def _each_number(self, genomes: Sequence[Arrangement], result: Result) -> list[tuple[int, int]]:
        """A solution serves every larger number of reversals, and a bound every smaller one."""
        most, used = min(self.problem.reversals, len(self.y)), len(result.reversed)
        fewer = [self._solve(genomes, 1 / (used - k), reversals=k) for k in range(used)]
        results = fewer + [result] * (most + 1 - used)
        bounds = np.minimum.accumulate([each.upper_bound for each in results[::-1]])[::-1]
        lengths = np.maximum.accumulate([each.length for each in fewer] or [0])[: len(fewer)]
        lengths = np.r_[lengths, np.full(most + 1 - used, result.length)]
        return list(zip(lengths.tolist(), bounds.tolist(), strict=True))


def _strands_of(record: Record) -> Sequence[int]:
    symbols, source = record
    if source.strands is None:
        raise InputError(
            f"{source.name or 'a plain sequence'} has no strands; gene orders have them"
        )
    if unknown := [str(s) for s, sign in zip(symbols, source.strands, strict=True) if not sign]:
        raise InputError(
            f"{source.name} gives no strand for {len(unknown):,} gene(s), such as {unknown[0]}"
        )
    return source.strands


def _as_given(genomes: Sequence[Arrangement], matches: Positions) -> Positions:
    """The position -1, of an inserted symbol, stays."""
    return np.column_stack([np.r_[positions_of(genomes[s]), -1][matches[:, s]] for s in (0, 1)])


def _over_both(best: Result, results: list[Result]) -> Result:
    bound = max(result.upper_bound for result in results)
    if bound == best.upper_bound or (best.subsequence is not None and bound == best.length):
        return best
    stopped = any(result.status == "time_limit" for result in results)
    return replace(best, upper_bound=bound, status="time_limit" if stopped else "feasible")


def _unswapped(found: Found, swapped: bool) -> Found:
    if not swapped:
        return found
    return Found(found.y, found.x, replace(found.result, matches=found.result.matches[:, ::-1]))


def _cut_for_reversals(found: Found) -> list[list[Chromosome]]:
    """With x forward. No reversal can span a cut, so two circles are cut where they agree best."""
    x, y, result = found
    if x.circular and y.circular and result.length > 1:
        breaks = np.flatnonzero((np.diff(result.matches, axis=0) > 1).any(axis=1)) + 1
        run = max(np.split(result.matches, breaks), key=len)
        x, y = x.cut(run[len(run) // 2, 0]), y.cut(run[len(run) // 2, 1])
    return [[x.flipped(x.reversed)], [y.flipped(x.reversed)]]


def _settled(found: Found, symbols: Symbols) -> Found:
    """The same solution with x forward, and each circle cut as its file has it if it can be."""
    x, y, result = found
    given = _as_given([[x], [y]], result.matches)
    if x.reversed:
        x, y, given = x.flipped(), y.flipped(), given[::-1]
    if x.circular and y.circular and x.rotation:
        x = x.uncut()
        given = given[np.argsort(_along(x, given[:, 0]))]
    pair = [x, y]
    for side, chromosome in enumerate(pair):
        genes = given[given[:, 1] >= 0, side]
        if chromosome.circular and (side == 1 or not (given < 0).any()):
            places = _along(chromosome.uncut(), genes)
            pair[side] = chromosome.uncut().cut(places[0] if (np.diff(places) < 0).any() else 0)
    matches = np.column_stack([_along(pair[side], given[:, side]) for side in (0, 1)])
    subsequence = None if result.subsequence is None else take(symbols, given[:, 0])
    return Found(pair[0], pair[1], replace(result, subsequence=subsequence, matches=matches))


def _along(chromosome: Chromosome, positions: np.ndarray) -> Longs:
    """The inverse of `_as_given`, for a sequence that is one chromosome."""
    return np.r_[np.argsort(chromosome.genes), -1][positions]
