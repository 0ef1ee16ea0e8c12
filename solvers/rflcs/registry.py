"""All solvers by name: what each claims, and where its code is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from importlib import metadata
from typing import Any

from rflcs.errors import InputError, unknown_name
from rflcs.options import Option, checked, declared_options
from rflcs.outcome import Outcome
from rflcs.problem import KEYWORDS, LCS, PROBLEMS, RFLCS, Problem
from rflcs.runtime import clock
from rflcs.runtime.source import source_digest


@dataclass(frozen=True)
class Solver:
    """A solver's entry. Its module is imported on first use.

    Attributes:
        name: What users call it. Its function has this name, with underscores for hyphens.
        module: Where that function is, under `rflcs`. It takes a `Pair` and a `Budget` and returns
            an `Outcome`. Its keyword-only parameters are the solver's options.
        summary: One line, with the section of the dissertation.
        exact: Whether it proves the optimum, given time and memory.
        default: The problem that it solves unless it is told another.
        takes: The keywords of `solve` that it takes to state another problem. Its function then
            has a third parameter, the `Rules`.
        effort: The option that fixes how long it works, if it otherwise fills the time limit.
        watchful: It watches the clock and Ctrl-C itself, so it starts on the caller's thread.
    """

    name: str
    module: str
    summary: str
    exact: bool
    default: Problem = RFLCS
    takes: tuple[str, ...] = ()
    effort: str | None = None
    watchful: bool = False

    @property
    def problem(self) -> str:
        """The name of its default problem."""
        return next(name for name, problem in PROBLEMS.items() if problem == self.default)

    def solves(self, problem: Problem) -> bool:
        if problem == self.default:
            return True
        return self.default == RFLCS and set(problem.keywords) <= set(self.takes)

    def check_problem(self, problem: Problem) -> None:
        """Raise an `InputError` that names the solvers of a problem, unless this is one."""
        if not self.solves(problem):
            lacking = [name for name in problem.keywords if name not in self.takes] or ["at_most"]
            able = ", ".join(solver.name for solver in SOLVERS if solver.solves(problem))
            raise InputError(f"{self.name} does not take {' or '.join(lacking)}; use {able}")

    @cached_property
    def version(self) -> str:
        """The release, and a digest of the solver's module and of all that it imports."""
        return f"{metadata.version('rflcs')}+{source_digest(f'rflcs.{self.module}')}"

    @cached_property
    def function(self) -> Callable[..., Outcome]:
        """Importing it counts neither in a comparison's time nor against its limit."""
        module = clock.late_import(f"rflcs.{self.module}")
        return getattr(module, self.name.replace("-", "_"))

    @cached_property
    def _declared(self) -> dict[str, Option]:
        return declared_options(self.function)

    @property
    def options(self) -> dict[str, Any]:
        """Each option's default."""
        return {name: option.default for name, option in self._declared.items()}

    def plans_by_limit(self, options: Mapping[str, Any]) -> bool:
        """Whether another time limit could change a result that was reached within both."""
        return self.effort is not None and options.get(self.effort) is None

    def check_options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The given options in their canonical form, or an `InputError`."""
        for name in given:
            if name not in self._declared:
                raise InputError(unknown_name(f"{self.name} option", name, self._declared))
        return {name: checked(name, given[name], self._declared[name].annotation) for name in given}


_exact = partial(Solver, exact=True)
_heuristic = partial(Solver, exact=False)
_lcs = partial(Solver, exact=True, default=LCS)

SOLVERS = (
    _exact(
        "auto", "auto", "exact, by the best method for the input", takes=KEYWORDS, watchful=True
    ),
    _exact(
        "lagrangian",
        "lagrangian.search",
        "branch-and-bound on a Lagrangian bound; the fastest exact solver",
        takes=KEYWORDS,
        watchful=True,
    ),
    _heuristic(
        "two-way-search",
        "lagrangian.search",
        "anytime local search, with a bound; the best heuristic",
        effort="restarts",
        watchful=True,
    ),
    _heuristic(
        "lcs-rr",
        "heuristics.approximations",
        "an LCS, then drop its repeats (4.2.1)",
        takes=("reversals", "strands"),
    ),
    _heuristic(
        "rr-lcs",
        "heuristics.approximations",
        "keep a random occurrence of each symbol, then an LCS (4.2.2)",
    ),
    _heuristic(
        "rr-lcs-1",
        "heuristics.approximations",
        "rr-lcs with one random value for all symbols (4.2.2)",
    ),
    _heuristic(
        "rr-lcs-derandomized",
        "heuristics.approximations",
        "the best of rr-lcs-1 over all its values (4.2.2)",
    ),
    _heuristic("greedy", "heuristics.greedy", "smallest i + j first (4.3.1)"),
    _heuristic(
        "greedy-diagonal", "heuristics.greedy", "smallest |i - j| first, divide and conquer (4.3.1)"
    ),
    _heuristic("min-conflicts", "heuristics.scored_greedy", "fewest conflicts first (4.3.2)"),
    _heuristic(
        "match-bound",
        "heuristics.scored_greedy",
        "highest match bound first, recomputed after each choice (4.3.3)",
    ),
    _heuristic(
        "match-bound-simple",
        "heuristics.scored_greedy",
        "highest match bound first, computed once (4.3.3)",
    ),
    _exact(
        "branch-and-cut",
        "polyhedral.branch_and_cut",
        "integer program with extended stars as cuts (chapter 5)",
        takes=("at_most", "required", "fill"),
    ),
    _exact(
        "distinct-symbols",
        "polyhedral.formulations",
        "integer program that counts symbols, with special stars as cuts (3.3.2)",
    ),
    _exact(
        "crossing-ip",
        "polyhedral.formulations",
        "integer program with a row for each crossing, and the MIP solver's cuts (3.3.1)",
    ),
    _heuristic(
        "star-lp",
        "polyhedral.star_lp",
        "the linear relaxation of branch-and-cut: its value, and a rounding (3.4)",
    ),
    _lcs("lcs-lp", "polyhedral.formulations", "linear program over stars (3.2)"),
    _exact(
        "enumeration",
        "enumeration.decomposition",
        "an LCS for each way to keep one occurrence of each symbol (6.1)",
    ),
    _exact("enumeration-bb", "enumeration.decomposition", "enumeration, pruned by bounds (6.2)"),
    _exact(
        "subset-dp",
        "enumeration.subset_dp",
        "dynamic programming over sets of symbols, for small alphabets (6.3)",
    ),
    _exact(
        "clique-ostergard",
        "enumeration.cliques",
        "maximum clique of compatible matches, by Östergård (6.4)",
    ),
    _exact(
        "clique-konc-janezic",
        "enumeration.cliques",
        "maximum clique of compatible matches, by Konc, Janežič (6.4)",
    ),
    _lcs("lcs", "lcs.best", "plain LCS, by the best method for the input"),
    _lcs("bit-parallel", "lcs.bit_parallel", "the table at 64 columns a word, in linear space"),
    _lcs("lcs-dp", "lcs.table", "the full dynamic programming table (7.2)"),
    _lcs("hunt-szymanski", "lcs.thresholds", "thresholds, by binary search (7.4)"),
    _lcs("kuo-cross", "lcs.thresholds", "thresholds, merged with each row's matches (7.4.1)"),
    _lcs("hirschberg-contours", "lcs.contours", "one contour at a time (7.5)"),
    _lcs(
        "apostolico-guerra-table",
        "lcs.contours",
        "contours, with a table of next occurrences (7.6.1)",
    ),
    _lcs("apostolico-guerra-compact", "lcs.contours", "contours, with a compact table (7.6.1)"),
    _lcs(
        "apostolico-guerra-thresholds", "lcs.jumps", "thresholds, by dominant matches alone (7.6.2)"
    ),
    _lcs("nakatsu", "lcs.nakatsu", "thresholds along diagonals, for similar sequences (7.7)"),
    _lcs("hirschberg-linear", "lcs.table", "divide and conquer in linear space (7.8)"),
    _lcs("masek-paterson", "lcs.table", "precomputed blocks, the four Russians method (7.9)"),
    _lcs("match-jumps", "lcs.jumps", "thresholds, jumping to the next match (7.10)"),
    _lcs("match-jumps-recursive", "lcs.jumps", "thresholds, in one descent for each row (7.10)"),
)
_BY_NAME = {solver.name: solver for solver in SOLVERS}


def solvers() -> list[Solver]:
    """List the solvers.

    Returns:
        The entry of each, in the order of the manual.
    """
    return list(SOLVERS)


def get_solver(name: str) -> Solver:
    """Look a solver up.

    Args:
        name: Its name, in any letter case.

    Returns:
        Its entry, with `name`, `problem`, `exact` and `options`.

    Raises:
        InputError: There is no such solver. The message names the nearest.
    """
    solver = _BY_NAME.get(str(name).strip().lower())
    if solver is None:
        raise InputError(unknown_name("solver", name, _BY_NAME))
    return solver
