"""Forks a child for one piece of work, and holds it to its limits."""

import os
import select
import time
from typing import NamedTuple

from rflcs.memory import MEGABYTE
from rflcs_experiments.runner.channel import Inbox
from rflcs_experiments.runner.child import Work, be_child
from rflcs_experiments.runner.family import Family
from rflcs_experiments.runner.fields import Fields
from rflcs_experiments.runner.footprint import Footprint
from rflcs_experiments.runner.lifeline import death_put_off, describe_exit
from rflcs_experiments.runner.meter import Meter, rounded
from rflcs_experiments.runner.methods.reporter import Report
from rflcs_experiments.runner.suspension import Pulse
from rflcs_experiments.runner.trace import Trace

_POLL_SECONDS = 0.02
_READ_BYTES = 2**16  # all that a pipe holds
_KEPT_OUTPUT_BYTES = 200


class Limits(NamedTuple):
    seconds: float
    megabytes: float
    set_up_seconds: float
    alone: bool = False
    external: bool = False


class Ties(NamedTuple):
    """The worker's file descriptors towards its pool, which a child must not hold."""

    channel: int
    lifeline: int


class Supervisor:
    def __init__(self, limits: Limits) -> None:
        self.trace = Trace()
        self._limits, self._meter = limits, Meter.shared(limits.external, limits.set_up_seconds)
        self._inbox, self._pulse = Inbox(), Pulse()
        self._reply: Fields | None = None
        self._output = b""

    def run(self, work: Work, ties: Ties) -> Fields:
        """The work's fields and its measurements, or a `SuspendedError`."""
        messages, output, lifeline = os.pipe(), os.pipe(), os.pipe()
        ours, theirs = (messages[0], output[0], lifeline[1]), (messages[1], output[1], lifeline[0])
        self._readers = {messages[0]: self._keep_messages, output[0]: self._keep_output}
        with death_put_off(ties.lifeline):
            child = os.fork()
            if child == 0:
                _close(*ours, *ties)
                be_child(work, self._meter, *theirs)
            _close(*theirs)
            self._family, limit = Family(child), self._limits.megabytes * MEGABYTE
            self._footprint = Footprint(self._family, self._meter, limit, self._limits.alone)
            try:
                verdict = self._watch(ties.lifeline)
                seconds = (self._meter.stopped or time.monotonic()) - self._meter.started
            finally:
                self._family.end()
                self._read(0)
                _close(*ours)
        if self._meter.started:
            self._pulse.check(seconds)
        return self._completed(verdict or self._own_reply(), seconds)

    def _watch(self, lifeline: int) -> Fields | None:
        """Wait for the reply or the child's end. Returns fields only if it is out of time."""
        next_check = time.monotonic() + _POLL_SECONDS
        while True:
            dismissed = self._read(max(0, next_check - time.monotonic()), lifeline)
            now = time.monotonic()
            self._pulse.beat()
            self._pulse.check(self._limits.seconds)
            if dismissed or self._reply:
                return None
            if now >= next_check:
                self._family.reap()
                if not self._meter.stopped:
                    self._footprint.sample()
                if self._family.exit_code is not None or self._is_over_memory():
                    return None
                if now > self._meter.deadline:
                    return self._out_of_time()
                next_check = time.monotonic() + _POLL_SECONDS

    def _read(self, timeout: float, *others: int) -> bool:
        """Take what the child has sent, and say whether one of the others is ready too."""
        ready = set(select.select([*self._readers, *others], [], [], timeout)[0])
        for descriptor in ready & self._readers.keys():
            if received := os.read(descriptor, _READ_BYTES):
                self._readers[descriptor](received)
            else:
                del self._readers[descriptor]
        return not ready.isdisjoint(others)

    def _keep_messages(self, received: bytes) -> None:
        for message in self._inbox.completed_by(received):
            if isinstance(message, Report):
                self.trace.add(message)
            else:
                self._reply = message

    def _keep_output(self, received: bytes) -> None:
        self._output = (self._output + received)[-_KEPT_OUTPUT_BYTES:]

    def _peak_mb(self) -> float:
        return max(self._footprint.peak_bytes, self._meter.peak_bytes) / MEGABYTE

    def _is_over_memory(self) -> bool:
        return self._peak_mb() > self._limits.megabytes

    def _out_of_time(self) -> Fields:
        if self._meter.started:
            return {"status": "time_limit", "error": "killed: it did not stop at the time limit"}
        return {"status": "error", "error": f"not ready after {self._limits.set_up_seconds:g} s"}

    def _own_reply(self) -> Fields:
        ending = describe_exit(self._family.exit_code or 0)
        fields = self._reply or {"status": "error", "error": f"its process {ending}"}
        if fields.get("status") == "error" and self._output.strip():
            fields["error"] += f"; its last output: {self._output.decode(errors='replace')}"
        return fields

    def _completed(self, fields: Fields, seconds: float) -> Fields:
        if self._is_over_memory():
            cause = f"went over the limit of {self._limits.megabytes:g} MB"
            fields = {"status": "memory_limit", "error": cause}
        meter, cpu = self._meter, self._meter.cpu
        if not (meter.stopped or meter.external):
            cpu = max(0, self._family.child_cpu - meter.cpu_at_start)
        if meter.started:
            cpu += self._family.orphans_cpu
            fields = {"seconds": rounded(seconds), **fields, "cpu": rounded(cpu)}
        return fields | {"mb": round(self._peak_mb(), 1)}


def _close(*descriptors: int) -> None:
    for descriptor in descriptors:
        os.close(descriptor)
