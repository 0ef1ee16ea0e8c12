"""The limits of one solve, in time and memory, and the thread that lets them be enforced."""

import math
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from rflcs.errors import TooLargeError
from rflcs.outcome import Outcome
from rflcs.runtime import clock
from rflcs.runtime.background import Background
from rflcs.runtime.jit import Positions, StopFlag

Progress: TypeAlias = Callable[[int, int], None]
OnSolution: TypeAlias = Callable[[Positions], None]

MEGABYTE = 2**20
_ASSUMED_WHERE_UNKNOWN = 8 * 2**30
_OWN_CGROUPS, _CGROUP_ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_POLL_SECONDS = 0.05
_STEP_GRACE_SECONDS = 0.2
_INTERRUPT_GRACE_SECONDS = 2.0


class Budget:
    """What a solver may spend, its seed, and where it announces its bounds.

    Python code asks `expired()`. A kernel takes `stop` and asks `should_stop(stop)`.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        *,
        seed: int = 0,
        memory_bytes: int | None = None,
        progress: Progress | None = None,
        on_solution: OnSolution | None = None,
    ) -> None:
        self.time_limit = math.inf if time_limit is None else time_limit
        self.seed = seed
        self.memory_bytes = memory_budget(memory_bytes)
        self.stop: StopFlag = np.zeros(1, np.uint8)
        self.interrupted = False
        self.write_steps: Callable[[bytes], None] | None = None  # into a certificate
        self._progress = progress
        self._on_solution = on_solution
        self._longest_announced = 0
        self._started = clock.now()

    def elapsed(self) -> float:
        return clock.now() - self._started

    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed())

    def expired(self) -> bool:
        return bool(self.stop[0]) or self.elapsed() >= self.time_limit

    def report(self, length: int, upper_bound: int, matches: Positions | None = None) -> None:
        """Announce the best length and bound, and the solution if it is at hand.

        Nothing is announced after the stop, when the caller may have moved on.
        """
        if self.stop[0]:
            return
        if matches is not None:
            self.announce(matches)
        if self._progress is not None:
            self._progress(int(length), int(upper_bound))

    def announce(self, matches: Positions) -> None:
        """Hand the caller a copy of this solution, if it is longer than every earlier one."""
        if self._on_solution is not None and len(matches) > self._longest_announced:
            self._longest_announced = len(matches)
            self._on_solution(np.array(matches, np.int64))

    def require_memory(self, needed_bytes: int, purpose: str, better_solver: str = "") -> None:
        """Refuse an allocation before it is made."""
        if needed_bytes > self.memory_bytes:
            advice = f"; try the solver {better_solver!r}" if better_solver else ""
            raise TooLargeError(
                f"{purpose} would need {describe_bytes(int(needed_bytes))}, over the limit of "
                f"{describe_bytes(self.memory_bytes)}{advice}"
            )

    def supervise(self, work: Callable[[], Outcome]) -> tuple[Outcome, float]:
        """Do the work on a thread of its own, and return its outcome and its seconds.

        Compiled code sees neither the clock nor Ctrl-C, so the calling thread watches both and
        sets the stop flag.
        """

        def timed() -> tuple[Outcome, float]:
            self._started = clock.now()
            return work(), self.elapsed()

        solver = Background(timed, "rflcs-solver")
        try:
            solver.start()
            self._watch(solver, None)
        except KeyboardInterrupt:
            self.stop[0] = 1
            self.interrupted = True
            if not solver.ends_within(_INTERRUPT_GRACE_SECONDS):
                raise
        finally:
            self.stop[0] = 1
        return solver.result()

    def call(self, work: Callable[[], Outcome]) -> tuple[Outcome, float]:
        """Like `supervise`, on this thread, for a solver that watches clock and Ctrl-C itself."""
        self._started = clock.now()
        try:
            return work(), self.elapsed()
        finally:
            self.stop[0] = 1

    def leave_when_stopped(self, work: Callable[[], None]) -> bool:
        """Do a step that may not see the stop flag in time, and say whether it came to its end.

        A step that outlasts the budget is left on its thread, to end at its next look at the flag.
        What it shares with its caller must be valid at every moment.
        """
        step = Background(work, "rflcs-step")
        step.start()
        ended = self._watch(step, _STEP_GRACE_SECONDS)
        if ended:
            step.result()
        return ended

    def _watch(self, work: Background[Any], grace: float | None) -> bool:
        """Wait for the work, up to `grace` seconds past the limit, and say whether it ended."""
        while True:
            wait = max(0.001, min(_POLL_SECONDS, self.remaining()))
            if work.ends_within(wait):
                return True
            if self.expired():
                self.stop[0] = 1
                return work.ends_within(grace)


class SigtermAsInterrupt:
    """Within it SIGTERM acts as Ctrl-C, unless the program has a handler of its own."""

    def __enter__(self) -> None:
        main = threading.current_thread() is threading.main_thread()
        self._replaced = main and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
        if self._replaced:
            signal.signal(signal.SIGTERM, signal.default_int_handler)

    def __exit__(self, *_: object) -> None:
        if self._replaced:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


@cache
def machine_memory() -> int:
    """Bytes of physical memory, or a container's or batch job's limit where that is lower."""
    total = _ASSUMED_WHERE_UNKNOWN
    with suppress(AttributeError, OSError, ValueError):
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in _cgroup_limit_files():
        with suppress(OSError, ValueError):
            total = min(total, int(path.read_text()))
    return total


def _cgroup_limit_files() -> Iterator[Path]:
    """The files that may limit this process's memory, in both versions of control groups."""
    groups = [Path()]
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                own = Path(group.lstrip("/"))
                groups += [own, *own.parents]
    for folder in groups:
        yield _CGROUP_ROOT / folder / "memory.max"
        yield _CGROUP_ROOT / "memory" / folder / "memory.limit_in_bytes"


def memory_budget(asked: int | None) -> int:
    """The bytes that a solve may plan for: as asked, or else half the machine's.

    Past a `ulimit` an allocation fails, on which GLPK aborts the process. Threads, machine code
    and the allocator's reserves count against that limit too, so they get half of what it leaves.
    """
    wanted = machine_memory() // 2 if asked is None else asked
    for room in _room_under_ulimits():
        wanted = min(wanted, max(0, room) // 2)
    return wanted


def _room_under_ulimits() -> Iterator[int]:
    if sys.platform == "win32":
        return
    import resource

    for kind, counted in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
        limit, _ = resource.getrlimit(kind)
        if limit != resource.RLIM_INFINITY:
            import psutil  # slow to import, and seldom needed

            yield limit - getattr(psutil.Process().memory_info(), counted, 0)


def describe_bytes(count: int) -> str:
    """Write a size for a message.

    >>> describe_bytes(3 * 2**29), describe_bytes(2**2000)
    ('1.5 GB', 'about 2^2000 bytes')
    """
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if count < 1024 ** (power + 1):
            return f"{count / 1024**power:.4g} {unit}"
    return f"about 2^{count.bit_length() - 1} bytes"
