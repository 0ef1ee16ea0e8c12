"""Solving one pair, in one direction or both, and keeping what Ctrl-C leaves."""

from dataclasses import dataclass, replace

import rflcs
from rflcs.instance import Symbols
from rflcs.result import Status
from rflcs_experiments.cli.solve.live import LiveLine
from rflcs_experiments.cli.solve.settings import Settings


@dataclass(frozen=True)
class Answer:
    """The result for y as given and, if it was tried, for y reversed."""

    forward: rflcs.Result
    reversed: rflcs.Result | None = None
    interrupted: bool = False

    @property
    def direction(self) -> str:
        """Which way won. A tie goes to the sequence as given."""
        won = self.reversed is not None and self.reversed.length > self.forward.length
        return "reversed" if won else "forward"

    @property
    def best(self) -> rflcs.Result:
        """The longer result, with the bound, status and seconds of the two together."""
        if self.reversed is None:
            return self.forward
        both = (self.forward, self.reversed)
        winner = self.reversed if self.direction == "reversed" else self.forward
        upper_bound = max(result.upper_bound for result in both)
        status: Status = "time_limit" if any(r.status == "time_limit" for r in both) else "feasible"
        return replace(
            winner,
            upper_bound=upper_bound,
            status="optimal" if winner.length == upper_bound else status,
            seconds=sum(result.seconds for result in both),
        )


def find_answer(
    x: Symbols, y: Symbols, settings: Settings, live: LiveLine, task: str = ""
) -> Answer:
    """Positions in y always count from its start as given, so they fall in a reversed result."""
    limit = settings.time_limit
    live.begin(task)
    if not settings.try_reverse:
        return _attempt(x, y, settings, limit, live)
    first = _attempt(x, y, settings, None if limit is None else limit / 2, live)
    if first.interrupted:
        return first
    live.begin(f"{task} reversed".strip())
    left = None if limit is None else max(0.0, limit - first.forward.seconds)
    try:
        second = _attempt(x, y[::-1], settings, left, live)
    except KeyboardInterrupt:
        return replace(first, interrupted=True)
    matches = second.forward.matches.copy()
    matches[:, 1] = len(y) - 1 - matches[:, 1]
    return Answer(first.forward, replace(second.forward, matches=matches), second.interrupted)


def _attempt(
    x: Symbols, y: Symbols, settings: Settings, time_limit: float | None, live: LiveLine
) -> Answer:
    try:
        result = rflcs.solve(
            x,
            y,
            settings.solver.name,
            time_limit=time_limit,
            memory_limit=settings.memory_limit,
            seed=settings.seed,
            progress=live.report,
            **settings.options,
        )
    except rflcs.Interrupted as interruption:
        return Answer(interruption.result, interrupted=True)
    return Answer(result)
