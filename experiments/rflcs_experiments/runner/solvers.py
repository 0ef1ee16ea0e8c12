"""The kinds of solver that a run can time: the library's, and a user's function."""

import inspect
import math
import pickle
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

import rflcs
from rflcs import InputError
from rflcs.encoding import Pair, encode
from rflcs.generate import uniform
from rflcs.problem import KEYWORDS, PROBLEMS, RFLCS, Problem, Segment, problem_of
from rflcs.runtime.source import source_digest
from rflcs_experiments.runner.replies import Answer, Claims, Reporter, check_reply
from rflcs_experiments.runner.user_code import UserCode

_BUDGET_SHARE = 0.9  # of the memory limit: a solver that fills its budget must not be killed
_TINY = encode(uniform(12, 4).x, uniform(12, 4).y)

# The keywords by which a config states a problem, with the values that leave it the RFLCS.
PLAIN_PROBLEM: dict[str, Any] = {
    "at_most": 1,
    "required": [],
    "containing": [],
    "fill": None,
    "reversals": 0,
}


class Case(NamedTuple):
    """An instance as solvers get it."""

    pair: Pair
    instance: str  # its digest
    keywords: Mapping[str, Any] = {}  # of `rflcs.solve`, which state the problem, in codes
    planted: tuple[Segment, ...] = ()


class RunContext(NamedTuple):
    """A run's limits, seed and clock, as its worker sees them."""

    time_limit: float
    memory_limit: float  # megabytes
    seed: int
    scratch: Path  # a folder that is removed even if the run is killed
    reporter: Reporter
    start_meter: Callable[[], None]
    stop_meter: Callable[[int], None]

    def start(self) -> None:
        """Time and memory count from here."""
        self.start_meter()
        self.reporter.start()

    def stop(self, program_bytes: int = 0) -> float:
        """Time and memory count until here, with a program's peak. Returns the seconds."""
        seconds = self.reporter.seconds()
        self.stop_meter(program_bytes)
        return seconds


class Dependencies(NamedTuple):
    """What a config says of the files that a user's solver depends on."""

    words: tuple[str, ...] = ()  # of its command and its options, which may name files
    patterns: tuple[str, ...] | None = None  # its key `depends`


class Method(ABC):
    """A solver with its options, in a form that can be sent to a worker."""

    external = False  # other programs do all its work
    code: UserCode | None = None  # the user's function that it calls
    dependencies: Dependencies | None = None  # of a user's solver

    @property
    def is_own(self) -> bool:
        """Whether it is the user's. Such a solver may start processes, and may ignore its limit."""
        return self.dependencies is not None

    @property
    def problem(self) -> Problem:
        """What it solves unless it is told another problem."""
        return RFLCS

    def problem_on(self, case: Case) -> Problem:
        """What its solutions are verified against."""
        pair = case.pair
        return problem_of(pair.x, pair.y, **case.keywords) if case.keywords else self.problem

    def check_problem(self, problem: Problem) -> None:
        """Raise an `InputError` unless it can be told this problem."""
        raise InputError("a separation is timed on the plain RFLCS only")

    @property
    def version(self) -> str:
        """The `code` of its runs. A stored run with another one is stale."""
        return rflcs.__version__

    @property
    def plans_by_limit(self) -> bool:
        """Whether another time limit could change a run that ended by itself."""
        return False

    @property
    def family(self) -> str | None:
        """Methods of one family share kernels. None if there is nothing to compile."""
        return None

    @property
    def kernels(self) -> str:
        """A name for the kernels that it needs. A worker warms up once for each."""
        return ""

    def warm_up(self) -> None:  # noqa: B027
        """Compile its kernels, or load them from the cache."""

    @abstractmethod
    def solve(self, case: Case, context: RunContext) -> Answer:
        """In a worker: set up, start the clock, solve, stop it, and verify.

        Args:
            case: The instance.
            context: The run's limits, seed and clock.

        Returns:
            The verified answer.

        Raises:
            BaseException: Whatever the solver raises. It is stored as the run's error.
        """


class NoSolver(Method):
    """Solves nothing. Its run serves to make an instance, and so to learn that one's digest."""

    def solve(self, case: Case, context: RunContext) -> Answer:
        context.start()
        return Answer("time_limit", seconds=context.stop())


@dataclass(frozen=True)
class LibrarySolver(Method):
    """A solver that `rflcs solvers` lists."""

    name: str
    options: dict[str, Any]

    @property
    def problem(self) -> Problem:
        return rflcs.get_solver(self.name).default

    @property
    def version(self) -> str:
        return rflcs.get_solver(self.name).version

    @property
    def plans_by_limit(self) -> bool:
        return rflcs.get_solver(self.name).plans_by_limit(self.options)

    @property
    def family(self) -> str:
        package = rflcs.get_solver(self.name).module.split(".")[0]
        return "lagrangian" if package == "auto" else package

    @property
    def kernels(self) -> str:
        """An option that is a quantity chooses no other kernels."""
        choices = {k: v for k, v in self.options.items() if type(v) not in (int, float)}
        return f"{self.name} {choices}"

    def check_problem(self, problem: Problem) -> None:
        rflcs.get_solver(self.name).check_problem(problem)

    def warm_up(self) -> None:
        rflcs.warm_up(self.name, **self.options)

    def solve(self, case: Case, context: RunContext) -> Answer:
        context.start()
        result = rflcs.solve(
            case.pair.x,
            case.pair.y,
            self.name,
            time_limit=context.time_limit,
            memory_limit=_BUDGET_SHARE * context.memory_limit,
            seed=context.seed,
            progress=context.reporter.progress,
            on_solution=context.reporter.on_solution,
            **case.keywords,
            **self.options,
        )
        context.stop()
        seconds = result.seconds
        if seconds < context.time_limit:  # a plain call would not have kept a journal
            seconds -= context.reporter.sending_seconds
        if result.subsequence is None:
            bound = None if result.status == "infeasible" else result.upper_bound
            return Answer(result.status, seconds, None, bound, result.stats)
        length, bound = result.length, result.upper_bound
        return Answer(result.status, seconds, length, bound, result.stats, result.matches)


