"""What the runner needs from anything that it times."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeAlias

from rflcs.encoding import Pair
from rflcs_experiments.runner.methods.replies import Answer
from rflcs_experiments.runner.methods.reporter import Reporter


class Setting(NamedTuple):
    time_limit: float
    memory_limit: float  # megabytes
    seed: int
    scratch: Path  # a folder to make if needed; it is removed even if the run is killed
    reporter: Reporter
    stop_meter: Callable[[], None]  # CPU time and memory count until this, or the attempt's end


Attempt: TypeAlias = Callable[[], Answer]


class Method(ABC):
    alone = True  # it starts no processes
    external = False  # other programs do its work
    repeatable = False  # a run is known to leave nothing behind, so it may be done twice

    @property
    def problem(self) -> str:
        return "rflcs"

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
