"""Solvers for the repetition-free longest common subsequence (RFLCS) and the plain LCS.

>>> import rflcs
>>> rflcs.solve("caadbd", "abacdad").length
3
"""

from importlib.metadata import version

from rflcs.api import solve, warm_up
from rflcs.certificates.checker import CertificateError, Verdict
from rflcs.comparison.all_pairs import Matrix, compare_all
from rflcs.comparison.certificates import check
from rflcs.comparison.pair import Comparison, compare
from rflcs.errors import (
    InputError,
    InvalidSolutionError,
    RflcsError,
    TooLargeError,
    UnavailableError,
)
from rflcs.formats.reading import read_instance, read_sequences
from rflcs.instance import Instance, Record, Source
from rflcs.registry import get_solver, solvers
from rflcs.result import Interrupted, Result

__version__ = version("rflcs")

__all__ = [
    "CertificateError",
    "Comparison",
    "InputError",
    "Instance",
    "Interrupted",
    "InvalidSolutionError",
    "Matrix",
    "Record",
    "Result",
    "RflcsError",
    "Source",
    "TooLargeError",
    "UnavailableError",
    "Verdict",
    "check",
    "compare",
    "compare_all",
    "get_solver",
    "read_instance",
    "read_sequences",
    "solve",
    "solvers",
    "warm_up",
]
