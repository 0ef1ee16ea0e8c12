"""The enumeration, subset and clique algorithms of chapter 6."""

from rflcs.solver import Solver


def _exact(name: str, module: str, summary: str) -> Solver:
    function = name.replace("-", "_")
    return Solver(name, "rflcs", True, f"enumeration.{module}:{function}", summary)


SOLVERS: tuple[Solver, ...] = (
    _exact(
        "enumeration",
        "decomposition",
        "an LCS for each way to keep one occurrence of each symbol (6.1)",
    ),
    _exact("enumeration-bb", "decomposition", "enumeration, pruned by bounds (6.2)"),
    _exact(
        "subset-dp",
        "subset_dp",
        "dynamic programming over sets of symbols, for small alphabets (6.3)",
    ),
    _exact(
        "clique-ostergard", "cliques", "maximum clique of compatible matches, by Östergård (6.4)"
    ),
    _exact(
        "clique-konc-janezic",
        "cliques",
        "maximum clique of compatible matches, by Konc, Janežič (6.4)",
    ),
)
