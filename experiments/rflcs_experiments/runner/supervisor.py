"""Forks a child for one run, and holds it to its limits."""

import os
import pickle
import resource
import select
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import psutil

from rflcs.encoding import Pair
from rflcs.memory import MEGABYTE
from rflcs_experiments.runner.child import SET_UP_SECONDS, Gauges, attempt, rounded
from rflcs_experiments.runner.lifeline import describe_exit, die_with, kill_group
from rflcs_experiments.runner.task import Task

_POLL_SECONDS = 0.02
_KEPT_OUTPUT_BYTES = 200


class Supervisor:
    def __init__(self, task: Task) -> None:
        self._task, self._gauges = task, Gauges()
        self._reply = self._output = b""
        self._peak_mb: float = 0
        self._offspring: set[psutil.Process] = set()

    def run(self, pair: Pair, scratch: Path, private: list[int]) -> dict[str, Any]:
        """The fields of the run's line. The child closes the `private` file descriptors."""
        replies, outputs, lifeline = os.pipe(), os.pipe(), os.pipe()
        ours, theirs = (replies[0], outputs[0], lifeline[1]), (replies[1], outputs[1], lifeline[0])
        self._pid = os.fork()
        if self._pid == 0:
            _close(*ours, *private)
            self._be_child(pair, scratch, *theirs)
        _close(*theirs)
        try:
            verdict = self._watch(replies[0], outputs[0])
        finally:
            exit_code = self._end_child()
            _close(*ours)
        return self._completed(verdict or self._own_reply(exit_code))

    def _be_child(
        self, pair: Pair, scratch: Path, reply: int, output: int, lifeline: int
    ) -> NoReturn:
        try:
            os.setpgid(0, 0)
            die_with(lifeline)
            os.dup2(output, 1)
            os.dup2(output, 2)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            fields = attempt(self._task, pair, scratch, self._gauges)
            sys.stdout.flush()
            os.write(reply, pickle.dumps(fields))
        finally:
            os._exit(0)

    def _watch(self, replies: int, outputs: int) -> dict[str, Any] | None:
        """Wait for the reply or the child's end. Returns fields only if it broke a limit."""
        watched, next_check = [replies, outputs], time.monotonic() + _POLL_SECONDS
        while True:
            ready = select.select(watched, [], [], max(0, next_check - time.monotonic()))[0]
            if outputs in ready and not self._keep_output(outputs):
                watched.remove(outputs)
            if replies in ready:
                self._reply = os.read(replies, 2**16)
                return None
            if time.monotonic() >= next_check:
                with suppress(psutil.Error):
                    child = psutil.Process(self._pid)
                    if child.status() == psutil.STATUS_ZOMBIE:  # its own child holds the pipe
                        if select.select([replies], [], [], 0)[0]:
                            continue
                        return None
                    self._peak_mb = max(self._peak_mb, self._bytes_in_use(child) / MEGABYTE)
                if verdict := self._broken_limit():
                    return verdict
                next_check = time.monotonic() + _POLL_SECONDS

    def _keep_output(self, outputs: int) -> bool:
        more = os.read(outputs, 2**16)
        self._output = (self._output + more)[-_KEPT_OUTPUT_BYTES:]
        return bool(more)

    def _bytes_in_use(self, child: psutil.Process) -> float:
        inherited = self._gauges.values[Gauges.BYTES_AT_START] or psutil.Process().memory_info().rss
        total = child.memory_info().rss - inherited
        if self._task.method.may_start_processes:
            self._offspring = {*child.children(recursive=True), *_running(self._offspring)}
        for process in self._offspring:
            with suppress(psutil.Error):
                is_fork = process.cmdline() == child.cmdline()
                total += max(0, process.memory_info().rss - (inherited if is_fork else 0))
        return total

    def _broken_limit(self) -> dict[str, Any] | None:
        if self._peak_mb > self._task.memory_limit:
            return self._over_memory()
        if time.monotonic() < self._gauges.values[Gauges.DEADLINE]:
            return None
        if not self._gauges.values[Gauges.STARTED]:
            return {"status": "error", "error": f"still loading after {SET_UP_SECONDS:g} s"}
        return {"status": "time_limit", "error": "killed: it did not stop at the time limit"}

    def _over_memory(self) -> dict[str, Any]:
        limit = self._task.memory_limit
        return {"status": "memory_limit", "error": f"went over the limit of {limit:g} MB"}

    def _end_child(self) -> int:
        self._ended = time.monotonic()
        kill_group(self._pid)
        for process in self._offspring:  # those that left the group
            with suppress(psutil.Error):
                process.kill()
        _, status, usage = os.wait4(self._pid, 0)
        self._cpu_seconds = usage.ru_utime + usage.ru_stime
        return os.waitstatus_to_exitcode(status)

    def _own_reply(self, exit_code: int) -> dict[str, Any]:
        fields = {"status": "error", "error": f"the solver's process {describe_exit(exit_code)}"}
        if self._reply:
            fields = pickle.loads(self._reply)
        if fields["status"] == "error" and self._output.strip():
            fields["error"] += f"; its last output: {self._output.decode(errors='replace')}"
        return fields

    def _completed(self, fields: dict[str, Any]) -> dict[str, Any]:
        peak_mb = max(self._peak_mb, fields.get("mb", 0))
        if peak_mb > self._task.memory_limit:
            fields = self._over_memory()
        values = self._gauges.values
        if values[Gauges.STARTED]:
            fields.setdefault("seconds", rounded(self._ended - values[Gauges.STARTED]))
            cpu_seconds = max(0, self._cpu_seconds - values[Gauges.CPU_AT_START])
            fields.setdefault("cpu", rounded(cpu_seconds))
        return fields | {"mb": round(peak_mb, 1)}


def _running(processes: set[psutil.Process]) -> list[psutil.Process]:
    return [process for process in processes if process.is_running()]


def _close(*descriptors: int) -> None:
    for descriptor in descriptors:
        os.close(descriptor)
