"""What the runner needs from anything that it times."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from rflcs.encoding import Pair


class Setting(NamedTuple):
    time_limit: float
    memory_limit: float  # megabytes
    seed: int
    scratch: Path  # a folder to make if needed; it is removed even if the run is killed


class Answer(NamedTuple):
    status: str
    seconds: float
    length: int | None = None
    upper_bound: int | None = None
    stats: dict[str, Any] | None = None
    matches: Any = None


Attempt: TypeAlias = Callable[[], Answer]


class Method(ABC):
    may_start_processes = False

    @property
    def plans_by_limit(self) -> bool:
        """Whether another time limit could change a run that ended by itself."""
        return False

    @property
    def family(self) -> str | None:
        """Methods of one family share kernels. None: there is nothing to compile."""
        return None

    def warm_up(self) -> None:  # noqa: B027
        """Compile, once, in the process from which runs are forked."""

    @abstractmethod
    def prepare(self, pair: Pair, setting: Setting) -> Attempt:
        """In the run's own process, do what stays outside its limits and return the rest."""
