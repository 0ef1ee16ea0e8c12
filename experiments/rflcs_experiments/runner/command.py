"""A user's program as a solver: starting it, and reading its reports and its reply."""

import json
import math
import os
import re
import resource
import select
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rflcs import InputError, InvalidSolutionError, RflcsError
from rflcs.background import Background
from rflcs.problem import PROBLEMS, Problem
from rflcs_experiments.record.provenance import excerpt
from rflcs_experiments.runner.measurement import peak_bytes
from rflcs_experiments.runner.processes import adopt_orphans
from rflcs_experiments.runner.replies import Answer, Claims, Reporter, check_reply
from rflcs_experiments.runner.solvers import PLAIN_PROBLEM, Case, Method, RunContext

_READ_BYTES = 2**20  # at least what a pipe holds
_LINE_BYTES, _LINE_BYTES_PER_SYMBOL = 2**24, 64  # the longest reply that a command may print
_LATE_OUTPUT_SECONDS = 0.2
_REPORT_MARK = b"rflcs-report"
_REPORT_LINE = re.compile(rb"^" + _REPORT_MARK + rb"(?: (.*))?$", re.MULTILINE)

# Linux starts a program's peak memory at the size of the process that it was forked from, and a
# run's process is large. So a small shell forks it and is killed, and the run's process adopts it.
_LAUNCHER = """(
    read -r pid _ </proc/self/stat; echo $pid; read -r _
    exec "$@" <"$0"
); :"""


class CommandError(RflcsError):
    """A user's program ended with a status other than zero."""


@dataclass(frozen=True)
class Command(Method):
    """A user's program: its `words`, with blanks such as {seed}, and the `folder` to run it in."""

    words: tuple[str, ...]
    folder: Path
    claims: Claims

    starts_processes = True
    external = True
    package = ""

    @property
    def problem(self) -> Problem:
        return PROBLEMS[self.claims.problem]

    @property
    def plans_by_limit(self) -> bool:
        return any("{time_limit}" in word for word in self.words)

    def check_problem(self, problem: Problem) -> None:
        for name in problem.keywords:
            if not any(f"{{{name}}}" in word for word in self.words):
                raise InputError(f"the command needs {{{name}}}, to be told the problem")

    def solve(self, case: Case, context: RunContext) -> Answer:
        pair, problem, exact = case.pair, self.problem_on(case), self.claims.exact
        context.scratch.mkdir(mode=0o700, exist_ok=True)
        path = context.scratch / "instance.txt"
        path.write_text("".join(" ".join(map(str, s.tolist())) + "\n" for s in (pair.x, pair.y)))
        blanks = {"instance": path, "time_limit": f"{context.time_limit:g}", "seed": context.seed}
        for name, value in (PLAIN_PROBLEM | dict(case.keywords)).items():
            blanks[name] = json.dumps(value, separators=(",", ":"))
        words = list(self.words)
        for name, value in blanks.items():
            words = [word.replace(f"{{{name}}}", str(value)) for word in words]

        output = CommandOutput(context.reporter, _LINE_BYTES + _LINE_BYTES_PER_SYMBOL * len(pair.x))
        pipe, seconds = self._run_until_exit(words, path, output, context)
        line = output.last_line()
        told_limit = context.time_limit if self.plans_by_limit else math.inf
        # The reply may still be on its way through a filter such as `tee`.
        with suppress(InvalidSolutionError):
            if output.read_to_end(pipe, _LATE_OUTPUT_SECONDS) and output.last_line() != line:
                later = context.reporter.seconds()
                reply = output.reply(output.last_line())
                return check_reply(reply, pair, problem, exact, later, told_limit)
        return check_reply(output.reply(line), pair, problem, exact, seconds, told_limit)

    def _run_until_exit(
        self, words: list[str], instance: Path, output: "CommandOutput", context: RunContext
    ) -> tuple[int, float]:
        """Returns the pipe of its output and its seconds.

        A process that it leaves behind may keep that pipe open, so a thread waits for the exit.
        """
        folder = self.folder if self.folder.is_dir() else None  # it may be absent on a cluster
        pipe, stdout = os.pipe()
        exited, running = os.pipe()
        call = _prepare_call(words, instance, folder, pipe, stdout)

        def run() -> tuple[int, float]:
            try:
                context.start()
                code, peak = call()
                return code, context.stop(peak)
            finally:
                os.close(stdout)
                os.close(running)

        waiter = Background(run, "rflcs-command")
        waiter.start()
        while exited not in select.select([pipe, exited], [], [])[0]:
            output.add(os.read(pipe, _READ_BYTES))
        if select.select([pipe], [], [], 0)[0]:
            output.add(os.read(pipe, _READ_BYTES))
        waiter.ends_within(None)
        code, seconds = waiter.result()
        if code:
            how = "signal" if code < 0 else "status"
            raise CommandError(f"{Path(words[0]).name} ended with {how} {abs(code)}")
        return pipe, seconds


