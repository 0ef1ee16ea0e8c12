"""A user's program as a solver: starting it, and reading its reports and its reply.

A *report* is a line that the program prints on the way, with a solution or a bound. Its *reply* is
its last line. The `Answer` is what the harness makes of them, once they are verified.
"""

import json
import math
import os
import re
import threading
from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from rflcs import InputError, InvalidSolutionError, RflcsError
from rflcs.problem import PROBLEMS, Problem
from rflcs.runtime.background import Background
from rflcs_experiments.record.provenance import excerpt
from rflcs_experiments.record.runs import last_moment
from rflcs_experiments.runner import system
from rflcs_experiments.runner.keeper import kill
from rflcs_experiments.runner.replies import Answer, Claims, Reporter, check_reply
from rflcs_experiments.runner.solvers import PLAIN_PROBLEM, Case, Dependencies, Method, RunContext

_READ_BYTES = 2**16  # what a pipe holds
_LINE_BYTES, _LINE_BYTES_PER_SYMBOL = 2**24, 64  # the longest reply that a command may print
_KEPT_LINES = 8  # among which a solution is looked for, if the last may be its length
_LATE_OUTPUT_SECONDS = 0.2
_KILL_SECONDS = 2.0
_EXIT_MARK = b"\0rflcs-exit\0"  # written into the program's output when it exits
_REPORT_MARK = b"rflcs-report"
_REPORT_LINE = re.compile(rb"^" + _REPORT_MARK + rb"(?: (.*?))?\r?$", re.MULTILINE)


class CommandError(RflcsError):
    """A user's program ended with a status other than zero."""


@dataclass(frozen=True)
class Command(Method):
    """A user's program: its `words`, with placeholders such as {seed}, and its `folder`."""

    words: tuple[str, ...]
    folder: Path
    claims: Claims
    depends: tuple[str, ...] | None = None

    external = True

    @property
    def dependencies(self) -> Dependencies:  # type: ignore[override]
        return Dependencies(self.words, self.depends)

    @property
    def problem(self) -> Problem:
        return PROBLEMS[self.claims.problem]

    @property
    def plans_by_limit(self) -> bool:
        """Whether it is told its limit, so that another limit could change its result."""
        return any("{time_limit}" in word for word in self.words)

    def check_problem(self, problem: Problem) -> None:
        for name in problem.keywords:
            if not any(f"{{{name}}}" in word for word in self.words):
                raise InputError(f"the command needs {{{name}}}, to be told the problem")

    def solve(self, case: Case, context: RunContext) -> Answer:
        instance = context.scratch / "instance.txt"
        lines = (" ".join(map(str, sequence.tolist())) for sequence in (case.pair.x, case.pair.y))
        instance.unlink(missing_ok=True)  # To overwrite the last run's may wait for the disk.
        instance.write_text("\n".join(lines) + "\n", newline="\n")
        words = self._filled_words(instance, case, context)
        folder = self.folder if self.folder.is_dir() else None  # it may be absent on a cluster
        longest_line = _LINE_BYTES + _LINE_BYTES_PER_SYMBOL * len(case.pair.x)
        output = CommandOutput(context.reporter, longest_line)
        end = _Execution(words, instance, folder, output, context).run()

        def answer(tail: Tail, seconds: float) -> Answer:
            knows_limit = end.was_stopped or self.plans_by_limit
            limit = context.time_limit if knows_limit else math.inf
            problem = self.problem_on(case)
            reply = output.reply(tail)
            return check_reply(reply, case.pair, problem, self.claims.exact, seconds, limit)

        if end.was_stopped or end.was_killed:
            # A program that died of the signal may have been in the middle of a line.
            exited_cleanly = end.code == 0
            tail = output.tail(whole_lines=not exited_cleanly)
            # Its last line from before the signal may be part of a log, and no reply.
            printed_after_signal = tail.seconds >= context.time_limit
            is_meant_as_reply = printed_after_signal or exited_cleanly
            if end.was_stopped and is_meant_as_reply and _is_reply(tail):
                return answer(tail, max(tail.seconds, context.time_limit))
            return Answer("time_limit", end.seconds)
        if end.code:
            how = "signal" if end.code < 0 else "status"
            raise CommandError(f"{Path(words[0]).name} ended with {how} {abs(end.code)}")
        # The reply may have been on its way through a filter such as `tee`.
        tail = output.tail()
        if end.output_ended and tail.lines != end.tail_at_exit.lines:
            with suppress(InvalidSolutionError):
                return answer(tail, max(tail.seconds, end.seconds))
        return answer(end.tail_at_exit, end.seconds)

    def _filled_words(self, instance: Path, case: Case, context: RunContext) -> list[str]:
        fillings = {
            "instance": str(instance),
            "time_limit": f"{context.time_limit:.15g}",
            "seed": str(context.seed),
        }
        for name, value in (PLAIN_PROBLEM | dict(case.keywords)).items():
            fillings[name] = json.dumps(value, separators=(",", ":"))
        words = list(self.words)
        for name, text in fillings.items():
            words = [word.replace(f"{{{name}}}", text) for word in words]
        return words


