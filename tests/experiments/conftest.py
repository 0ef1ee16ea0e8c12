import shutil
import subprocess
import sys
import time
from contextlib import nullcontext
from pathlib import Path

import psutil
import pytest
import yaml

from rflcs_experiments.cli import main
from rflcs_experiments.planning import invocation
from rflcs_experiments.record import load
from rflcs_experiments.record.history import read_history
from rflcs_experiments.runner.backends import local_backend

FIXTURES = Path(__file__).parent / "fixtures"
_MAIN = "import sys; from rflcs_experiments.cli import main; sys.exit(main())"


class Lab:
    """A folder with a config and its results, and the ways a user runs them."""

    def __init__(self, folder):
        self.folder, self.out, self.config = folder, folder / "out", folder / "config.yaml"
        self.processes = []
        shutil.copy(FIXTURES / "faulty_solvers.py", folder)

    @staticmethod
    def own(function, **keys):
        return {"python": f"faulty_solvers.py:{function}", **keys}

    def write(self, *solvers, **keys):
        config = {"runs": 1, "instances": {"n": 30, "alphabet": 3}, "solvers": list(solvers)}
        self.config.write_text(yaml.safe_dump(config | keys))

    def copy_case(self, name):
        """Take the files of one of the fixtures' cases, and its config."""
        shutil.copytree(FIXTURES / "cases" / name, self.folder, dirs_exist_ok=True)
        self.config = self.folder / "c.yaml"

    def compile(self, *words):
        if not shutil.which("cc"):
            pytest.skip("needs a C compiler")
        subprocess.run(["cc", *words], cwd=self.folder, check=True)

    def run(self, *flags):
        return main(self._words("--no-report", "--jobs", "1", *flags))

    def start(self, *flags, **settings):
        command = [sys.executable, "-c", _MAIN, *self._words(*flags)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.processes.append(subprocess.Popen(command, **(pipes | settings)))
        return self.processes[-1]

    def runs(self):
        return load(self.out).runs

    def stored(self):
        return len(read_history(self.out).runs)

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + 180
        while not condition():
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.05)

    def wait_for_end_of(self, pid_file):
        for pid in map(int, pid_file.read_text().split()):
            self.wait_until(lambda pid=pid: not _is_alive(pid))

    def _words(self, *flags):
        return ["run", str(self.config), "--out", str(self.out), *map(str, flags)]


def _is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _lab_in(folder):
    lab = Lab(folder)
    yield lab
    for process in lab.processes:
        process.kill()
        process.communicate()


@pytest.fixture
def lab(tmp_path):
    yield from _lab_in(tmp_path)


@pytest.fixture(scope="module")
def shared_lab(tmp_path_factory):
    yield from _lab_in(tmp_path_factory.mktemp("lab"))


@pytest.fixture
def one_worker(monkeypatch):
    """All of a test's invocations share their workers, as starting one takes most of their time."""
    with local_backend(1) as execute:
        monkeypatch.setattr(invocation, "local_backend", lambda *_: nullcontext(execute))
        yield


@pytest.fixture
def experiments_of(tmp_path):
    """Resolve YAML text, or its bytes, as `rflcs run` would."""
    from rflcs_experiments.config.loading import load_experiments
    from rflcs_experiments.config.resolve import Choices

    def resolved(text, **choices):
        path = tmp_path / "config.yaml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_experiments([str(path)], Choices(**choices))

    return resolved
