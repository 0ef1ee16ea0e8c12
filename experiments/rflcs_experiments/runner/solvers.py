"""The kinds of solver that a run can time: the library's, and a user's function or command."""

import inspect
import json
import math
import os
import pickle
import re
import select
import subprocess
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle

import rflcs
from rflcs import InputError, InvalidSolutionError, Result, RflcsError
from rflcs.background import Background
from rflcs.encoding import Pair, encode
from rflcs.generate import uniform
from rflcs.problem import KEYWORDS, PROBLEMS, RFLCS, Problem, Segment, problem_of
from rflcs.source import source_digest
from rflcs_experiments.runner.replies import Answer, Claims, Reporter, check_reply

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

_READ_BYTES = 2**20  # at least what a pipe holds
_LINE_BYTES, _LINE_BYTES_PER_SYMBOL = 2**24, 64  # the longest reply that a command may print
_LATE_OUTPUT_SECONDS = 0.2
_REPORT_MARK = b"rflcs-report"
_REPORT_LINE = re.compile(rb"^" + _REPORT_MARK + rb"(?: (.*))?$", re.MULTILINE)


class Case(NamedTuple):
    """An instance as solvers get it."""

    pair: Pair
    instance: str  # its digest
    keywords: Mapping[str, Any] = {}  # of `rflcs.solve`, which state the problem, in codes
    planted: tuple[Segment, ...] = ()


class RunContext(NamedTuple):
    """A run's limits, seed and clock, as its own process sees them."""

    time_limit: float
    memory_limit: float  # megabytes
    seed: int
    scratch: Path  # a folder to make if needed; it is removed even if the run is killed
    reporter: Reporter
    start_meter: Callable[[], None]
    stop_meter: Callable[[], None]

    def start(self) -> None:
        """Time and memory count from here."""
        self.start_meter()
        self.reporter.start()

    def stop(self) -> float:
        """Time and memory count until here. Returns the seconds since the start."""
        seconds = self.reporter.seconds()
        self.stop_meter()
        return seconds


