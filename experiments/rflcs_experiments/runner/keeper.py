"""The keeper: a small process that starts a worker, and clears up after it however it ends.

It kills the worker once its own standard input has a byte or closes, as it does even if the harness
dies by `kill -9`. The worker could not watch for that itself while a solver holds the GIL.
"""

import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from rflcs_experiments.runner import system

_KILL_SECONDS = 5.0  # some processes cannot be killed, such as another user's


def keep(handle: int, scratch: Path) -> None:
    """Print the worker's exit code and CPU seconds, once it and all that it started have ended.

    Args:
        handle: The worker's end of its connection.
        scratch: The worker's folder. It is removed here if the harness has died.
    """
    system.adopt_descendants()
    with system.inherited_connection(handle):
        streams = {"stdin": subprocess.DEVNULL, "stdout": sys.stderr, "stderr": sys.stderr}
        worker = system.start_python("rflcs_experiments.runner.worker", handle, scratch, **streams)
    orphaned = threading.Event()

    def kill_on_request() -> None:
        if not os.read(sys.stdin.fileno(), 1):
            orphaned.set()
        if worker.returncode is None:
            kill_tree(worker.pid)

    watch = threading.Thread(target=kill_on_request, daemon=True)
    watch.start()
    code = worker.wait()
    kill(system.descendants(worker.pid))
    end_descendants()
    with suppress(OSError):
        os.write(sys.stdout.fileno(), f"{code} {system.descendants_cpu()}\n".encode())
    watch.join()
    if orphaned.is_set():
        shutil.rmtree(scratch, ignore_errors=True)


def kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def kill_tree(pid: int) -> None:
    """Its descendants are listed first, since on macOS they are hard to find without it."""
    with suppress(psutil.Error):
        kill([psutil.Process(pid), *system.descendants(pid)])


def end_descendants() -> bool:
    """Kill and collect every process below this one. Returns whether there was any."""
    deadline = time.monotonic() + _KILL_SECONDS
    found = False
    while system.has_descendants() and time.monotonic() < deadline:
        found = True
        processes = system.descendants(os.getpid())
        if not processes:  # on Windows, what is left has no parent, and ends with this process
            break
        kill(processes)
        time.sleep(0.001)
    return found


if __name__ == "__main__":
    keep(int(sys.argv[1]), Path(sys.argv[2]))
