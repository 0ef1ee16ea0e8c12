"""A user's Python function."""

import inspect
import math
from dataclasses import dataclass
from typing import Any

from rflcs import clock
from rflcs.encoding import Pair
from rflcs_experiments.runner.methods.code import UserCode
from rflcs_experiments.runner.methods.method import Answer, Attempt, Method, Setting
from rflcs_experiments.runner.methods.replies import Claims, judged


@dataclass(frozen=True)
class PythonFunction(Method):
    code: UserCode
    options: dict[str, Any]
    claims: Claims
    plans_by_limit: bool = False

    may_start_processes = True

    def prepare(self, pair: Pair, setting: Setting) -> Attempt:
        function = self.code.load()
        wanted = inspect.signature(function).parameters
        offered = {"time_limit": setting.time_limit, "seed": setting.seed}
        keywords = {name: offered[name] for name in offered if name in wanted} | self.options
        told_limit = setting.time_limit if "time_limit" in wanted else math.inf
        x, y = pair.x.tolist(), pair.y.tolist()

        def attempt() -> Answer:
            started = clock.now()
            reply = function(x, y, **keywords)
            seconds = clock.now() - started
            return judged(reply, pair, self.claims, seconds, told_limit)

        return attempt
