"""A small package stands in for rflcs, and importing it afresh for starting a new process."""

import errno
import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba.core import config

import rflcs
from rflcs.runtime.source import source_digest

HELPER = "from rflcs.runtime.jit import inline\n@inline\ndef step(): return {}\n"
CALLER = """
from rflcs.runtime.jit import kernel
from small.helper import step
@kernel
def advance(value): return value + step()
"""


class Package:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        (folder / "helper.py").write_text(HELPER.format(1))
        (folder / "caller.py").write_text(CALLER)

    def start(self):
        source_digest.cache_clear()
        self.forget()
        return importlib.import_module("small.caller").advance

    def run(self):
        """The answer, and whether it came from the cache."""
        advance = self.start()
        return advance(10), bool(advance.stats.cache_hits)

    def files(self, pattern="*.nb[ic]"):
        return sorted((self.folder / "__pycache__").glob(pattern))

    @staticmethod
    def forget():
        for name in ("small", "small.helper", "small.caller"):
            sys.modules.pop(name, None)


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    config.reload_config()
    yield Package(tmp_path / "small")
    Package.forget()


def test_a_change_in_another_file_is_noticed_and_old_files_go(package):
    assert [package.run(), package.run()] == [(11, False), (11, True)]
    (package.folder / "helper.py").write_text(HELPER.format(2))
    assert [package.run(), package.run()] == [(12, False), (12, True)]
    (package.folder / "caller.py").write_text("\n" + CALLER)
    assert package.run() == (12, False)
    assert len(package.files()) == 2


def test_a_change_in_a_file_that_it_does_not_import_is_not(package):
    package.run()
    (package.folder / "reader.py").write_text("from small.helper import step")
    assert package.run() == (11, True)


def test_an_edit_changes_the_versions_of_the_solvers_that_use_the_file(tmp_path):
    shutil.copytree(
        Path(rflcs.__file__).parent, tmp_path / "rflcs", ignore=lambda *_: ["__pycache__"]
    )

    def versions_after_editing(*patterns):
        for path in (path for pattern in patterns for path in (tmp_path / "rflcs").glob(pattern)):
            path.write_text(path.read_text("utf-8") + "# edited\n", "utf-8")
        script = "import rflcs\nfor s in rflcs.solvers(): print(s.name, s.version)"
        printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
        return {tuple(line.split()) for line in printed.splitlines()}

    ours = {(solver.name, solver.version) for solver in rflcs.solvers()}
    assert versions_after_editing("formats/**/*.py", "comparison/*.py", "instance.py") == ours
    changed = {name for name, _ in versions_after_editing("lagrangian/simd.py") - ours}
    assert changed == {"auto", "lagrangian", "two-way-search"}


def test_a_process_that_outlives_an_upgrade_saves_nothing(package):
    advance = package.start()
    (package.folder / "helper.py").write_text(HELPER.format(2))
    assert advance(10) == 11
    assert package.files() == []


def test_no_folder_can_be_written(package, monkeypatch):
    blocker = package.folder / "__pycache__"  # a file in the way stops the superuser too
    blocker.touch()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(blocker))
    assert [package.run(), package.run()] == [(11, False), (11, False)]


def test_a_write_fails(package, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", refuse)
    assert package.run() == (11, False)
    assert package.files("*") == []


def flipped(content):
    at = len(content) // 4
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-40], flipped])
def test_a_damaged_file_is_replaced(package, pattern, damage):
    package.run()
    [path] = package.files(pattern)
    path.write_bytes(damage(path.read_bytes()))
    assert [package.run(), package.run()] == [(11, False), (11, True)]


def test_an_index_that_points_to_another_signatures_code(package):
    advance = package.start()
    advance(10), advance(0.5)
    for_integers, for_floats = package.files("*.nbc")
    for_integers.write_bytes(for_floats.read_bytes())
    assert package.run() == (11, False)


def test_no_kernel_has_numbas_plain_cache():
    sources = Path(rflcs.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "cache=True" in path.read_text()] == []
