"""The Lagrangian branch-and-bound and its heuristic."""

from rflcs.solver import Solver

SOLVERS: tuple[Solver, ...] = ()
