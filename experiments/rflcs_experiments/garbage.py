"""Keeps Python's garbage collector from slowing a command down."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_PER_COLLECTION = 200_000


@contextmanager
def rare_garbage_collection() -> Iterator[None]:
    """Collect rarely within a block.

    A large record, pandas and matplotlib are millions of objects that all stay alive. The collector
    would go through them again and again, which takes a quarter of the time of a report.
    """
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
