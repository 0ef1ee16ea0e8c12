"""A warm process: it keeps kernels and the latest instance, and forks a child for each run."""

import ctypes
import gc
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from rflcs_experiments.record.provenance import code_version
from rflcs_experiments.runner.compiling import around_compilation, cache_lock
from rflcs_experiments.runner.family import adopt_orphans
from rflcs_experiments.runner.jobs import carry_out
from rflcs_experiments.runner.lifeline import die_with
from rflcs_experiments.runner.methods.method import Method
from rflcs_experiments.runner.supervisor import Ties
from rflcs_experiments.runner.task import Task


def serve(channel: int, lifeline: int, scratch: Path) -> None:
    """Answer each request, a method to warm up or a task to run, until the channel closes."""
    die_with(lifeline)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # as for SIGTERM: no traceback, and no answer
    adopt_orphans()
    around_compilation(cache_lock)
    code_version()  # cached now, as the source may be edited during a long run
    with suppress(OSError):  # if memory runs out, the kernel should spare the record's writer
        Path("/proc/self/oom_score_adj").write_text("500")
    connection = Connection(channel)
    with suppress(EOFError):
        while True:
            request = connection.recv()
            if isinstance(request, Task):
                connection.send(carry_out(request, scratch, Ties(channel, lifeline)))
            else:
                _warm_up(request)
                connection.send(None)


def _warm_up(method: Method) -> None:
    with suppress(Exception):  # the runs will meet the same error, and record it
        method.warm_up()
    for thread in threading.enumerate():
        if thread is not threading.current_thread():
            thread.join(1)  # a fork must find no lock held
    gc.freeze()  # a collection in a child would copy every page that holds an object
    # Freed pages would slow each fork, and a child could fill them without its memory growing.
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


if __name__ == "__main__":
    serve(int(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
