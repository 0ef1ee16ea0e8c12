"""The line on which a terminal sees how `rflcs solve` is getting on."""

import shutil
import sys
import threading
import time
from typing import Self

_REDRAW_SECONDS = 0.2


class ProgressLine:
    """The state of a running solve, on standard error if that is a terminal. It erases itself."""

    def __init__(self) -> None:
        self._pair = ""
        self._bounds = ""
        self._started = time.monotonic()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._redraw, name="rflcs-progress", daemon=True)

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._closed.set()
        if self._thread.is_alive():
            self._thread.join()

    def set_pair(self, number: int, total: int) -> None:
        """The `on_pair` callback of `compare_all`."""
        self._pair, self._bounds = f"pair {number:,} of {total:,}", ""

    def set_bounds(self, length: int, upper_bound: int) -> None:
        """The `progress` callback of a solve."""
        self._bounds = f"length {length:,}, upper bound {upper_bound:,}"

    def _redraw(self) -> None:
        width = 0
        while not self._closed.wait(_REDRAW_SECONDS):
            seconds = time.monotonic() - self._started
            parts = (f"{seconds:.1f} s", self._pair, self._bounds or "solving")
            text = "  ".join(filter(None, parts))[: shutil.get_terminal_size().columns - 1]
            width = max(width, len(text))
            print(f"\r{text:<{width}}", end="", file=sys.stderr, flush=True)
        if width:
            # The terminal's echo of Ctrl-C takes two more columns.
            print(f"\r{'':<{width + 2}}\r", end="", file=sys.stderr, flush=True)
