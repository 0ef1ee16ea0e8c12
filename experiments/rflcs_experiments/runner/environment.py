"""The environment of a run, which is the same on every back end."""

import os

_PINNED = {
    f"{library}_THREADS": "1"
    for library in (
        *("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM"),
        *("NUMBA_NUM", "NUMEXPR_NUM", "RAYON_NUM", "VECLIB_MAXIMUM"),
    )
} | {"PYTHONHASHSEED": "0"}  # it sets the order of a set of strings; Dask has a seed of its own

# Dask sets these in its workers, and in a process that starts a local cluster. The first is slow.
_OF_DASK = ("MALLOC_TRIM_THRESHOLD_", "DASK_", "__DASK_")


def run_environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.startswith(_OF_DASK)}
    return kept | _PINNED
