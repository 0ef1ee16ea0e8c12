"""The Lagrangian branch-and-bound and its heuristic."""

from rflcs.solver import Solver

SOLVERS: tuple[Solver, ...] = (
    Solver(
        "lagrangian",
        "rflcs",
        True,
        "lagrangian.branch_and_bound:lagrangian",
        "branch-and-bound on priced paths; the fastest exact solver",
    ),
    Solver(
        "two-way-search",
        "rflcs",
        False,
        "lagrangian.two_way_search:two_way_search",
        "anytime local search, with a bound; the best heuristic",
        effort="restarts",
    ),
)
