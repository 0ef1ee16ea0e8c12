"""What is left to do, given the experiments and what the record already holds."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.planning.skipping import Size, easier_sizes
from rflcs_experiments.record.experiment import Entry, Experiment, RunKey
from rflcs_experiments.record.history import History, Line
from rflcs_experiments.record.provenance import code_version, versions
from rflcs_experiments.runner.task import Task

_OUT_OF_REACH = ("time_limit", "memory_limit", "skipped")
_RERUN_WORDS = ("failed", "stale", "all")


@dataclass(eq=False)
class _Cell:
    """One solver's runs at one point of one experiment."""

    tasks: list[Task] = field(default_factory=list)
    easier: list["_Cell"] = field(default_factory=list)
    wave: int = 0


class Plan:
    """Work comes in waves, since a point is skipped or not once the easier ones are done."""

    def __init__(
        self,
        experiments: Sequence[Experiment],
        history: History,
        default_memory_limit: float,
        rerun: Sequence[str] = (),
    ) -> None:
        self._history = history
        self._tasks: list[tuple[Task, _Cell]] = []
        for experiment in experiments:
            self._add(experiment, experiment.memory_limit or default_memory_limit)
        self.keys = dict.fromkeys(task.key for task, _ in self._tasks)
        self._outdated = self._lines_to_redo(experiments, rerun)

    def pending(self) -> list[Task]:
        """Every run that is not settled, including those that may yet be skipped."""
        return _distinct(task for task, _ in self._tasks if not self._is_settled(task))

    def waves(self) -> Iterator[tuple[list[Task], list[Task]]]:
        """The tasks to run and those to skip. Store a wave's results before asking for the next."""
        waves = defaultdict(list)
        for task, cell in self._tasks:
            waves[cell.wave].append((task, cell))
        hopeless: set[_Cell] = set()
        for number in sorted(waves):
            cells = {cell for _, cell in waves[number]}
            skipped = {cell for cell in cells if not hopeless.isdisjoint(cell.easier)}
            open_tasks = [(t, cell) for t, cell in waves[number] if not self._is_settled(t)]
            yield (
                _distinct(task for task, cell in open_tasks if cell not in skipped),
                _distinct(task for task, cell in open_tasks if cell in skipped),
            )
            if number + 1 in waves:
                hopeless |= {cell for cell in cells if self._always_hit_limit(cell)}

    def _add(self, experiment: Experiment, memory_limit: float) -> None:
        cells: dict[str, dict[Size, _Cell]] = defaultdict(lambda: defaultdict(_Cell))
        for key, entry, point, _ in experiment.planned():
            task = Task(key, entry.method, point.recipe, entry.time_limit, memory_limit)
            cell = cells[entry.label][point.n, point.alphabet]
            cell.tasks.append(task)
            self._tasks.append((task, cell))
        for entry in experiment.solvers:
            _order(cells[entry.label], entry)

    def _lines_to_redo(
        self, experiments: Sequence[Experiment], rerun: Sequence[str]
    ) -> dict[RunKey, Line]:
        words = {word.lower() for word in rerun}
        solvers = _solver_keys(experiments, words - set(_RERUN_WORDS))
        statuses = {"error", "unavailable"} if "failed" in words else set()
        if self._history.sessions and self._history.sessions[-1].get("versions") != versions():
            statuses.add("unavailable")  # the missing back end may have been installed
        return {
            key: line
            for key, line in self._history.runs.items()
            if "all" in words
            or key.solver in solvers
            or line["status"] in statuses
            or ("stale" in words and line.get("code") != code_version())
        }

    def _is_settled(self, task: Task) -> bool:
        line = self._history.runs.get(task.key)
        if line is None or line is self._outdated.get(task.key):
            return False
        if line["status"] == "time_limit":
            return line.get("limit", 0) >= task.time_limit
        if line["status"] == "memory_limit":
            return line.get("mb_limit", 0) >= task.memory_limit
        return line["status"] != "skipped"

    def _always_hit_limit(self, cell: _Cell) -> bool:
        lines = (self._history.runs.get(task.key) for task in cell.tasks)
        return all(line and line["status"] in _OUT_OF_REACH for line in lines)


def _order(cells: dict[Size, _Cell], entry: Entry) -> None:
    if entry.skip_harder:
        for size, easier in easier_sizes(cells, entry.skip_harder).items():
            cells[size].easier = [cells[other] for other in easier]
            cells[size].wave = max((cell.wave + 1 for cell in cells[size].easier), default=0)


def _distinct(tasks: Iterator[Task]) -> list[Task]:
    """A run that several experiments share is done once, under the most generous limits."""
    by_key: dict[RunKey, Task] = {}
    for task in tasks:
        first = by_key.setdefault(task.key, task)
        if first is not task:
            by_key[task.key] = first._replace(
                time_limit=max(first.time_limit, task.time_limit),
                memory_limit=max(first.memory_limit, task.memory_limit),
            )
    return list(by_key.values())


def _solver_keys(experiments: Sequence[Experiment], names: set[str]) -> set[str]:
    keys = defaultdict(set)
    for entry in (entry for experiment in experiments for entry in experiment.solvers):
        keys[entry.label.lower()].add(entry.key)
        keys[entry.algorithm.lower()].add(entry.key)
    for name in names - keys.keys():
        raise InputError(f"--rerun: {unknown_name('solver', name, [*keys, *_RERUN_WORDS])}")
    return {key for name in names for key in keys[name]}
