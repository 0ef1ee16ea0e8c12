"""The approximations and greedy heuristics of chapter 4."""

from rflcs.solver import Solver


def _heuristic(name: str, module: str, summary: str) -> Solver:
    function = name.replace("-", "_")
    return Solver(name, "rflcs", False, f"heuristics.{module}:{function}", summary)


SOLVERS: tuple[Solver, ...] = (
    _heuristic("lcs-rr", "approximations", "an LCS, then drop its repeats (4.2.1)"),
    _heuristic(
        "rr-lcs", "approximations", "keep a random occurrence of each symbol, then an LCS (4.2.2)"
    ),
    _heuristic(
        "rr-lcs-1", "approximations", "rr-lcs with one random value for all symbols (4.2.2)"
    ),
    _heuristic(
        "rr-lcs-derandomized", "approximations", "the best of rr-lcs-1 over all its values (4.2.2)"
    ),
    _heuristic("greedy", "greedy", "smallest i + j first (4.3.1)"),
    _heuristic("greedy-diagonal", "greedy", "smallest |i - j| first, divide and conquer (4.3.1)"),
    _heuristic("min-conflicts", "scored_greedy", "fewest conflicts first (4.3.2)"),
    _heuristic(
        "match-bound",
        "scored_greedy",
        "highest match bound first, recomputed after each choice (4.3.3)",
    ),
    _heuristic(
        "match-bound-simple", "scored_greedy", "highest match bound first, computed once (4.3.3)"
    ),
)
