"""A command's standard output, of which only the reports and the last line matter."""

import json
import re
from typing import Any

from rflcs import InvalidSolutionError
from rflcs_experiments.runner.methods.reporter import Reporter

_MARK = b"rflcs-report"
_REPORT = re.compile(rb"^" + _MARK + rb"(?: (.*))?$", re.MULTILINE)


class Printed:
    def __init__(self, reporter: Reporter, longest_line: int) -> None:
        self._reporter, self._longest = reporter, longest_line
        self._last: bytes | None = None  # the last whole line that is not blank
        self._open = bytearray()

    def add(self, received: bytes) -> None:
        ended, newline, rest = received.rpartition(b"\n")
        if newline:
            lines, self._open = bytes(self._open) + ended, bytearray()
            for report in _REPORT.findall(lines) if _MARK in lines else ():
                self._reporter(_parsed(report, "a report"))
            self._last = lines.rstrip().rpartition(b"\n")[2] or self._last or b""
        if len(self._open) <= self._longest:
            self._open += rest

    def last_line(self) -> bytes | None:
        """The last that is not blank, if there is one. None: nothing was printed."""
        if self._open.strip() or (self._open and self._last is None):
            return bytes(self._open)
        return self._last

    def reply(self, line: bytes | None) -> Any:
        """What the command means, if that was its last line."""
        if line is None:
            raise InvalidSolutionError("the command printed nothing")
        if len(line) > self._longest:
            raise InvalidSolutionError(f"the last line printed is too long: {line[:60]!r}")
        if report := _REPORT.match(line):
            self._reporter(_parsed(report[1] or b"", "a report"))
            return self._reporter.best_reply
        return _parsed(line, "the last line printed")


def _parsed(line: bytes, what: str) -> Any:
    text = line.decode(errors="replace").strip()
    try:
        if text.startswith(("{", "[")):
            return json.loads(text)
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InvalidSolutionError(f"{what} is neither symbols nor JSON: {text[:60]!r}") from None
