"""Plain longest common subsequence: chapter 7, and faster methods."""

from rflcs.solver import Solver

SOLVERS: tuple[Solver, ...] = ()
