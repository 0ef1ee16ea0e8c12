import ctypes
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from rflcs import Instance
from rflcs_experiments.record.runs import RunKey
from rflcs_experiments.runner import system
from rflcs_experiments.runner.backends import local_backend
from rflcs_experiments.runner.command import Command
from rflcs_experiments.runner.replies import Claims
from rflcs_experiments.runner.solvers import PythonFunction
from rflcs_experiments.runner.task import Given, Task
from rflcs_experiments.runner.user_code import UserCode

SOLVERS = Path(__file__).parents[1] / "fixtures" / "faulty_solvers.py"


@pytest.fixture(scope="session", autouse=True)
def under_wine():
    """Whether this is Wine. Asked about a process that is starting, it gives the asker's memory."""
    is_wine = sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version")
    share_of_descendant = system.share_of_descendant

    def unless_our_own(process):
        share = share_of_descendant(process)
        return 0 if abs(share - system.memory_of(os.getpid()).resident) < 2**20 else share

    with pytest.MonkeyPatch.context() as patch:
        if is_wine:
            patch.setattr(system, "share_of_descendant", unless_our_own)
        yield is_wine


class Bench:
    """Does single runs, one at a time. By default x and y are both 0, 1, ..., n - 1."""

    def __init__(self, execute):
        self._execute = execute

    @staticmethod
    def function(name, exact=False, **options):
        code = UserCode(str(SOLVERS), name, SOLVERS.read_bytes())
        return PythonFunction(code, options, Claims("rflcs", exact))

    @staticmethod
    def program(source):
        """A command that is a Python program, and so runs on every system."""
        words = (sys.executable, "-S", "-u", "-c", source)
        return Command(words, SOLVERS.parent, Claims("rflcs", False))

    @staticmethod
    def script(text):
        if not shutil.which("sh"):
            pytest.skip("needs a shell")
        return Command(("sh", "-c", text), SOLVERS.parent, Claims("rflcs", False))

    @staticmethod
    def task(method, *, n=10, recipe=None, seconds=120, megabytes=1000, **fields):
        recipe = recipe or Given.of(Instance(np.arange(n), np.arange(n)))
        key = RunKey(getattr(method, "name", "own"), "point", 0, 0)
        return Task(key, method, recipe, seconds, megabytes, **fields)

    def run(self, method, **settings):
        lines = []
        self._execute([self.task(method, **settings)], lines.append)
        return lines[0]


@pytest.fixture(scope="package")
def bench():
    with local_backend(1) as execute:
        yield Bench(execute)
