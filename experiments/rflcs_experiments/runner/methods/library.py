"""The library's solvers, and its separation routines on their own."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import rflcs
from rflcs.encoding import Pair, encode
from rflcs.generate import uniform
from rflcs_experiments.runner.methods.method import Attempt, Method, Setting
from rflcs_experiments.runner.methods.replies import Answer
from rflcs_experiments.runner.methods.reporter import Reporter

_BUDGET_SHARE = 0.9  # a solver that fills its budget must stay under the hard limit
_TINY = encode(uniform(12, 4).x, uniform(12, 4).y)


@dataclass(frozen=True)
class LibrarySolver(Method):
    name: str
    options: dict[str, Any]
    repeatable = True

    @property
    def problem(self) -> str:
        return rflcs.get_solver(self.name).problem

    @property
    def plans_by_limit(self) -> bool:
        return rflcs.get_solver(self.name).plans_by_limit(self.options)

    @property
    def family(self) -> str:
        return rflcs.get_solver(self.name).code.split(":")[0].split(".")[0]

    def warm_up(self) -> None:
        rflcs.warm_up(self.name, **self.options)

    def prepare(self, pair: Pair, setting: Setting) -> Attempt:
        # A forked process faults in each page that it first touches: keep that off the clock.
        with suppress(rflcs.RflcsError):
            self._solve(_TINY, setting._replace(time_limit=0.01, reporter=Reporter(lambda _: None)))
        return lambda: self._solve(pair, setting)

    def _solve(self, pair: Pair, setting: Setting) -> Answer:
        setting.reporter.start()
        result = rflcs.solve(
            pair.x,
            pair.y,
            self.name,
            time_limit=setting.time_limit,
            memory_limit=_BUDGET_SHARE * setting.memory_limit,
            seed=setting.seed,
            progress=setting.reporter.progress,
            on_solution=setting.reporter.keep,
            **self.options,
        )
        return Answer(
            result.status,
            result.seconds,
            result.length,
            result.upper_bound,
            result.stats,
            result.matches,
        )


@dataclass(frozen=True)
class Separation(Method):
    """One separation on random weights (5.2.3), which has a time and no length."""

    routine: Any
    repeatable = True

    @property
    def family(self) -> str:
        return "polyhedral"

    def warm_up(self) -> None:
        self._time(_TINY, 0)

    def prepare(self, pair: Pair, setting: Setting) -> Attempt:
        self.warm_up()
        return lambda: self._time(pair, setting.seed)

    def _time(self, pair: Pair, seed: int) -> Answer:
        from rflcs.polyhedral.separation import time_separation

        return Answer("feasible", time_separation(pair.x, pair.y, self.routine, seed=seed))
