"""A user's Python function."""

import inspect
import math
import pickle
from collections.abc import Callable
from dataclasses import InitVar, dataclass, field
from typing import Any

import cloudpickle

from rflcs import InputError
from rflcs.encoding import Pair
from rflcs_experiments.runner.methods.code import UserCode
from rflcs_experiments.runner.methods.method import Attempt, Method, Setting
from rflcs_experiments.runner.methods.replies import Answer, Claims, evaluated, judged


@dataclass(frozen=True)
class PythonFunction(Method):
    code: UserCode
    given_options: InitVar[dict[str, Any]]
    claims: Claims
    plans_by_limit: bool = False
    pickled_options: bytes = field(init=False, repr=False)

    alone = False

    def __post_init__(self, given_options: dict[str, Any]) -> None:
        """An option may be a live function too, which only the run's own process may load."""
        try:
            object.__setattr__(self, "pickled_options", cloudpickle.dumps(given_options))
        except Exception as error:
            raise InputError(f"an option cannot be sent to the process of a run: {error}") from None

    @property
    def options(self) -> dict[str, Any]:
        return pickle.loads(self.pickled_options)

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
