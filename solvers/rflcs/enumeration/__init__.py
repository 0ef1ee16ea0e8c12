"""The enumeration, subset and clique algorithms of chapter 6."""

from rflcs.solver import Solver


def _exact(name: str, summary: str) -> Solver:
    module = name.replace("-", "_")
    return Solver(name, "rflcs", True, f"enumeration.{module}:{module}", summary)


SOLVERS: tuple[Solver, ...] = (
    _exact("enumeration", "an LCS for each way to keep one occurrence of each symbol (6.1)"),
    _exact("enumeration-bb", "enumeration, pruned by bounds (6.2)"),
    _exact("subset-dp", "dynamic programming over sets of symbols, for small alphabets (6.3)"),
    _exact("clique-ostergard", "maximum clique of compatible matches, by Östergård (6.4)"),
    _exact("clique-konc-janezic", "maximum clique of compatible matches, by Konc, Janežič (6.4)"),
)