class Tail(NamedTuple):
    """The last few lines of an output, up to the last that is not blank, and when that came."""

    lines: tuple[bytes, ...]
    seconds: float


class _End(NamedTuple):
    """How a program ended."""

    code: int
    seconds: float
    was_stopped: bool  # by SIGTERM, at its limit
    was_killed: bool
    tail_at_exit: Tail
    output_ended: bool  # by itself: no process that the program left behind kept it open


class _Execution:
    """One run of a program. A thread waits for its exit, and another reads its output."""

    def __init__(
        self,
        words: list[str],
        stdin: Path,
        folder: Path | None,
        output: "CommandOutput",
        context: RunContext,
    ) -> None:
        self._output = output
        self._context = context
        self._cutoff = last_moment(context.time_limit)
        self._tail_at_exit = output.tail()
        self._pipe, self._stdout = os.pipe()
        self._run_program = system.prepare_program(words, stdin, self._stdout, folder)

    def run(self) -> _End:
        reader = Background(self._read, "rflcs-output")
        waiter = Background(self._run_and_mark_exit, "rflcs-command")
        reader.start()
        self._context.start()
        waiter.start()

        was_stopped = False
        if not waiter.ends_within(self._left_until(self._context.time_limit)):
            was_stopped = system.ask_descendants_to_stop()
        was_killed = not waiter.ends_within(self._left_until(self._cutoff))
        left = self._left_until(self._cutoff)
        output_ended = reader.ends_within(min(left, _LATE_OUTPUT_SECONDS))
        if was_killed or not output_ended:
            kill(system.descendants(os.getpid()))
        waiter.ends_within(None)
        if reader.ends_within(_KILL_SECONDS):
            reader.result()
        code, seconds = waiter.result()
        return _End(code, seconds, was_stopped, was_killed, self._tail_at_exit, output_ended)

    def _left_until(self, seconds: float) -> float:
        left = seconds - self._context.reporter.seconds()
        return min(max(0, left), threading.TIMEOUT_MAX)

    def _run_and_mark_exit(self) -> tuple[int, float]:
        """Run the program to its end, and return its exit status and its seconds."""
        try:
            code, peak = self._run_program()
            seconds = self._context.stop(peak)
            with suppress(OSError):  # the reader may have failed
                os.write(self._stdout, _EXIT_MARK)
            return code, seconds
        finally:
            os.close(self._stdout)

    def _read(self) -> None:
        """A process that the program leaves behind may keep the pipe open, and write to it."""
        try:
            while received := os.read(self._pipe, _READ_BYTES):
                before, has_exited, after = received.partition(_EXIT_MARK)
                self._output.add(before)
                if has_exited:
                    self._tail_at_exit = self._output.tail()
                    self._output.add(after)
        finally:
            os.close(self._pipe)


