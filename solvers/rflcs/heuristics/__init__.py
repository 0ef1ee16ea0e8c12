"""The approximations and greedy heuristics of chapter 4."""

from rflcs.solver import Solver

SOLVERS: tuple[Solver, ...] = ()
