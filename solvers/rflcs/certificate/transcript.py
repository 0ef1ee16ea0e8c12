"""Where the search leaves its steps."""

from collections.abc import Callable
from itertools import count

import numpy as np

from rflcs.certificate.steps import CONCLUDE, PLANT, TRUNK, Pen, Steps, blank_step


class Transcript:
    """Without `write` it records nothing, and the search is the same."""

    def __init__(self, write: Callable[[bytes], None] | None = None) -> None:
        self._write = write
        self._slots, self._width = np.empty(0, np.uint32), 0
        self._turns = count(1)

    def pen(self) -> Pen:
        """For one turn of one thread, with labels of its own."""
        return Pen(self._slots, self._width, np.array([next(self._turns) << 32]))

    def plant(self, target: int) -> None:
        """A new tree starts from the root's graph and prices."""
        self._add(PLANT, TRUNK, target)

    def extend(self, steps: Steps) -> None:
        if self._write is not None:
            self._write(steps.tobytes())

    def conclude(self, target: int) -> None:
        """The tree has no open node left that may reach the target."""
        self._add(CONCLUDE, 0, target)

    def _add(self, kind: int, label: int, target: int, body: bytes = b"") -> None:
        if self._write is not None:
            self._write(blank_step(kind, label, target, len(body))[:32].tobytes() + body)
