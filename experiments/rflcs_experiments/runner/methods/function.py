"""A user's Python function."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from rflcs import clock
from rflcs.encoding import Pair
from rflcs_experiments.runner.methods.method import Answer, Attempt, Method, Setting
from rflcs_experiments.runner.methods.replies import Claims, judged


@dataclass(frozen=True)
class PythonFunction(Method):
    """`module` is a file's path where there is a `source`, which travels with the run."""

    module: str
    source: bytes | None
    function: str
    options: dict[str, Any]
    claims: Claims

    may_start_processes = True

    def prepare(self, pair: Pair, setting: Setting) -> Attempt:
        function = self._load()
        wanted = inspect.signature(function).parameters
        offered = {"time_limit": setting.time_limit, "seed": setting.seed}
        keywords = {name: offered[name] for name in offered if name in wanted} | self.options
        x, y = pair.x.tolist(), pair.y.tolist()

        def attempt() -> Answer:
            started = clock.now()
            reply = function(x, y, **keywords)
            return judged(reply, pair, self.claims, clock.now() - started, setting.time_limit)

        return attempt

    def _load(self) -> Callable[..., Any]:
        if self.source is None:
            return getattr(import_module(self.module), self.function)
        path = Path(self.module)
        sys.path.insert(0, str(path.parent))
        module = ModuleType(path.stem)
        module.__file__ = self.module
        sys.modules.setdefault(path.stem, module)
        exec(compile(self.source, self.module, "exec"), module.__dict__)
        return getattr(module, self.function)