class CommandOutput:
    """A command's standard output. Its reports are passed on, and only its last lines are kept."""

    def __init__(self, reporter: Reporter, longest_line: int) -> None:
        self._reporter = reporter
        self._longest_line = longest_line
        self._lines: deque[bytes] = deque(maxlen=_KEPT_LINES)
        self._unfinished = bytearray()
        self._tail_of_whole_lines = Tail((), 0)
        self._seconds = 0.0  # when anything last came

    def add(self, received: bytes) -> None:
        if not received:
            return
        self._seconds = self._reporter.seconds()
        ended, newline, rest = received.rpartition(b"\n")
        if newline:
            self._add_lines(bytes(self._unfinished) + ended)
            self._unfinished = bytearray()
        if len(self._unfinished) <= self._longest_line:
            self._unfinished += rest

    def _add_lines(self, text: bytes) -> None:
        if _REPORT_MARK in text:  # far quicker than the pattern, on a flood of output
            for report in _REPORT_LINE.findall(text):
                self._reporter(_parse_line(report, "a report"))
        printed = text.rstrip()
        self._lines.extend(printed.rsplit(b"\n", _KEPT_LINES))
        if printed or not self._tail_of_whole_lines.lines:
            self._tail_of_whole_lines = Tail(tuple(self._lines), self._seconds)

    def tail(self, whole_lines: bool = False) -> Tail:
        """With `whole_lines`, a last line that has no newline yet is left out."""
        unfinished = bytes(self._unfinished)
        is_all_there_is = unfinished and not self._lines
        if not whole_lines and (unfinished.strip() or is_all_there_is):
            return Tail((*self._lines, unfinished), self._seconds)
        return self._tail_of_whole_lines

    def reply(self, tail: Tail) -> Any:
        """The command's reply, if its output ended with that tail."""
        if not tail.lines:
            raise InvalidSolutionError("the command printed nothing")
        *earlier, line = tail.lines
        if len(line) > self._longest_line:
            start = excerpt(line[:_READ_BYTES].decode(errors="replace"))
            raise InvalidSolutionError(f"the last line printed is too long: {start!r}")
        if report := _REPORT_LINE.match(line):
            self._reporter(_parse_line(report[1] or b"", "a report"))
            return self._reporter.best_reply
        if _is_length_of_a_solution(line.strip(), earlier):
            raise InvalidSolutionError(
                f"the last line printed, {int(line)}, is the length of a solution before it: "
                f"print the solution last, or [{int(line)}] for that one symbol"
            )
        return _parse_line(line, "the last line printed")


def _is_length_of_a_solution(line: bytes, earlier: list[bytes]) -> bool:
    """Whether a line is one number, and an earlier one lists that many symbols or pairs."""
    if not line.isdigit() or len(line) > 12 or not earlier:
        return False
    length = int(line)
    previous = earlier[-1].strip()
    # Many lines of a log hold no number or one, so for these lengths only the line before counts.
    if length == 0:
        return previous in (b"", b"[]")
    if length == 1:
        return previous.strip(b"[]").isdigit() and previous != line
    for text in earlier:
        count = len(re.findall(rb"\d+", text))
        has_pairs = re.search(rb"[\[(]\d+, ?\d+[\])]", text)
        if count == length or (has_pairs and count == 2 * length):
            return True
    return False


def _is_reply(tail: Tail) -> bool:
    """Whether its last line has the form of one, and is no message such as "stopping"."""
    line = tail.lines[-1] if tail.lines else b""
    with suppress(InvalidSolutionError):
        _parse_line(line, "")
        return bool(line.strip())
    return False


def _parse_line(line: bytes, what: str) -> Any:
    text = line.decode(errors="replace").strip()
    try:
        if text.startswith(("{", "[")) or text == "null":
            return json.loads(text)
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        message = f"{what} is neither symbols nor JSON: {excerpt(text)!r}"
        raise InvalidSolutionError(message) from None