class Method(ABC):
    """A solver with its options, in a form that can be sent to a worker."""

    starts_processes = False  # if it may, their memory is looked for too
    external = False  # other programs do all its work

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

    def warm_up(self) -> None:  # noqa: B027
        """Compile its kernels, once, in the worker from which its runs are forked."""

    @abstractmethod
    def solve(self, case: Case, context: RunContext) -> Answer:
        """In the run's own process: set up, start the clock, solve, stop it, and verify.

        Args:
            case: The instance.
            context: The run's limits, seed and clock.

        Returns:
            The verified answer.

        Raises:
            BaseException: Whatever the solver raises. The supervisor stores it as the run's error.
        """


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
        return rflcs.get_solver(self.name).module.split(".")[0]

    def check_problem(self, problem: Problem) -> None:
        rflcs.get_solver(self.name).check_problem(problem)

    def warm_up(self) -> None:
        rflcs.warm_up(self.name, **self.options)

    def solve(self, case: Case, context: RunContext) -> Answer:
        # A forked process faults in each page that it first touches: keep that off the clock.
        with suppress(RflcsError):
            quiet = context._replace(time_limit=0.01, reporter=Reporter(lambda _: None))
            self._call(case._replace(pair=_TINY), quiet)
        context.start()
        result = self._call(case, context)
        context.stop()
        if result.subsequence is None:
            bound = None if result.status == "infeasible" else result.upper_bound
            return Answer(result.status, result.seconds, None, bound, result.stats)
        return Answer(
            result.status,
            result.seconds,
            result.length,
            result.upper_bound,
            result.stats,
            result.matches,
        )

    def _call(self, case: Case, context: RunContext) -> Result:
        return rflcs.solve(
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

    def warm_up(self) -> None:
        self._time(_TINY, 0)

    def solve(self, case: Case, context: RunContext) -> Answer:
        self.warm_up()  # again after the fork, for its page faults
        context.start()
        seconds = self._time(case.pair, context.seed)
        context.stop()
        return Answer("feasible", seconds)

    def _time(self, pair: Pair, seed: int) -> float:
        from rflcs.polyhedral.separation import time_separation  # most workers never need it

        return time_separation(pair.x, pair.y, self.routine, seed=seed)


def _import_folders() -> tuple[str, ...]:
    """Where this process imports from, apart from its installation: a script's folder, say."""
    folders = (Path(os.path.abspath(entry)) for entry in sys.path)
    libraries = [Path(prefix, sys.platlibdir) for prefix in (sys.prefix, sys.base_prefix)]
    return tuple(str(f) for f in folders if not any(map(f.is_relative_to, libraries)))


@dataclass(frozen=True)
class UserCode:
    """A user's solver or generator, in a form that can be sent to the process that calls it.

    Attributes:
        module: The path of a file if there is a `source`, or else an importable name.
        function: The function's name there.
        source: The file's content, so that a cluster needs no shared disk.
        pickled: A live function, such as a notebook's, in place of the others.
        folders: Added to `sys.path`, so that it can import what it could where it was named.
    """

    module: str
    function: str
    source: bytes | None = field(default=None, repr=False)
    pickled: bytes | None = field(default=None, repr=False)
    folders: tuple[str, ...] = field(default_factory=_import_folders, repr=False, compare=False)

    def load(self) -> Callable[..., Any]:
        """Import the function. This changes `sys.path` and `sys.modules`: call it in a child."""
        sys.path[:0] = [folder for folder in self.folders if folder not in sys.path]
        if self.pickled is not None:
            return _unpickle_function(self.pickled)
        if self.source is None:
            return getattr(import_module(self.module), self.function)
        path = Path(self.module)
        sys.path.insert(0, str(path.parent))
        module = ModuleType(path.stem)
        module.__file__ = self.module
        sys.modules.setdefault(path.stem, module)
        exec(compile(self.source, self.module, "exec"), module.__dict__)
        return getattr(module, self.function)


def _unpickle_function(pickled: bytes) -> Callable[..., Any]:
    function = pickle.loads(pickled)
    names = getattr(function, "__globals__", {})
    if names.get("__name__") == "__main__":  # a pool that it starts looks its helpers up there
        sys.modules["__main__"] = ModuleType("__main__")
        vars(sys.modules["__main__"]).update(names)
    return function


class PythonFunction(Method):
    """A user's Python function.

    Args:
        code: The function.
        options: Its keyword arguments.
        claims: Its problem, and whether it is exact.
        parameters: The names of the function's parameters, or None if it may take any.
        plans_by_limit: Whether it takes the time limit.

    Raises:
        InputError: An option cannot be pickled.
    """

    starts_processes = True

    def __init__(
        self,
        code: UserCode,
        options: dict[str, Any],
        claims: Claims,
        parameters: Collection[str] | None = None,
        plans_by_limit: bool = False,
    ) -> None:
        self._told = {name for name in KEYWORDS if parameters is None or name in parameters}
        self._told -= options.keys()
        self.code, self.claims, self._plans_by_limit = code, claims, plans_by_limit
        try:
            # An option may be a live function too, which only the run's own process may load.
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
        for name in (name for name in problem.keywords if name not in self._told):
            raise InputError(
                f"{self.code.function} needs a parameter {name}, to be told the problem"
            )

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
            offered[name] = value
    return {name: offered[name] for name in offered.keys() & parameters} | dict(case.keywords)


def _exhaust_iterators(reply: Any) -> Any:
    """A lazy reply does its work only when it is read, and that belongs on the clock."""
    if isinstance(reply, Mapping):
        return {key: _exhaust_iterators(value) for key, value in reply.items()}
    return list(reply) if isinstance(reply, Iterator) else reply


class CommandError(RflcsError):
    """A user's program ended with a status other than zero."""


@dataclass(frozen=True)
class Command(Method):
    """A user's program: its `words`, with blanks such as {seed}, and the `folder` to run it in."""

    words: tuple[str, ...]
    folder: Path
    claims: Claims

    starts_processes = True
    external = True

    @property
    def problem(self) -> Problem:
        return PROBLEMS[self.claims.problem]

    @property
    def plans_by_limit(self) -> bool:
        return any("{time_limit}" in word for word in self.words)

    def check_problem(self, problem: Problem) -> None:
        for name in problem.keywords:
            if not any(f"{{{name}}}" in word for word in self.words):
                raise InputError(f"the command needs {{{name}}}, to be told the problem")

    def solve(self, case: Case, context: RunContext) -> Answer:
        pair, problem, exact = case.pair, self.problem_on(case), self.claims.exact
        context.scratch.mkdir(mode=0o700, exist_ok=True)
        path = context.scratch / "instance.txt"
        path.write_text("".join(" ".join(map(str, s.tolist())) + "\n" for s in (pair.x, pair.y)))
        blanks = {"instance": path, "time_limit": f"{context.time_limit:g}", "seed": context.seed}
        for name, value in (PLAIN_PROBLEM | dict(case.keywords)).items():
            blanks[name] = json.dumps(value, separators=(",", ":"))
        words = list(self.words)
        for name, value in blanks.items():
            words = [word.replace(f"{{{name}}}", str(value)) for word in words]

        output = CommandOutput(context.reporter, _LINE_BYTES + _LINE_BYTES_PER_SYMBOL * len(pair.x))
        pipe, seconds = self._run_until_exit(words, path, output, context)
        line = output.last_line()
        told_limit = context.time_limit if self.plans_by_limit else math.inf
        # The reply may still be on its way through a filter such as `tee`.
        with suppress(InvalidSolutionError):
            if output.read_to_end(pipe, _LATE_OUTPUT_SECONDS) and output.last_line() != line:
                later = context.reporter.seconds()
                reply = output.reply(output.last_line())
                return check_reply(reply, pair, problem, exact, later, told_limit)
        return check_reply(output.reply(line), pair, problem, exact, seconds, told_limit)

    def _run_until_exit(
        self, words: list[str], instance: Path, output: "CommandOutput", context: RunContext
    ) -> tuple[int, float]:
        """Returns the pipe of its output and its seconds.

        A process that it leaves behind may keep that pipe open, so a thread waits for the exit.
        """
        folder = self.folder if self.folder.is_dir() else None  # it may be absent on a cluster
        pipe, stdout = os.pipe()
        exited, running = os.pipe()

        def run() -> tuple[int, float]:
            try:
                with instance.open("rb") as stdin:
                    context.start()
                    code = subprocess.call(words, stdin=stdin, stdout=stdout, cwd=folder)
                    return code, context.stop()
            finally:
                os.close(stdout)
                os.close(running)

        waiter = Background(run, "rflcs-command")
        waiter.start()
        while exited not in select.select([pipe, exited], [], [])[0]:
            output.add(os.read(pipe, _READ_BYTES))
        if select.select([pipe], [], [], 0)[0]:
            output.add(os.read(pipe, _READ_BYTES))
        waiter.ends_within(None)
        code, seconds = waiter.result()
        if code:
            how = "signal" if code < 0 else "status"
            raise CommandError(f"{Path(words[0]).name} ended with {how} {abs(code)}")
        return pipe, seconds


class CommandOutput:
    """A command's standard output. Its reports are passed on, and only its last line is kept."""

    def __init__(self, reporter: Reporter, longest_line: int) -> None:
        self._reporter, self._longest_line = reporter, longest_line
        self._last: bytes | None = None  # the last whole line that is not blank
        self._unfinished = bytearray()

    def add(self, received: bytes) -> None:
        ended, newline, rest = received.rpartition(b"\n")
        if newline:
            lines, self._unfinished = bytes(self._unfinished) + ended, bytearray()
            if _REPORT_MARK in lines:  # far quicker than the pattern, on a flood of output
                for report in _REPORT_LINE.findall(lines):
                    self._reporter(_parse_line(report, "a report"))
            self._last = lines.rstrip().rpartition(b"\n")[2] or self._last or b""
        if len(self._unfinished) <= self._longest_line:
            self._unfinished += rest

    def read_to_end(self, pipe: int, seconds: float) -> bool:
        """Returns whether the pipe came to its end within so many seconds."""
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0 and select.select([pipe], [], [], left)[0]:
            if not (received := os.read(pipe, _READ_BYTES)):
                return True
            self.add(received)
        return False

    def last_line(self) -> bytes | None:
        """The last that is not blank, if there is one. None if nothing was printed."""
        if self._unfinished.strip() or (self._unfinished and self._last is None):
            return bytes(self._unfinished)
        return self._last

    def reply(self, line: bytes | None) -> Any:
        """The command's reply, if that was its last line."""
        if line is None:
            raise InvalidSolutionError("the command printed nothing")
        if len(line) > self._longest_line:
            raise InvalidSolutionError(f"the last line printed is too long: {line[:60]!r}")
        if report := _REPORT_LINE.match(line):
            self._reporter(_parse_line(report[1] or b"", "a report"))
            return self._reporter.best_reply
        return _parse_line(line, "the last line printed")


def _parse_line(line: bytes, what: str) -> Any:
    text = line.decode(errors="replace").strip()
    try:
        if text.startswith(("{", "[")):
            return json.loads(text)
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InvalidSolutionError(f"{what} is neither symbols nor JSON: {text[:60]!r}") from None
