"""One run as it is sent to a worker, with the recipe from which the worker makes its instance."""

import hashlib
import inspect
import json
import random
import zlib
from collections.abc import Mapping, Sized
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np

from rflcs import InputError, Instance
from rflcs.encoding import Pair, encode
from rflcs.generate import GENERATORS
from rflcs.instance import symbols_of
from rflcs.problem import Segment, problem_of, typed_problem
from rflcs.result import plain
from rflcs_experiments.record.provenance import excerpt, machine_id, scrubbed
from rflcs_experiments.record.runs import Line, RunKey
from rflcs_experiments.runner.replies import Fields
from rflcs_experiments.runner.solvers import Case, Method
from rflcs_experiments.runner.user_code import UserCode

SUPPLIED = ("seed", "run", "rng")  # the parameters of a generator that the harness fills in

_MAX_ERROR_LENGTH = 400


@dataclass(frozen=True)
class Generated:
    """The recipe of instances from one of the library's generators."""

    generator: str
    parameters: tuple[tuple[str, Any], ...]

    def make(self, seed: int, run: int, problem: Mapping[str, Any]) -> Case:
        """The instance for an experiment's seed and a run's number, with the config's problem."""
        parameters = dict(self.parameters)
        made = GENERATORS[self.generator](**parameters, seed=seed, run=run)
        pair = Pair(np.asarray(made.x), np.asarray(made.y), parameters["alphabet"])
        return Case(pair, digest(pair), typed_problem(problem, pair.x, pair.y), made.planted)


@dataclass(frozen=True)
class OwnGenerated:
    """The recipe of instances from a user's function. Any source of randomness is seeded for it."""

    key: str  # the point's
    code: UserCode = field(compare=False)
    parameters: dict[str, Any] = field(compare=False)

    def make(self, seed: int, run: int, problem: Mapping[str, Any]) -> Case:
        """As `Generated.make`."""
        function = self.code.load()
        _, _, parameters_digest = self.key.partition("/")
        instance_seed = zlib.crc32(json.dumps([parameters_digest, seed, run]).encode())
        random.seed(instance_seed)
        np.random.seed(instance_seed)  # noqa: NPY002
        wanted = inspect.signature(function).parameters
        offered = {
            "seed": seed if "run" in wanted else instance_seed,
            "run": run,
            "rng": np.random.default_rng(instance_seed),
        }
        supplied = {name: offered[name] for name in offered if name in wanted}
        made = function(**self.parameters, **supplied)
        if isinstance(made, Instance):
            return Given.of(made).make(seed, run, problem)
        is_pair = isinstance(made, tuple | list | np.ndarray) and len(made) == 2
        if not is_pair or not all(isinstance(sequence, Sized) for sequence in made):
            raise InputError(f"a generator returns two sequences, not {excerpt(repr(made))}")
        return Given.of(Instance(*made)).make(seed, run, problem)


@dataclass(frozen=True, eq=False)
class Given:
    """The recipe of a file's instance: its sequences, so that a cluster needs no shared disk."""

    pair: Pair
    symbols: list[Any]  # by their codes
    fill: list[Any] | None = None
    planted: tuple[Segment, ...] = ()

    @classmethod
    def of(cls, instance: Instance) -> Self:
        pair = encode(symbols_of(instance.x), symbols_of(instance.y))
        both = [*instance.x, *instance.y]
        _, firsts = np.unique(np.concatenate((pair.x, pair.y)), return_index=True)
        fill = None if instance.fill is None else list(instance.fill)
        return cls(pair, [plain(both[at]) for at in firsts], fill, instance.planted)

    @property
    def digest(self) -> str:
        """The instance's. The symbols that a file offers for filling are part of it."""
        if self.fill is None:
            return digest(self.pair)
        return digest(self.pair, self._coded(self.fill))

    def make(self, seed: int, run: int, problem: Mapping[str, Any]) -> Case:
        """As `Generated.make`."""
        own = {} if self.fill is None else {"fill": self.fill}
        keywords = typed_problem({**own, **problem}, self.symbols, ())
        coded = {name: self._coded(value) for name, value in keywords.items()}
        return Case(self.pair, self.digest, coded, self.planted)

    def _coded(self, value: Any) -> Any:
        """A keyword's value with codes for its symbols. New symbols get the codes that follow."""
        if not isinstance(value, list | dict):
            return value
        symbols = dict.fromkeys([*self.symbols, *value])
        code_of = {symbol: code for code, symbol in enumerate(symbols)}
        if isinstance(value, list):
            return [code_of[symbol] for symbol in value]
        return {code_of[symbol]: limit for symbol, limit in value.items()}


