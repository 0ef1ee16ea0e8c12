"""Plain longest common subsequence: chapter 7, and faster methods."""

from rflcs.solver import Solver


def _exact(name: str, code: str, summary: str) -> Solver:
    return Solver(name, "lcs", True, f"lcs.{code}", summary)


SOLVERS: tuple[Solver, ...] = (
    _exact("lcs-dp", "full_table:lcs_dp", "the full dynamic programming table (7.2)"),
    _exact("hunt-szymanski", "hunt_szymanski:hunt_szymanski", "thresholds, by binary search (7.4)"),
)
