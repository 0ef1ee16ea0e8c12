"""The enumeration, subset and clique algorithms of chapter 6."""

from rflcs.solver import Solver

SOLVERS: tuple[Solver, ...] = ()