@dataclass(frozen=True, eq=False)
class Made:
    """An instance that a user's generator has made in another worker."""

    case: Case

    def make(self, seed: int, run: int, problem: Mapping[str, Any]) -> Case:
        """As `Generated.make`."""
        return self.case


Recipe: TypeAlias = Generated | OwnGenerated | Given | Made


def digest(pair: Pair, *more: list[int]) -> str:
    """Name an instance by its content.

    Args:
        pair: The encoded sequences.
        more: Any other codes that belong to it.

    Returns:
        The twelve hexadecimal digits of the column `instance`.
    """
    hashed = hashlib.sha256(str(len(pair.x)).encode())
    for sequence in (pair.x, pair.y):
        hashed.update(sequence.astype("<i4", copy=False).data)
    for codes in more:
        hashed.update(str(sorted(codes)).encode())
    return hashed.hexdigest()[:12]


class Task(NamedTuple):
    """All that a worker needs to do one run."""

    key: RunKey
    method: Method
    recipe: Recipe
    time_limit: float
    memory_limit: float  # megabytes
    witness_above: int | None = None  # a solution longer than this is stored too
    problem: str = "{}"  # the keywords that the config gives, as JSON
    folder: Path = Path("/")  # the config's

    @property
    def solver_seed(self) -> int:
        """The same for all solvers of an instance. It has 31 bits, so any program can take it."""
        return zlib.crc32(f"{self.key.point} {self.key.seed} {self.key.run}".encode()) >> 1

    @property
    def home(self) -> Path:
        """The config's folder, or the current one on a cluster's node that lacks it."""
        return self.folder if self.folder.is_dir() else Path.cwd()

    @property
    def generator(self) -> UserCode | None:
        """The user's function that makes its instance, if one does."""
        return self.recipe.code if isinstance(self.recipe, OwnGenerated) else None

    @property
    def instance_key(self) -> tuple[object, ...]:
        """The same for the tasks that have the same instance and problem."""
        return self.recipe, self.key.seed, self.key.run, self.problem

    def make_case(self) -> Case:
        """Make its instance, and check its problem against that."""
        case = self.recipe.make(self.key.seed, self.key.run, json.loads(self.problem))
        if case.keywords:
            problem_of(case.pair.x, case.pair.y, **case.keywords)
        return case

    def line(self, status: str, **fields: Any) -> Line:
        """The run as the record stores it. Fields that are None are left out."""
        if fields.get("error"):
            fields["error"] = " ".join(scrubbed(fields["error"]).split())[:_MAX_ERROR_LENGTH]
        return {
            **self.key._asdict(),
            "status": status,
            **{name: value for name, value in fields.items() if value is not None},
            "limit": self.time_limit,
            "mb_limit": self.memory_limit,
            "machine": machine_id(),
            "code": self.method.version,
        }


class Request(NamedTuple):
    """What a worker is asked to do for a task."""

    step: Literal["warm up", "generate", "run"]
    task: Task


class Response(NamedTuple):
    """A worker's answer to a `Request`."""

    fields: Fields
    is_spent: bool  # the run has left something behind, so the worker must be replaced
