import subprocess
import sys

import pytest

from rflcs import InputError
from rflcs_experiments.config.digests import identity_digest, live_digest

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
        *(
            (f"command: {line}", "without a shell")
            for line in ("cat < a", "cat a>b", "a && b", "cat $HOME", "cat *.txt", "K=1 cat")
        ),
        ("{command: cat, solver: greedy}", "exactly one of"),
    ],
)
def test_mistakes_are_found_before_any_run(experiments_of, entry, message):
    with pytest.raises(InputError, match=rf"config\.yaml:3: .*{message}"):
        experiments_of(GRID + entry)


def test_an_edited_function_is_a_new_solver(experiments_of, source):
    def key():
        return experiments_of(GRID + "python: mine.py:solve")[0].solvers[0].key

    before = key()
    assert key() == before
    source.write_text("def solve(x, y): return []")
    assert key() != before


@pytest.mark.parametrize(
    ("command", "label"), [("cat -n src/mine.py calls.txt", "mine"), ("cat calls.txt", "cat")]
)
def test_a_commands_label_is_its_script_or_else_its_program(experiments_of, command, label):
    assert experiments_of(f"{GRID}command: {command}")[0].solvers[0].label == label


def test_shell_syntax_in_quotes_or_in_an_option_is_text(experiments_of):
    (experiment,) = experiments_of(GRID + """command: cat '|' "a > $b" \\; {k}\n    k: a|b""")
    assert experiment.solvers[0].method.words == ("cat", "|", "a > $b", ";", "a|b")


def test_quoted_options_stay_text(experiments_of):
    values = ["3.1", "3.10", "007", "512M"]
    (experiment,) = experiments_of(f"{GRID}{{python: mine.py:solve, vary: {{depth: {values}}}}}")
    assert [entry.method.options["depth"] for entry in experiment.solvers] == values
    assert [entry.varied["depth"] for entry in experiment.solvers] == values


def test_the_keys_of_an_option_keep_their_type(experiments_of):
    varied = "[{1: 0.5, 2.5: 1, on: 2}, {'1': 0.5, 2.5: 1, on: 2}]"
    (experiment,) = experiments_of(f"{GRID}{{python: mine.py:solve, label: a, depth: {varied}}}")
    mappings = experiment.solvers[0].method.options["depth"]
    assert [list(mapping) for mapping in mappings] == [[1, 2.5, "on"], ["1", 2.5, "on"]]
    assert identity_digest(mappings[0]) != identity_digest(mappings[1])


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
def solve(x, y, width: int = 8):
    class Inner:
        size: int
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
    code = f"{CELL}\nfrom rflcs_experiments.config.digests import *\nprint(live_digest(solve))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == _digest(CELL)
