"""All solvers by name. Each family lists its own in its package's `SOLVERS`."""

from rflcs import enumeration, heuristics, lagrangian, lcs, polyhedral
from rflcs.errors import InputError, unknown_name
from rflcs.solver import Solver

_AUTO = Solver("auto", "rflcs", True, "auto:auto", "exact, by the best method for the input")

_BY_NAME = {
    solver.name: solver
    for solver in (
        _AUTO,
        *lagrangian.SOLVERS,
        *heuristics.SOLVERS,
        *polyhedral.SOLVERS,
        *enumeration.SOLVERS,
        *lcs.SOLVERS,
    )
}


def solvers() -> list[Solver]:
    return list(_BY_NAME.values())


def get_solver(name: str) -> Solver:
    """The solver of this name, in any letter case."""
    solver = _BY_NAME.get(str(name).strip().lower())
    if solver is None:
        raise InputError(unknown_name("solver", name, _BY_NAME))
    return solver
