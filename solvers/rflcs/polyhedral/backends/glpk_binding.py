"""GLPK's C functions through ctypes, for what swiglpk cannot do: callbacks, arrays, no GIL.

GLPK aborts the process on a wrong argument. Its rows, columns and arrays count from 1.
"""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_double, c_int, c_size_t, c_void_p
from typing import Any

import numpy as np
import swiglpk
from numpy.typing import NDArray

from rflcs.errors import UnavailableError
from rflcs.runtime.background import in_forked_child
from rflcs.runtime.jit import Floats, Longs, kernel

Callback = ctypes.CFUNCTYPE(None, c_void_p, c_void_p)

_UNREACHABLE = (
    "GLPK is not available: this build of swiglpk hides its functions, as the one for Windows "
    "does. Use the solver 'auto', or pip install pyscipopt and set backend=scip, or run under WSL"
)
_TYPES: dict[str, Any] = {"p": c_void_p, "i": c_int, "d": c_double, "-": None}
# The result's type, then the arguments'.
_SIGNATURES = {
    "create_prob": "p",
    "delete_prob": "-p",
    "set_obj_dir": "-pi",
    "set_obj_coef": "-pid",
    "add_cols": "ipi",
    "add_rows": "ipi",
    "del_rows": "-pip",
    "set_col_kind": "-pii",
    "set_col_bnds": "-piidd",
    "set_row_bnds": "-piidd",
    "set_mat_row": "-piipp",
    "load_matrix": "-pippp",
    "get_num_rows": "ip",
    "get_col_prim": "dpi",
    "get_col_lb": "dpi",
    "get_obj_val": "dp",
    "get_status": "ip",
    "mip_obj_val": "dp",
    "mem_usage": "-pppp",
    "term_out": "ii",
    "std_basis": "-p",
    "simplex": "ipp",
    "intopt": "ipp",
    "cfg_init": "pp",
    "cfg_free": "-p",
    "clq_cut": "ipppp",
    "ios_add_row": "ippiiippid",
    "ios_reason": "ip",
    "ios_best_node": "ip",
    "ios_node_bound": "dpi",
    "ios_heur_sol": "ipp",
    "ios_terminate": "-p",
}


class _Functions:
    """`glp.add_rows` is `glp_add_rows` of the very library that swiglpk has loaded."""

    def __getattr__(self, name: str) -> Any:
        if name not in _SIGNATURES:
            raise AttributeError(name)
        try:
            function = ctypes.CDLL(swiglpk._swiglpk.__file__)[f"glp_{name}"]
        except (OSError, AttributeError):
            raise UnavailableError(_UNREACHABLE) from None
        function.restype, *arguments = (_TYPES[code] for code in _SIGNATURES[name])
        function.argtypes = arguments
        setattr(self, name, function)
        return function


glp = _Functions()


class _ParametersHead(ctypes.Structure):
    """`glp_iocp`, up to the field after the callback."""

    _fields_ = (
        ("msg_lev", c_int),
        ("br_tech", c_int),
        ("bt_tech", c_int),
        ("tol_int", c_double),
        ("tol_obj", c_double),
        ("tm_lim", c_int),
        ("out_frq", c_int),
        ("out_dly", c_int),
        ("cb_func", c_void_p),
        ("cb_info", c_void_p),
        ("cb_size", c_int),
    )


def install_callback(parameters: Any, callback: Any) -> None:
    """Store a `Callback` in a `swiglpk.glp_iocp`, after checking the layout of that struct."""
    head = _ParametersHead.from_address(int(parameters.this))
    defaults = parameters.out_dly, parameters.cb_size
    parameters.out_dly, parameters.cb_size = 12345, 123
    if (head.out_dly, head.cb_func, head.cb_info, head.cb_size) != (12345, None, None, 123):
        raise UnavailableError(f"GLPK {swiglpk.glp_version()} has an unknown glp_iocp layout")
    parameters.out_dly, parameters.cb_size = defaults
    head.cb_func = ctypes.cast(callback, c_void_p)


_SHARED_ENVIRONMENT = swiglpk.glp_config("TLS") is None
_environment_lock = threading.Lock()


def _renew_lock() -> None:
    """Give a forked child a new lock, as the thread that held the old one does not exist there."""
    global _environment_lock
    _environment_lock = threading.Lock()


in_forked_child(_renew_lock)


@contextmanager
def silent_problem() -> Iterator[int]:
    """An empty problem, for a thread that has no other use for GLPK.

    A GLPK built with thread-local storage leaks its environment unless the thread frees it.
    Built without, it has one for the process, which must be locked and may hold others' problems.
    """
    with _environment_lock if _SHARED_ENVIRONMENT else threading.Lock():
        was_printing = glp.term_out(swiglpk.GLP_OFF)
        problem = glp.create_prob()
        try:
            yield problem
        finally:
            glp.delete_prob(problem)
            glp.term_out(was_printing)
            if not _SHARED_ENVIRONMENT:
                swiglpk.glp_free_env()


def allocated_bytes() -> int:
    total = c_size_t()
    glp.mem_usage(None, None, ctypes.byref(total), None)
    return total.value


def one_based(values: NDArray[Any], dtype: type) -> Any:
    """A copy to pass as one of GLPK's arrays, whose element 0 is not read."""
    array: NDArray[Any] = np.empty(len(values) + 1, dtype)
    array[1:] = values
    return array.ctypes


@kernel
def read_each(getter: Any, problem: int, count: int) -> Floats:
    """Call a getter such as `glp.get_col_prim` on the first `count` columns."""
    values = np.empty(count)
    for index in range(count):
        values[index] = getter(problem, index + 1)
    return values


@kernel
def bound_each(setter: Any, problem: int, indices: Longs, kind: int, upper: float) -> None:
    """Give bounds 0 and `upper` to the rows or columns at these indices, counted from 0."""
    for index in indices:
        setter(problem, index + 1, kind, 0.0, upper)
