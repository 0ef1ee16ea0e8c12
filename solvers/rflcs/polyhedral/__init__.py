"""The integer programs of chapters 3 and 5."""

from rflcs.solver import Solver

SOLVERS: tuple[Solver, ...] = ()
