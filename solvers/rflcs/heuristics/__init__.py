"""The approximations and greedy heuristics of chapter 4."""

from rflcs.solver import Solver


def _heuristic(name: str, summary: str) -> Solver:
    module = name.replace("-", "_")
    return Solver(name, "rflcs", False, f"heuristics.{module}:{module}", summary)


SOLVERS: tuple[Solver, ...] = (
    _heuristic("lcs-rr", "an LCS, then drop its repeats (4.2.1)"),
    _heuristic("rr-lcs", "keep a random occurrence of each symbol, then an LCS (4.2.2)"),
    _heuristic("rr-lcs-1", "rr-lcs with one random value for all symbols (4.2.2)"),
    _heuristic("rr-lcs-derandomized", "the best of rr-lcs-1 over all its values (4.2.2)"),
    _heuristic("greedy", "smallest i + j first (4.3.1)"),
    _heuristic("greedy-diagonal", "smallest |i - j| first, divide and conquer (4.3.1)"),
    _heuristic("min-conflicts", "fewest conflicts first (4.3.2)"),
    _heuristic("match-bound", "highest match bound first, recomputed after each choice (4.3.3)"),
    _heuristic("match-bound-simple", "highest match bound first, computed once (4.3.3)"),
)
