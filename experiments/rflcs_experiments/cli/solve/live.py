"""The line that shows a running solve on a terminal."""

import shutil
import sys
import threading
import time

_REDRAW_SECONDS = 0.2


class LiveLine:
    """Redraws itself on standard error, if that is a terminal, and leaves nothing behind."""

    def __init__(self) -> None:
        self._task = ""
        self._bounds = ""
        self._started = time.monotonic()
        self._closed = threading.Event()
        self._painter = threading.Thread(target=self._paint, name="rflcs-live", daemon=True)

    def __enter__(self) -> "LiveLine":
        if sys.stderr.isatty():
            self._painter.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._closed.set()
        if self._painter.is_alive():
            self._painter.join()

    def begin_pair(self, number: int, total: int) -> None:
        self._task, self._bounds = f"pair {number:,} of {total:,}", ""

    def report(self, length: int, upper_bound: int) -> None:
        self._bounds = f"length {length:,}, upper bound {upper_bound:,}"

    def _paint(self) -> None:
        width = 0
        while not self._closed.wait(_REDRAW_SECONDS):
            seconds = time.monotonic() - self._started
            parts = (f"{seconds:.1f} s", self._task, self._bounds or "solving")
            text = "  ".join(filter(None, parts))[: shutil.get_terminal_size().columns - 1]
            width = max(width, len(text))
            print(f"\r{text:<{width}}", end="", file=sys.stderr, flush=True)
        if width:
            # The terminal's echo of Ctrl-C takes two more columns.
            print(f"\r{'':<{width + 2}}\r", end="", file=sys.stderr, flush=True)
