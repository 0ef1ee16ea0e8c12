import pytest

from rflcs import InputError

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
