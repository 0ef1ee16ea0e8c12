"""A worker process, as its pool sees it."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any
from uuid import uuid4

import psutil

from rflcs_experiments.runner.environment import run_environment
from rflcs_experiments.runner.lifeline import describe_exit, kill_group
from rflcs_experiments.runner.methods.method import Method
from rflcs_experiments.runner.task import Task

_PARTING_SECONDS = 2.0  # for a worker to end its run's processes


class WorkerLostError(Exception):
    """A worker died or hung."""


class Worker:
    def __init__(self) -> None:
        self.warm: set[str] = set()
        self._scratch = os.path.join(tempfile.gettempdir(), f"rflcs-{uuid4().hex}")
        self._connection, theirs = Pipe()
        lifeline, self._lifeline = os.pipe()
        descriptors = [theirs.fileno(), lifeline]
        module = "rflcs_experiments.runner.worker"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, *map(str, descriptors), self._scratch],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=descriptors,
            env=run_environment(),
            start_new_session=True,  # Ctrl-C is for the main process alone
        )
        theirs.close()
        os.close(lifeline)

    def ask(self, request: Task | Method, timeout: float | None = None) -> Any:
        with suppress(EOFError, OSError):
            self._connection.send(request)
            if self._connection.poll(timeout):
                return self._connection.recv()
        self.kill()
        raise WorkerLostError(f"the worker process {describe_exit(self._process.returncode)}")

    def resident_bytes(self) -> int:
        with suppress(psutil.Error):
            return psutil.Process(self._process.pid).memory_info().rss
        return 0

    def dismiss(self) -> None:
        if self._process.poll() is None:
            with suppress(OSError):
                os.write(self._lifeline, b"x")

    def kill(self) -> None:
        self.dismiss()
        try:
            self._process.wait(_PARTING_SECONDS)
        except subprocess.TimeoutExpired:
            kill_group(self._process.pid)
            self._process.wait()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def __del__(self) -> None:
        with suppress(AttributeError):
            os.close(self._lifeline)
