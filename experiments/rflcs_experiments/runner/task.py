"""One run, as it is sent to a worker."""

import zlib
from typing import Any, NamedTuple

from rflcs_experiments.config.recipes import Recipe
from rflcs_experiments.record.experiment import RunKey
from rflcs_experiments.record.history import Line
from rflcs_experiments.record.privacy import scrubbed
from rflcs_experiments.record.provenance import code_version, machine_id
from rflcs_experiments.runner.methods.method import Method

_MAX_ERROR_LENGTH = 400


class Task(NamedTuple):
    key: RunKey
    method: Method
    recipe: Recipe
    time_limit: float
    memory_limit: float
    witness_above: int | None = None  # a solution longer than this is stored too

    @property
    def solver_seed(self) -> int:
        """Of 31 bits, which any program can take, and the same for all solvers of an instance."""
        return zlib.crc32(f"{self.key.point} {self.key.seed} {self.key.run}".encode()) >> 1

    def line(self, status: str, **fields: Any) -> Line:
        """The run as the record stores it."""
        if fields.get("error"):
            fields["error"] = scrubbed(" ".join(fields["error"].split()))[:_MAX_ERROR_LENGTH]
        return {
            **self.key._asdict(),
            "status": status,
            **{name: value for name, value in fields.items() if value is not None},
            "limit": self.time_limit,
            "mb_limit": self.memory_limit,
            "machine": machine_id(),
            "code": code_version(),
        }
