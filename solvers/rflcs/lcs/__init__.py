"""Plain longest common subsequence: chapter 7, and faster methods."""

from rflcs.solver import Solver


def _exact(name: str, summary: str, module: str | None = None) -> Solver:
    function = name.replace("-", "_")
    return Solver(name, "lcs", True, f"lcs.{module or function}:{function}", summary)


SOLVERS: tuple[Solver, ...] = (
    _exact("lcs", "plain LCS, by the best method for the input", "best"),
    _exact("bit-parallel", "the table at 64 columns a word, in linear space"),
    _exact("lcs-dp", "the full dynamic programming table (7.2)", "full_table"),
    _exact("hunt-szymanski", "thresholds, by binary search (7.4)"),
    _exact("kuo-cross", "thresholds, merged with each row's matches (7.4.1)"),
    _exact("hirschberg-contours", "one contour at a time (7.5)"),
    _exact("apostolico-guerra-table", "contours, with a table of next occurrences (7.6.1)"),
    _exact("apostolico-guerra-compact", "contours, with a compact table (7.6.1)"),
    _exact("apostolico-guerra-thresholds", "thresholds, by dominant matches alone (7.6.2)"),
    _exact("nakatsu", "thresholds along diagonals, for similar sequences (7.7)"),
    _exact("hirschberg-linear", "divide and conquer in linear space (7.8)"),
    _exact("masek-paterson", "precomputed blocks, the four Russians method (7.9)"),
    _exact("match-jumps", "thresholds, jumping to the next match (7.10)"),
    _exact("match-jumps-recursive", "thresholds, in one descent for each row (7.10)"),
)
