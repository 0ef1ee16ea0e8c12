"""One invocation: store the plan, do what is left of it, and keep each result at once."""

import sys
import threading
from collections.abc import Sequence
from contextlib import ExitStack, closing
from typing import NamedTuple

from rflcs_experiments.planning.estimate import Estimate, estimate
from rflcs_experiments.planning.outputs import OutputWatch, with_stored_keys
from rflcs_experiments.planning.plan import Plan, identity, task_of
from rflcs_experiments.planning.progress import ProgressBar
from rflcs_experiments.record.experiment import Experiment, PlannedRun
from rflcs_experiments.record.history import FORMAT, History, Line, key_of
from rflcs_experiments.record.provenance import describe_session
from rflcs_experiments.record.store import Store
from rflcs_experiments.runner.backends import Capacity, Execute, local_backend, local_capacity
from rflcs_experiments.runner.cluster import connect

_MOST_REASONS = 20


class Request(NamedTuple):
    experiments: Sequence[Experiment]
    jobs: int | None = None
    scheduler: str | None = None
    rerun: Sequence[str] = ()

    def local_capacity(self) -> Capacity:
        limits = [experiment.memory_limit or 0 for experiment in self.experiments]
        return local_capacity(self.jobs, max(limits))

    def plan(self, history: History, capacity: Capacity) -> Plan:
        experiments = [with_stored_keys(experiment, history) for experiment in self.experiments]
        return Plan(experiments, history, capacity.memory_limit, self.rerun)

    def estimate(self, history: History) -> Estimate:
        capacity = self.local_capacity()
        jobs = (self.jobs or 1) if self.scheduler else capacity.jobs
        return estimate(self.plan(history, capacity), jobs)


class Session:
    def __init__(self, request: Request, store: Store) -> None:
        self._request, self._store = request, store
        self._watching = threading.Lock()
        self._under_way: dict[object, PlannedRun] = {}
        self.done: set[object] = set()
        self.experiments: Sequence[Experiment] = ()
        self.planned = 0

    def run(self) -> None:
        with ExitStack() as stack:
            if self._request.scheduler:
                cluster = stack.enter_context(connect(self._request.scheduler))
                self._run(cluster.execute, cluster.capacity, workers=cluster.machines)
                return
            capacity = self._request.local_capacity()
            if capacity.jobs < (self._request.jobs or 0):
                tell(f"only {capacity.jobs} job(s) fit in memory")
            self._run(stack.enter_context(local_backend(capacity.jobs)), capacity)

    def _run(self, execute: Execute, capacity: Capacity, **described: object) -> None:
        self._plan = plan = self._request.plan(self._store.history, capacity)
        waiting = plan.open_runs()
        if waiting:
            _announce(estimate(plan, capacity.jobs))
        self.experiments, self.planned = plan.experiments, len(set(map(identity, plan.runs)))
        self._store_plan(jobs=capacity.jobs, memory_limit=capacity.memory_limit, **described)
        if not waiting:
            return
        self._outputs = OutputWatch([entry for e in plan.experiments for entry in e.solvers])
        with closing(ProgressBar(plan, waiting)) as self._bar:
            try:
                for runs, skipped in plan.waves():
                    self._under_way = {identity(run): run for run in runs}
                    self._bar.settle(
                        (r for r in skipped if identity(r) not in self._under_way), done=False
                    )
                    if runs:
                        execute(list(map(task_of, runs)), self._keep)
                self._bar.settle(filter(plan.line_of, waiting), done=False)
            finally:  # a run that was cut short may have written too
                for key in {run.key.solver for run in self._under_way.values()}:
                    self._note_outputs(key)

    def _store_plan(self, **settings: object) -> None:
        session = describe_session(profile=self.experiments[0].profile, **settings)
        self._store.append({"format": FORMAT, "session": session})
        for experiment in self.experiments:
            stored = experiment.stored()
            if stored != self._store.history.experiments.get(experiment.name):
                self._store.append({"experiment": stored})

    def _keep(self, line: Line) -> None:
        run = self._under_way[key_of(line), line["limit"], line["mb_limit"]]
        redo = {"redo": len(self._store.history.sessions)} if self._plan.redoes(run) else {}
        self._store.append(line | redo)
        self.done.add(identity(run))
        self._note_outputs(run.key.solver)
        self._bar.settle([run], done=True)

    def _note_outputs(self, solver_key: str) -> None:
        with self._watching:
            for name in self._outputs.after_run_of(solver_key):
                if name not in self._store.history.outputs:
                    self._store.append({"output": name})
                    tell(f"a command writes to {name}, so changes to that file redo no runs")


def _announce(work: Estimate) -> None:
    for reason in work.reasons[:_MOST_REASONS]:
        tell(reason)
    if more := work.reasons[_MOST_REASONS:]:
        tell(f"and {len(more):,} more such, which --dry-run lists")
    pace = f": {work.expectation()}" if work.foretold else f" with {work.jobs} job(s)"
    tell(f"{work.to_do:,} run(s) to do{pace}; a solver's first use compiles it")


def tell(message: str) -> None:
    sys.stdout.flush()
    print(f"rflcs: {message}", file=sys.stderr)
