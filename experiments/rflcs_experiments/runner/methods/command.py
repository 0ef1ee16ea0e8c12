"""A user's program."""

import math
import os
import select
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from rflcs import InvalidSolutionError, RflcsError
from rflcs.background import Background
from rflcs.encoding import Pair
from rflcs_experiments.runner.methods.method import Attempt, Method, Setting
from rflcs_experiments.runner.methods.printed import Printed
from rflcs_experiments.runner.methods.replies import Answer, Claims, judged

_READ_BYTES = 2**20  # at least what a pipe holds
_LINE_BYTES, _LINE_BYTES_PER_SYMBOL = 2**24, 64
_STRAGGLER_SECONDS = 0.2


class CommandError(RflcsError):
    """The program ended with a status other than zero."""


@dataclass(frozen=True)
class Command(Method):
    words: tuple[str, ...]
    folder: Path
    claims: Claims

    alone = False
    external = True

    @property
    def problem(self) -> str:
        return self.claims.problem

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
        return lambda: self._attempt(words, path, pair, setting)

    def _attempt(self, words: list[str], instance: Path, pair: Pair, setting: Setting) -> Answer:
        folder = self.folder if self.folder.is_dir() else None  # it may be absent on a cluster
        told_limit = setting.time_limit if self.plans_by_limit else math.inf
        printed = Printed(setting.reporter, _LINE_BYTES + _LINE_BYTES_PER_SYMBOL * len(pair.x))
        output, seconds = _read_until_exit(words, instance, folder, printed, setting)
        line = printed.last_line()
        # The reply may still be on its way through a filter such as `tee`.
        with suppress(InvalidSolutionError):
            if _read_the_rest(output, printed) and printed.last_line() != line:
                later = setting.reporter.seconds()
                reply = printed.reply(printed.last_line())
                return judged(reply, pair, self.claims, later, told_limit)
        return judged(printed.reply(line), pair, self.claims, seconds, told_limit)


def _read_until_exit(
    words: list[str], instance: Path, folder: Path | None, printed: Printed, setting: Setting
) -> tuple[int, float]:
    """Returns its output, which what it leaves behind may keep open, and its seconds."""
    (output, theirs), (exited, announce) = os.pipe(), os.pipe()

    def timed() -> tuple[int, float]:
        try:
            with instance.open("rb") as stdin:
                setting.reporter.start()
                code = subprocess.call(words, stdin=stdin, stdout=theirs, cwd=folder)
                return code, setting.reporter.seconds()
        finally:
            setting.stop_meter()
            os.close(theirs)
            os.close(announce)

    command = Background(timed, "rflcs-command")
    command.start()
    while exited not in select.select([output, exited], [], [])[0]:
        _read(output, printed)
    if select.select([output], [], [], 0)[0]:
        _read(output, printed)
    command.ends_within(None)
    code, seconds = command.result()
    if code:
        how = "signal" if code < 0 else "status"
        raise CommandError(f"{Path(words[0]).name} ended with {how} {abs(code)}")
    return output, seconds


def _read_the_rest(output: int, printed: Printed) -> bool:
    """Returns whether the output came to its end soon."""
    deadline = time.monotonic() + _STRAGGLER_SECONDS
    while (left := deadline - time.monotonic()) > 0 and select.select([output], [], [], left)[0]:
        if not _read(output, printed):
            return True
    return False


def _read(output: int, printed: Printed) -> bool:
    received = os.read(output, _READ_BYTES)
    printed.add(received)
    return bool(received)
