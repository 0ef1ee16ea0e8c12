"""Plain longest common subsequence: chapter 7, and faster methods."""

from rflcs.solver import Solver


def _exact(name: str, module: str, summary: str) -> Solver:
    function = name.replace("-", "_")
    return Solver(name, "lcs", True, f"lcs.{module}:{function}", summary)


SOLVERS: tuple[Solver, ...] = (
    _exact("lcs", "best", "plain LCS, by the best method for the input"),
    _exact("bit-parallel", "bit_parallel", "the table at 64 columns a word, in linear space"),
    _exact("lcs-dp", "table", "the full dynamic programming table (7.2)"),
    _exact("hunt-szymanski", "thresholds", "thresholds, by binary search (7.4)"),
    _exact("kuo-cross", "thresholds", "thresholds, merged with each row's matches (7.4.1)"),
    _exact("hirschberg-contours", "contours", "one contour at a time (7.5)"),
    _exact(
        "apostolico-guerra-table", "contours", "contours, with a table of next occurrences (7.6.1)"
    ),
    _exact("apostolico-guerra-compact", "contours", "contours, with a compact table (7.6.1)"),
    _exact(
        "apostolico-guerra-thresholds", "jumps", "thresholds, by dominant matches alone (7.6.2)"
    ),
    _exact("nakatsu", "nakatsu", "thresholds along diagonals, for similar sequences (7.7)"),
    _exact("hirschberg-linear", "table", "divide and conquer in linear space (7.8)"),
    _exact("masek-paterson", "table", "precomputed blocks, the four Russians method (7.9)"),
    _exact("match-jumps", "jumps", "thresholds, jumping to the next match (7.10)"),
    _exact("match-jumps-recursive", "jumps", "thresholds, in one descent for each row (7.10)"),
)
