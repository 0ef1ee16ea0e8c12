"""The integer programs of chapters 3 and 5."""

from rflcs.solver import Solver

SOLVERS: tuple[Solver, ...] = (
    Solver(
        "branch-and-cut",
        "rflcs",
        True,
        "polyhedral.branch_and_cut:branch_and_cut",
        "integer program with extended stars as cuts (chapter 5)",
    ),
    Solver(
        "distinct-symbols",
        "rflcs",
        True,
        "polyhedral.formulations:distinct_symbols",
        "integer program that counts symbols, with special stars as cuts (3.3.2)",
    ),
    Solver(
        "crossing-ip",
        "rflcs",
        True,
        "polyhedral.formulations:crossing_ip",
        "integer program with a row for each crossing, and the MIP solver's cuts (3.3.1)",
    ),
    Solver(
        "lcs-lp", "lcs", True, "polyhedral.formulations:lcs_lp", "linear program over stars (3.2)"
    ),
)
