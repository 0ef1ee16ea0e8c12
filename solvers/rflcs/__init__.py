"""Solvers for the repetition-free longest common subsequence (RFLCS) and the plain LCS.

>>> import rflcs
>>> rflcs.solve("caadbd", "abacdad").length
3
"""

from importlib.metadata import version

from rflcs.api import solve, warm_up
from rflcs.errors import (
    InputError,
    InvalidSolutionError,
    RflcsError,
    TooLargeError,
    UnavailableError,
)
from rflcs.formats.reading import read_instance
from rflcs.instance import Instance, Source
from rflcs.registry import get_solver, solvers
from rflcs.result import Interrupted, Result

__version__ = version("rflcs")

__all__ = [
    "InputError",
    "Instance",
    "Interrupted",
    "InvalidSolutionError",
    "Result",
    "RflcsError",
    "Source",
    "TooLargeError",
    "UnavailableError",
    "get_solver",
    "read_instance",
    "solve",
    "solvers",
    "warm_up",
]
