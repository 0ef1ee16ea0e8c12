"""The process supervisor: it forks a child for one piece of work, and holds it to its limits."""

import itertools
import os
import pickle
import resource
import select
import signal
import socket
import struct
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, NoReturn, TypeAlias

from rflcs.budget import MEGABYTE
from rflcs_experiments.record.provenance import scrubbed
from rflcs_experiments.runner import seccomp
from rflcs_experiments.runner.measurement import (
    MemorySampler,
    Meter,
    SuspendedError,
    SuspensionDetector,
)
from rflcs_experiments.runner.processes import (
    ProcessTree,
    describe_exit,
    die_with_parent,
    parent_watch_paused,
)
from rflcs_experiments.runner.reads import Opened, Reads, audit
from rflcs_experiments.runner.replies import (
    Fields,
    Report,
    Reporter,
    Trace,
    failure_fields,
    rounded,
)

Work: TypeAlias = Callable[[Meter, Reporter], Fields]

_TRIES_IF_SUSPENDED = 5
_POLL_SECONDS = 0.02
_READ_BYTES = 2**16  # all that a pipe holds
_KEPT_OUTPUT_BYTES, _SHOWN_OUTPUT = 2**13, 200  # a path must be whole to be recognised


class Limits(NamedTuple):
    """What a child may use, and which processes count towards it."""

    seconds: float
    megabytes: float
    set_up_seconds: float  # until the work starts its meter
    starts_processes: bool = True
    external: bool = False  # only the processes that it starts count


class WorkerPipes(NamedTuple):
    """The worker's file descriptors towards its pool, which a child must not hold."""

    connection: int
    parent_watch: int


def supervise(
    work: Work, limits: Limits, pipes: WorkerPipes, reads: Reads | None = None
) -> tuple[Fields, Trace]:
    """Do the work in a child process, and again if the machine was suspended meanwhile.

    Args:
        work: Called in the child. It starts and stops the meter, and returns the run's fields.
        limits: What the child may use before it is killed.
        pipes: The calling worker's.
        reads: Is told of the files that the work opens, if these are to be observed.

    Returns:
        The work's fields, or those of its failure, with its measurements; and what it reported.
    """
    for _ in range(_TRIES_IF_SUSPENDED):
        with suppress(SuspendedError):
            supervisor = _Supervisor(limits, reads)
            return supervisor.run(work, pipes), supervisor.trace
    error = f"suspended in each of {_TRIES_IF_SUSPENDED} tries"
    return {"status": "error", "error": error}, Trace()


class _Supervisor:
    def __init__(self, limits: Limits, reads: Reads | None) -> None:
        self.trace = Trace()
        self._limits, self._reads = limits, reads
        self._listener: list[int] = []  # of seccomp, if there is one
        self._meter = Meter.shared(limits.external, limits.set_up_seconds)
        self._suspension = SuspensionDetector()
        self._inbox = _Inbox()
        self._reply: Fields | None = None
        self._output = b""

    def run(self, work: Work, pipes: WorkerPipes) -> Fields:
        # A bare fork: `multiprocessing.Process` would reap the child, and lose its CPU time.
        messages, output, parent_watch = os.pipe(), os.pipe(), os.pipe()
        ours = (messages[0], output[0], parent_watch[1])
        theirs = (messages[1], output[1], parent_watch[0])
        self._readers = {messages[0]: self._keep_messages, output[0]: self._keep_output}
        handover = socket.socketpair() if self._reads else None
        with parent_watch_paused(pipes.parent_watch):
            child = os.fork()
            if child == 0:
                _close(*ours, *pipes)
                if handover:
                    handover[0].close()
                _child_main(work, self._meter, handover and handover[1], *theirs)
            _close(*theirs)
            if handover:
                self._take_listener(*handover)
            self._tree = ProcessTree(child)
            self._memory = MemorySampler(self._tree, self._meter, self._limits.megabytes * MEGABYTE)
            try:
                timed_out = self._watch(pipes.parent_watch)
                seconds = (self._meter.stopped or time.monotonic()) - self._meter.started
            finally:
                self._tree.kill()
                self._read(0)
                _close(*ours, *self._listener)
        if self._meter.started:
            self._suspension.check(seconds)
        return self._with_measurements(self._outcome(timed_out), seconds)

    def _take_listener(self, ours: socket.socket, theirs: socket.socket) -> None:
        """The child waits until this is done."""
        theirs.close()
        with ours:
            self._listener = socket.recv_fds(ours, 1, 1)[1]
            if self._reads and self._limits.external and not self._listener:
                self._reads.note(None, os.O_RDONLY)  # before the program can write to its folder

    def _watch(self, parent_watch: int) -> bool:
        """Wait until the child replies, ends or must be killed. Returns whether it timed out."""
        next_check = time.monotonic() + _POLL_SECONDS
        while True:
            parent_gone = self._read(max(0, next_check - time.monotonic()), parent_watch)
            now = time.monotonic()
            self._suspension.tick()
            self._suspension.check(self._limits.seconds)
            if parent_gone or self._reply:
                return False
            if now < next_check:
                continue
            self._tree.reap()
            if not self._meter.stopped:
                self._memory.sample_child()
                if self._limits.starts_processes:
                    self._memory.sample_tree()
            if self._tree.exit_code is not None or self._peak_mb() > self._limits.megabytes:
                return False
            if now > self._meter.deadline:
                return True
            next_check = time.monotonic() + _POLL_SECONDS

    def _read(self, timeout: float, *others: int) -> bool:
        """Take what the child has sent. Returns whether one of the other descriptors is ready."""
        ready = set(select.select([*self._readers, *self._listener, *others], [], [], timeout)[0])
        for listener in ready.intersection(self._listener):
            if self._reads and not seccomp.answer(listener, self._reads.note, self._meter.add_wait):
                os.close(self._listener.pop())
        for descriptor in ready & self._readers.keys():
            if received := os.read(descriptor, _READ_BYTES):
                self._readers[descriptor](received)
            else:
                del self._readers[descriptor]
        return not ready.isdisjoint(others)

    def _keep_messages(self, received: bytes) -> None:
        for message in self._inbox.feed(received):
            if isinstance(message, Report):
                self.trace.add(message)
            elif isinstance(message, Opened) and self._reads:
                self._reads.note(*message)
            else:
                self._reply = message

    def _keep_output(self, received: bytes) -> None:
        self._output = (self._output + received)[-_KEPT_OUTPUT_BYTES:]

    def _peak_mb(self) -> float:
        return max(self._memory.peak_bytes, self._meter.peak_bytes) / MEGABYTE

    def _outcome(self, timed_out: bool) -> Fields:
        limits = self._limits
        if self._peak_mb() > limits.megabytes:
            error = f"went over the limit of {limits.megabytes:g} MB"
            return {"status": "memory_limit", "error": error}
        if timed_out and self._meter.started:
            return {"status": "time_limit", "error": "killed: it did not stop at the time limit"}
        if timed_out:
            return {"status": "error", "error": f"not ready after {limits.set_up_seconds:g} s"}
        ending = describe_exit(self._tree.exit_code or 0)
        fields = self._reply or {"status": "error", "error": f"its process {ending}"}
        if fields.get("status") == "error" and self._output.strip():
            output = scrubbed(self._output.decode(errors="replace"))[-_SHOWN_OUTPUT:]
            fields["error"] += f"; its last output: {output}"
        return fields

    def _with_measurements(self, fields: Fields, seconds: float) -> Fields:
        meter = self._meter
        if meter.started:
            cpu = meter.cpu
            if not (meter.stopped or meter.external):  # it ended before it could stop its meter
                cpu = max(0, self._tree.child_cpu - meter.cpu_at_start)
            cpu += self._tree.orphans_cpu
            # A solver that replied has timed itself, more closely.
            fields = {"seconds": rounded(seconds), **fields, "cpu": rounded(cpu)}
        return fields | {"mb": round(self._peak_mb(), 1)}


