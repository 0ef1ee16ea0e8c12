"""What identifies a run, and what limits it. Workers import this, so it needs no pydantic."""

from typing import Any, NamedTuple, TypeAlias

Line: TypeAlias = dict[str, Any]  # of the record

PROVED = ("optimal", "infeasible")
FINISHED = (*PROVED, "feasible")

_HANDOVER_SECONDS, _HANDOVER_SHARE = 0.1, 0.02


class RunKey(NamedTuple):
    """A solver on an instance, in any experiment and under any limits."""

    solver: str
    point: str
    seed: int
    run: int

    @property
    def is_own(self) -> bool:
        """Whether a user's solver or generator takes part."""
        return self.has_own_solver or "@" in self.point

    @property
    def has_own_solver(self) -> bool:
        return "@" in self.solver

    @property
    def generator(self) -> str:
        """The key of the point's generator."""
        return self.point.partition("/")[0]


def key_of(line: Line) -> RunKey:
    """The key of a run's line."""
    return RunKey(line["solver"], line["point"], line["seed"], line["run"])


class Limits(NamedTuple):
    """The time and the memory that a run may use."""

    seconds: float
    megabytes: float
    states_memory: bool  # if not, `megabytes` is only a share of the machine


def last_moment(time_limit: float) -> float:
    """The seconds by which a user's solver must have handed over what it had at its limit."""
    return time_limit * (1 + _HANDOVER_SHARE) + _HANDOVER_SECONDS
