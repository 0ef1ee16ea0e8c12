"""The time that the solves of one comparison share."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rflcs.api import Request
from rflcs.budget import Budget
from rflcs.encoding import encode
from rflcs.instance import as_record
from rflcs.lcs.best import lcs
from rflcs.problem import LCS
from rflcs.registry import get_solver
from rflcs.result import Interrupted, Result
from rflcs.runtime import clock
from rflcs.runtime.jit import Longs, Positions

_EARLY_STOP = 0.05  # the part of a limit that a solver with a timer of its own may leave unused
_MOST_CELLS_ON_THIS_THREAD = 10**7  # `solve` starts a thread, which costs more than such an LCS


class Deadline:
    """A time limit that is handed out in shares. Ctrl-C ends it.

    Attributes:
        interrupted: Whether Ctrl-C was pressed.
        cut_short: Whether any work lacked time.
    """

    def __init__(self, seconds: float | None) -> None:
        self._started = clock.now()
        self._seconds = math.inf if seconds is None else seconds
        self.interrupted = False
        self.cut_short = False

    def elapsed(self) -> float:
        return clock.now() - self._started

    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._seconds - self.elapsed())

    def stops_work(self) -> bool:
        """Whether the time is up. Ask only while there is work left."""
        expired = self.remaining() == 0
        self.cut_short |= expired
        return expired

    def ran_out(self) -> bool:
        """Whether work was stopped by the limit itself, and not only by its share of it."""
        return self.cut_short and self.remaining() <= _EARLY_STOP * self._seconds

    @contextmanager
    def share(self, part: float) -> Iterator["Deadline"]:
        """A deadline of its own for a step that gets this part of the time left."""
        own = Deadline(part * self.remaining())
        yield own
        self.interrupted |= own.interrupted
        self.cut_short |= own.cut_short

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Within it, Ctrl-C ends the block and the time, and not the program."""
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted = self.cut_short = True

    def solve(self, request: Request, part: float = 1, **outputs: Any) -> Result:
        """Solve in that part of the time left. The `outputs` are callbacks or a certificate.

        A solve that runs out of a mere part is not `cut_short`, since it may be tried again.
        """
        seconds = part * self.remaining()
        try:
            result = request.solve(None if seconds == math.inf else seconds, **outputs)
        except Interrupted as interruption:
            self.interrupted = True
            result = interruption.result
        if part == 1 and result.status == "time_limit":
            self.cut_short = True
        return result

    def lcs(self, x: Longs, y: Longs, memory_bytes: int | None) -> tuple[Positions, int]:
        """An LCS, and an upper bound on its length in case that time ran out."""
        if len(x) * len(y) <= _MOST_CELLS_ON_THIS_THREAD:
            matches = lcs(encode(x, y), Budget(memory_bytes=memory_bytes)).matches
            return matches, len(matches)
        solver = get_solver("lcs")
        request = Request(as_record(x), as_record(y), LCS, solver, memory_bytes=memory_bytes)
        with self.share(0.5) as own:
            result = own.solve(request)
        return result.matches, result.upper_bound
