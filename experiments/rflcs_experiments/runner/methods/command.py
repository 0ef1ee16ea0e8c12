"""A user's program."""

import json
import math
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rflcs import InvalidSolutionError, RflcsError
from rflcs.encoding import Pair
from rflcs_experiments.runner.methods.method import Answer, Attempt, Method, Setting
from rflcs_experiments.runner.methods.replies import Claims, judged


class CommandError(RflcsError):
    """The program ended with a status other than zero."""


@dataclass(frozen=True)
class Command(Method):
    words: tuple[str, ...]
    folder: Path
    claims: Claims

    may_start_processes = True

    @property
    def plans_by_limit(self) -> bool:
        return any("{time_limit}" in word for word in self.words)

    def prepare(self, pair: Pair, setting: Setting) -> Attempt:
        setting.scratch.mkdir(mode=0o700, exist_ok=True)
        path = setting.scratch / "instance.txt"
        path.write_text("".join(" ".join(map(str, s.tolist())) + "\n" for s in (pair.x, pair.y)))
        values = {"instance": path, "time_limit": f"{setting.time_limit:g}", "seed": setting.seed}
        words = list(self.words)
        for name, value in values.items():
            words = [word.replace(f"{{{name}}}", str(value)) for word in words]
        told_limit = setting.time_limit if self.plans_by_limit else math.inf

        def attempt() -> Answer:
            started = time.perf_counter()
            output = self._output(words, path)
            seconds = time.perf_counter() - started
            return judged(_reply(output), pair, self.claims, seconds, told_limit)

        return attempt

    def _output(self, words: list[str], instance: Path) -> str:
        folder = self.folder if self.folder.is_dir() else None  # it may be absent on a cluster
        with instance.open("rb") as stdin:
            ended = subprocess.run(words, stdin=stdin, stdout=subprocess.PIPE, cwd=folder)
        if ended.returncode:
            how = "signal" if ended.returncode < 0 else "status"
            raise CommandError(f"{Path(words[0]).name} ended with {how} {abs(ended.returncode)}")
        return ended.stdout.decode(errors="replace")


def _reply(output: str) -> Any:
    if not output:
        raise InvalidSolutionError("the command printed nothing")
    line = output.strip().rpartition("\n")[2].strip()
    try:
        if line.startswith(("{", "[")):
            return json.loads(line)
        return [int(word) for word in line.replace(",", " ").split()]
    except ValueError:
        raise InvalidSolutionError(
            f"the last line printed is neither symbols nor JSON: {line[:60]!r}"
        ) from None
