"""A user's Python function."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rflcs.encoding import Pair
from rflcs_experiments.runner.methods.code import UserCode
from rflcs_experiments.runner.methods.method import Attempt, Method, Setting
from rflcs_experiments.runner.methods.replies import Answer, Claims, evaluated, judged


@dataclass(frozen=True)
class PythonFunction(Method):
    code: UserCode
    options: dict[str, Any]
    claims: Claims
    plans_by_limit: bool = False

    alone = False

    @property
    def problem(self) -> str:
        return self.claims.problem

    def prepare(self, pair: Pair, setting: Setting) -> Attempt:
        function, reporter = self.code.load(), setting.reporter
        keywords = _wanted(function, setting) | self.options
        told_limit = setting.time_limit if "time_limit" in keywords else math.inf
        x, y = pair.x.tolist(), pair.y.tolist()

        def attempt() -> Answer:
            reporter.start()
            reply = evaluated(function(x, y, **keywords))
            seconds = reporter.seconds()
            setting.stop_meter()
            reply = reporter.best_reply if reply is None else reply
            return judged(reply, pair, self.claims, seconds, told_limit)

        return attempt


def _wanted(function: Callable[..., Any], setting: Setting) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters
    offered: dict[str, Any] = {"time_limit": setting.time_limit, "seed": setting.seed}
    if report := parameters.get("report"):
        # One with a default such as `False` or "log.txt" means something else by the name.
        default = report.default
        if default is report.empty or default is None or callable(default):
            offered["report"] = setting.reporter
    return {name: value for name, value in offered.items() if name in parameters}
