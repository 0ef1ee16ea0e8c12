"""A registry entry: a solver's name, its claims and where its code is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module, metadata
from typing import Any, Literal

from rflcs.errors import InputError, unknown_name
from rflcs.options import Option, checked, declared_options
from rflcs.outcome import Outcome
from rflcs.problem import PROBLEMS, Problem
from rflcs.source import source_digest


@dataclass(frozen=True)
class Solver:
    """`code` is "module:function" under `rflcs`, imported on first use.

    The function takes a `Pair` and a `Budget` and returns an `Outcome`. Its keyword-only
    parameters are the solver's options. `effort` names the option that fixes how long it works, if
    it otherwise fills whatever time it is given.
    """

    name: str
    problem: Literal["rflcs", "lcs"]
    exact: bool
    code: str
    summary: str
    effort: str | None = None

    @property
    def problems(self) -> tuple[Problem, ...]:
        """The problems that it takes, the default first."""
        return (PROBLEMS[self.problem],)

    @cached_property
    def version(self) -> str:
        """The release, and a digest of the solver's module and of all that it imports."""
        module = self.code.partition(":")[0]
        return f"{metadata.version('rflcs')}+{source_digest(f'rflcs.{module}')}"

    @cached_property
    def function(self) -> Callable[..., Outcome]:
        module, name = self.code.split(":")
        return getattr(import_module(f"rflcs.{module}"), name)

    @cached_property
    def _declared(self) -> dict[str, Option]:
        return declared_options(self.function)

    @property
    def options(self) -> dict[str, Any]:
        """Each option's default."""
        return {name: option.default for name, option in self._declared.items()}

    def plans_by_limit(self, options: Mapping[str, Any]) -> bool:
        """Whether another time limit could change a result that was reached within both."""
        return self.effort is not None and options.get(self.effort) is None

    def check_options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The given options in their canonical form, or an `InputError`."""
        for name in given:
            if name not in self._declared:
                raise InputError(unknown_name(f"{self.name} option", name, self._declared))
        return {name: checked(name, given[name], self._declared[name].annotation) for name in given}