def _prepare_call(
    words: list[str], stdin: Path, folder: Path | None, pipe: int, stdout: int
) -> Callable[[], tuple[int, int]]:
    """A function that runs the program, and returns its exit code and its peak in bytes."""
    if sys.platform != "linux":

        def call_directly() -> tuple[int, int]:
            with stdin.open("rb") as file:
                code = subprocess.call(words, stdin=file, stdout=stdout, cwd=folder)
            return code, peak_bytes(resource.getrusage(resource.RUSAGE_CHILDREN))

        return call_directly
    gate, opener = os.pipe()
    adopt_orphans()
    launcher = ["/bin/sh", "-c", _LAUNCHER, str(stdin), *words]
    with subprocess.Popen(launcher, stdin=gate, stdout=stdout, cwd=folder) as shell:
        pid = int(os.read(pipe, _READ_BYTES))
        shell.kill()
    adopt_orphans(False)  # what the program leaves behind is the supervisor's to count

    def call() -> tuple[int, int]:
        os.write(opener, b"\n")
        _, status, usage = os.wait4(pid, 0)
        return os.waitstatus_to_exitcode(status), peak_bytes(usage)

    return call


class CommandOutput:
    """A command's standard output. Its reports are passed on, and only its last line is kept."""

    def __init__(self, reporter: Reporter, longest_line: int) -> None:
        self._reporter, self._longest_line = reporter, longest_line
        self._last: bytes | None = None  # the last whole line that is not blank
        self._unfinished = bytearray()

    def add(self, received: bytes) -> None:
        ended, newline, rest = received.rpartition(b"\n")
        if newline:
            lines, self._unfinished = bytes(self._unfinished) + ended, bytearray()
            if _REPORT_MARK in lines:  # far quicker than the pattern, on a flood of output
                for report in _REPORT_LINE.findall(lines):
                    self._reporter(_parse_line(report, "a report"))
            self._last = lines.rstrip().rpartition(b"\n")[2] or self._last or b""
        if len(self._unfinished) <= self._longest_line:
            self._unfinished += rest

    def read_to_end(self, pipe: int, seconds: float) -> bool:
        """Returns whether the pipe came to its end within so many seconds."""
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0 and select.select([pipe], [], [], left)[0]:
            if not (received := os.read(pipe, _READ_BYTES)):
                return True
            self.add(received)
        return False

    def last_line(self) -> bytes | None:
        """The last that is not blank, if there is one. None if nothing was printed."""
        if self._unfinished.strip() or (self._unfinished and self._last is None):
            return bytes(self._unfinished)
        return self._last

    def reply(self, line: bytes | None) -> Any:
        """The command's reply, if that was its last line."""
        if line is None:
            raise InvalidSolutionError("the command printed nothing")
        if len(line) > self._longest_line:
            start = excerpt(line[:_READ_BYTES].decode(errors="replace"))
            raise InvalidSolutionError(f"the last line printed is too long: {start!r}")
        if report := _REPORT_LINE.match(line):
            self._reporter(_parse_line(report[1] or b"", "a report"))
            return self._reporter.best_reply
        return _parse_line(line, "the last line printed")


def _parse_line(line: bytes, what: str) -> Any:
    text = line.decode(errors="replace").strip()
    try:
        if text.startswith(("{", "[")) or text == "null":
            return json.loads(text)
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        message = f"{what} is neither symbols nor JSON: {excerpt(text)!r}"
        raise InvalidSolutionError(message) from None
