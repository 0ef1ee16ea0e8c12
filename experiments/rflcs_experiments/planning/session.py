"""One invocation: store the plan, do what is left of it, and keep each result at once."""

import sys
import threading
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple

from tqdm import tqdm

from rflcs_experiments.planning.plan import Plan
from rflcs_experiments.record.experiment import Experiment, RunKey
from rflcs_experiments.record.history import FORMAT, History, Line, key_of
from rflcs_experiments.record.provenance import describe_session
from rflcs_experiments.record.store import Store
from rflcs_experiments.runner.backends import Capacity, Execute, local_backend, local_capacity
from rflcs_experiments.runner.cluster import connect


class Request(NamedTuple):
    experiments: Sequence[Experiment]
    jobs: int | None = None
    scheduler: str | None = None
    rerun: Sequence[str] = ()

    def local_capacity(self) -> Capacity:
        limits = [experiment.memory_limit or 0 for experiment in self.experiments]
        return local_capacity(self.jobs, max(limits))

    def plan(self, history: History, capacity: Capacity) -> Plan:
        return Plan(self.experiments, history, capacity.memory_limit, self.rerun)


class Session:
    def __init__(self, request: Request, store: Store) -> None:
        self._request, self._store = request, store
        self._counting = threading.Lock()
        self.done: set[RunKey] = set()
        self.planned: list[RunKey] = []

    def run(self) -> None:
        with ExitStack() as stack:
            if self._request.scheduler:
                cluster = stack.enter_context(connect(self._request.scheduler))
                self._run(cluster.execute, cluster.capacity, workers=cluster.machines)
                return
            capacity = self._request.local_capacity()
            if capacity.jobs < (self._request.jobs or 0):
                print(f"rflcs: only {capacity.jobs} job(s) fit in memory", file=sys.stderr)
            self._run(stack.enter_context(local_backend(capacity.jobs)), capacity)

    def _run(self, execute: Execute, capacity: Capacity, **described: object) -> None:
        plan = self._request.plan(self._store.history, capacity)
        self.planned = list(plan.keys)
        self._waiting = {task.key for task in plan.pending()}
        self._store_plan(jobs=capacity.jobs, memory_limit=capacity.memory_limit, **described)
        if self._waiting:
            print(
                f"rflcs: {len(self._waiting):,} run(s) to do with {capacity.jobs} job(s); "
                "a solver's first use compiles it",
                file=sys.stderr,
            )
        with _progress_bar(len(self._waiting)) as self._bar:
            for tasks, skipped in plan.waves():
                for task in skipped:
                    if task.key not in self._store.history.runs:
                        self._keep(task.line("skipped"))
                    self._count(task.key)
                if tasks:
                    execute(tasks, self._keep)

    def _store_plan(self, **settings: object) -> None:
        profile = self._request.experiments[0].profile
        session = describe_session(profile=profile, **settings)
        self._store.append({"format": FORMAT, "session": session})
        for experiment in self._request.experiments:
            stored = experiment.stored()
            if stored != self._store.history.experiments.get(experiment.name):
                self._store.append({"experiment": stored})

    def _keep(self, line: Line) -> None:
        self._store.append(line)
        self.done.add(key_of(line))
        self._count(key_of(line))

    def _count(self, key: RunKey) -> None:
        with self._counting:
            if key in self._waiting:
                self._waiting.remove(key)
                self._bar.update()


def _progress_bar(total: int) -> "tqdm[Any]":
    # A log file gets a line now and then, not ten a second.
    interval = 0.2 if sys.stderr.isatty() else 30
    return tqdm(
        total=total,
        unit="run",
        smoothing=0,
        miniters=1,
        mininterval=interval,
        maxinterval=interval,
        disable=not total,
    )
