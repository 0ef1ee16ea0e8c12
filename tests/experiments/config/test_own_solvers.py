import subprocess
import sys

import pytest

from rflcs import InputError
from rflcs_experiments.config.edits import live_digest

GRID = "instances: {n: 8, alphabet: 2}\nsolvers:\n  - "


@pytest.fixture(autouse=True)
def source(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text("raise SystemExit('checking must not run this')\ndef solve(x, y, depth=1): ...")
    return path


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("python: mine.py", "expected `python: FILE.py:FUNCTION`"),
        ("python: yours.py:solve", "neither a file"),
        ("python: mine.py:solv", "did you mean 'solve'"),
        ("{python: 'mine:solve', dept: 2}", "did you mean 'depth'"),
        ("{python: 'mine:solve', problem: lsc}", "did you mean 'lcs'"),
        ("command: ./mine.py", "not executable"),
        ("command: [cat, {instance}]", "quote '{instance}'"),
        ("{command: cat, solver: greedy}", "exactly one of"),
    ],
)
def test_mistakes_are_found_before_any_run(experiments_of, entry, message):
    with pytest.raises(InputError, match=rf"config\.yaml:3: .*{message}"):
        experiments_of(GRID + entry)


@pytest.mark.parametrize("entry", ["python: mine.py:solve", "command: cat mine.py"])
def test_an_edited_solver_is_a_new_one(experiments_of, source, entry):
    def key():
        return experiments_of(GRID + entry)[0].solvers[0].key

    before = key()
    assert key() == before
    source.write_text("def solve(x, y): return []")
    assert key() != before


@pytest.mark.parametrize(
    ("entry", "edited"),
    [
        ("python: lab_package.search:solve", "site/lab_package/search.py"),
        ("python: lab_package.search:solve", "site/lab_package/parts/deep.py"),
        ("python: lab_package:solve", "site/lab_package/search.py"),
        ("python: front.py:solve", "helper.py"),
        ("python: front.py:solve", "site/lab_package/parts/deep.py"),
        ("command: cat front.py", "helper.py"),
        ("command: lab-program", "site/lab-program"),
    ],
)
def test_so_is_one_whose_module_or_helpers_are_edited(
    experiments_of, tmp_path, monkeypatch, entry, edited
):
    files = {
        "site/lab_package/__init__.py": "from .search import solve\nraise SystemExit",
        "site/lab_package/search.py": "import json\nfrom .parts import deep\ndef solve(x, y): ...",
        "site/lab_package/parts/__init__.py": "",
        "site/lab_package/parts/deep.py": "",
        "site/lab-program": "#!/bin/sh",
        "front.py": "def solve(x, y):\n    import helper",
        "helper.py": "import lab_package.search",
        "unrelated.py": "",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "site/lab-program").chmod(0o755)
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setenv("PATH", str(tmp_path / "site"), prepend=":")

    def key_after_editing(name):
        (tmp_path / name).write_text(files[name] + "\n# edited")
        return experiments_of(GRID + entry)[0].solvers[0].key

    before = experiments_of(GRID + entry)[0].solvers[0].key
    assert key_after_editing("unrelated.py") == before != key_after_editing(edited)


def test_a_file_s_key_is_the_one_that_format_1_gave_it(experiments_of):
    assert (
        experiments_of(GRID + "{python: 'mine.py:solve', depth: 2}")[0].solvers[0].key
        == "python:solve@f265c648d4"
    )
    assert (
        experiments_of(GRID + "command: cat mine.py")[0].solvers[0].key == "command:mine@dc1d3c6004"
    )


CELL = """
import dataclasses, functools, numba, numpy as np
TABLE, WORDS, UNUSED = np.arange(3), {"a", "b", "c"}, 1
@dataclasses.dataclass
class State:
    depth: int = 4
    @property
    def deeper(self): return self.depth + 5
@numba.njit
def kernel(k): return k + 6
@functools.cache
def helper(k): return helper(k - 1) if k in {"p", "q"} else 7
def solve(x, y, width=8):
    return [kernel(helper(k)) for k in TABLE if k in WORDS and State().deeper > 9]
"""


def _digest(source):
    names = {"__name__": "__main__"}
    exec(source, names)
    return live_digest(names["solve"])


@pytest.mark.parametrize("old", ["3", '"b"', "4", "5", "6", "7", "8", "9"])
def test_a_live_function_changes_with_anything_that_it_uses(old):
    assert _digest(CELL.replace(old, "0")) != _digest(CELL)


def test_and_with_nothing_else():
    assert _digest("\n\n# moved\n" + CELL.replace("}, 1", "}, 2")) == _digest(CELL)
    code = f"{CELL}\nfrom rflcs_experiments.config.edits import *\nprint(live_digest(solve))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == _digest(CELL)
