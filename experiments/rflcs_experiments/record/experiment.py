"""A resolved experiment: explicit points and solvers, in the form that the record stores."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, TypeAlias

from pydantic import BaseModel, Field

MAX_PLANNED_RUNS = 1_000_000

SkipRule: TypeAlias = Literal["smaller-alphabet", "larger-alphabet", "larger-n"]


class RunKey(NamedTuple):
    """What makes two runs the same, in any experiment."""

    solver: str
    point: str
    seed: int
    run: int


class Point(BaseModel):
    """A generator's arguments, or one file. `recipe` makes its instances and is not stored."""

    key: str
    n: int
    alphabet: int
    reps: int | None = None
    source: str | None = None
    recipe: Any = Field(None, exclude=True)


class Entry(BaseModel):
    """A solver as an experiment uses it. `method` runs it and is not stored."""

    label: str
    key: str
    algorithm: str
    problem: str
    exact: bool
    options: dict[str, Any]
    time_limit: float
    skip_harder: SkipRule | None = None
    points: list[int]  # indices into the experiment's points
    method: Any = Field(None, exclude=True)


class PlannedRun(NamedTuple):
    key: RunKey
    entry: Entry
    point: Point
    number: int  # among the instances with this n and alphabet


class Experiment(BaseModel):
    name: str
    title: str
    description: str = ""
    profile: str
    runs: int
    seed: int
    time_limit: float
    memory_limit: float | None = None
    planned_runs: int
    points: list[Point]
    solvers: list[Entry]
    figures: list[dict[str, Any]]
    tables: list[dict[str, Any]]

    def stored(self) -> dict[str, Any]:
        stored = self.model_dump(mode="json")
        stored["points"] = [point.model_dump(exclude_none=True) for point in self.points]
        return stored

    def planned(self) -> Iterator[PlannedRun]:
        """Every run, with those on one instance next to each other."""
        covered = [(entry, set(entry.points)) for entry in self.solvers]
        numbered: Counter[tuple[int, int]] = Counter()
        for index, point in enumerate(self.points):
            entries = [entry for entry, indices in covered if index in indices]
            first = numbered[point.n, point.alphabet]
            numbered[point.n, point.alphabet] += self.runs
            for run in range(self.runs):
                for entry in entries:
                    key = RunKey(entry.key, point.key, self.seed, run)
                    yield PlannedRun(key, entry, point, first + run)