def _child_main(
    work: Work,
    meter: Meter,
    handover: socket.socket | None,
    messages: int,
    output: int,
    parent_watch: int,
) -> NoReturn:
    try:
        os.setpgid(0, 0)
        die_with_parent(parent_watch)
        os.dup2(output, 1)
        os.dup2(output, 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if handover:
            _have_reads_observed(handover, messages)
        meter.attach()
        try:
            fields = work(meter, Reporter(partial(_send, messages), meter.now))
        except BaseException as error:
            fields = failure_fields(error)
        with suppress(OSError, ValueError):  # the solver may have closed it
            sys.stdout.flush()
        if os.getpid() == meter.pid:  # a fork of the solver may get here too
            _send(messages, fields)
    finally:
        os._exit(0)


def _have_reads_observed(handover: socket.socket, messages: int) -> None:
    with handover:
        listener = seccomp.install_filter()
        if listener is not None:
            socket.send_fds(handover, [b"x"], [listener])
            os.close(listener)
            return
        handover.send(b"x")
        handover.recv(1)
    audit(partial(_send, messages))


def _close(*descriptors: int) -> None:
    for descriptor in descriptors:
        os.close(descriptor)


# A message goes to the supervisor in chunks that the system writes atomically. So a solver's
# threads and forks need no lock, and a sender that is killed half-way spoils no other message.
# A `multiprocessing` connection gives neither guarantee.

_HEADER = struct.Struct("=IQH")  # sender, message number, size; a short chunk is the last
_CHUNK_BYTES = select.PIPE_BUF - _HEADER.size
_message_numbers = itertools.count()


def _send(descriptor: int, message: Any) -> None:
    content, number = pickle.dumps(message), next(_message_numbers)
    for start in range(0, len(content) + 1, _CHUNK_BYTES):
        chunk = content[start : start + _CHUNK_BYTES]
        os.write(descriptor, _HEADER.pack(os.getpid(), number, len(chunk)) + chunk)


class _Inbox:
    def __init__(self) -> None:
        self._unread = bytearray()
        self._partial: dict[tuple[int, int], bytearray] = defaultdict(bytearray)

    def feed(self, received: bytes) -> Iterator[Any]:
        """Yield the messages that these bytes complete."""
        self._unread += received
        while len(self._unread) >= _HEADER.size:
            sender, number, size = _HEADER.unpack_from(self._unread)
            end = _HEADER.size + size
            if len(self._unread) < end:
                return
            self._partial[sender, number] += self._unread[_HEADER.size : end]
            del self._unread[:end]
            if size < _CHUNK_BYTES:
                yield pickle.loads(self._partial.pop((sender, number)))