@dataclass(frozen=True)
class Separation(Method):
    """One separation on random weights (5.2.3), which has a time and no length."""

    routine: Any

    @property
    def version(self) -> str:
        return f"{rflcs.__version__}+{source_digest('rflcs.polyhedral.separation')}"

    @property
    def family(self) -> str:
        return "polyhedral"

    @property
    def kernels(self) -> str:
        return f"separation {self.routine}"

    def warm_up(self) -> None:
        self._time(_TINY, 0)

    def solve(self, case: Case, context: RunContext) -> Answer:
        context.start()
        seconds = self._time(case.pair, context.seed)
        context.stop()
        return Answer("feasible", seconds)

    def _time(self, pair: Pair, seed: int) -> float:
        from rflcs.polyhedral.separation import time_separation  # most workers never need it

        return time_separation(pair.x, pair.y, self.routine, seed=seed)


class PythonFunction(Method):
    """A user's Python function.

    Args:
        code: The function.
        options: Its keyword arguments.
        claims: Its problem, and whether it is exact.
        parameters: The names of the function's parameters, or None if it may take any.
        plans_by_limit: Whether it takes the time limit.
        depends: The patterns of the config's key.

    Raises:
        InputError: An option cannot be pickled.
    """

    code: UserCode

    def __init__(
        self,
        code: UserCode,
        options: dict[str, Any],
        claims: Claims,
        parameters: Collection[str] | None = None,
        plans_by_limit: bool = False,
        depends: tuple[str, ...] | None = None,
    ) -> None:
        self._told = {name for name in KEYWORDS if parameters is None or name in parameters}
        self._told -= options.keys()
        self.code = code
        self.claims = claims
        self.dependencies = Dependencies(tuple(_texts_in(options)), depends)
        self._plans_by_limit = plans_by_limit
        try:
            # An option may be a live function too, which only a worker may load.
            self._pickled_options = cloudpickle.dumps(options)
        except Exception as error:
            raise InputError(f"an option cannot be sent to the process of a run: {error}") from None

    @property
    def options(self) -> dict[str, Any]:
        return pickle.loads(self._pickled_options)

    @property
    def problem(self) -> Problem:
        return PROBLEMS[self.claims.problem]

    @property
    def plans_by_limit(self) -> bool:
        return self._plans_by_limit

    def check_problem(self, problem: Problem) -> None:
        for name in problem.keywords:
            if name not in self._told:
                function = self.code.function
                raise InputError(f"{function} needs a parameter {name}, to be told the problem")

    def solve(self, case: Case, context: RunContext) -> Answer:
        function = self.code.load()
        keywords = _supplied_keywords(function, case, context) | self.options
        x, y = case.pair.x.tolist(), case.pair.y.tolist()
        context.start()
        reply = _exhaust_iterators(function(x, y, **keywords))
        seconds = context.stop()
        if reply is None:
            reply = context.reporter.best_reply
        told_limit = context.time_limit if "time_limit" in keywords else math.inf
        problem = self.problem_on(case)
        return check_reply(reply, case.pair, problem, self.claims.exact, seconds, told_limit)


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _texts_in(item)


def _supplied_keywords(
    function: Callable[..., Any], case: Case, context: RunContext
) -> dict[str, Any]:
    """The problem, and those of `time_limit`, `seed` and `report` that the function names."""
    parameters = inspect.signature(function).parameters
    offered: dict[str, Any] = {"time_limit": context.time_limit, "seed": context.seed}
    if report := parameters.get("report"):
        # One with a default such as `False` or "log.txt" means something else by the name.
        default = report.default
        if default is report.empty or default is None or callable(default):
            offered["report"] = context.reporter
    for name, value in PLAIN_PROBLEM.items():
        if name in parameters and parameters[name].default is inspect.Parameter.empty:
            offered[name] = deepcopy(value)
    wanted = {name: offered[name] for name in offered.keys() & parameters}
    return wanted | deepcopy(dict(case.keywords))  # the function may change what it gets


def _exhaust_iterators(reply: Any) -> Any:
    """A lazy reply does its work only when it is read, and that belongs on the clock."""
    if isinstance(reply, Mapping):
        return {key: _exhaust_iterators(value) for key, value in reply.items()}
    return list(reply) if isinstance(reply, Iterator) else reply
