"""A record can be published: it names no folder."""

import os

import pytest

import rflcs_experiments as rx
from rflcs_experiments.config.digests import identity_digest
from rflcs_experiments.record.provenance import scrubbed

SOLVER = """
def solve(x, y, data):
    print(__file__, "." * 170)
    open(data[0])
"""


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "Jane Doe" / "Jane's secret project (v2)"
    folder.mkdir(parents=True)
    return folder


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("cannot open '{}/a b.txt': no", "cannot open 'a b.txt': no"),
        ("{0}/gone/a.txt and {0}/b.txt", "a.txt and b.txt"),
        ("started in {}.", "started in FOLDER."),
        ("-I{}/a.h", "-Ia.h"),
        ("n/8, 1/tmp and a / b", "n/8, 1/tmp and a / b"),
    ],
)
def test_a_folder_goes_whatever_its_name(project, text, kept):
    assert scrubbed(text.format(project)) == kept


def test_no_folder_reaches_the_record(project):
    (project / "mine.py").write_text(SOLVER)
    solvers = [
        {"python": f"{project}/mine.py:solve", "vary": {"data": [[project / "absent.txt"]]}},
        {"command": ["sh", "-c", 'cd "$0"; pwd', project]},
    ]
    config = {"instances": {"n": 8, "alphabet": 2}, "solvers": solvers}
    with pytest.warns(UserWarning, match="failed"):
        runs = rx.run(config, out=project / "out", runs=1, jobs=1, no_report=True).runs
    assert 'No such file or directory: "absent.txt"' in runs["error"][0]
    record = (project / "out/runs.jsonl").read_text()
    assert not any(word in record for word in ("Jane", "Doe", "secret", "(v2)"))


ECHO = """
import getpass
def solve(x, y, mode):
    if mode == "fail":
        raise ValueError(getpass.getuser())
    return {"subsequence": [], "stats": {"max": 1, "used": mode, "who": getpass.getuser()}}
"""


@pytest.mark.parametrize(("login", "shown"), [("max", "max"), ("jane.doe", "USER")])
def test_a_login_name_rewrites_no_result(lab, login, shown):
    (lab.folder / "mine.py").write_text(ECHO)
    lab.write({"python": "mine.py:solve", "vary": {"mode": ["min", "max", "fail"]}})
    lab.start("--no-report", "--jobs", 1, env=os.environ | {"LOGNAME": login}).wait()
    runs = lab.runs()
    assert runs["solver"].tolist() == ["solve mode=min", "solve mode=max", "solve mode=fail"]
    assert runs.loc[1, ["mode", "used", "max", "who"]].tolist() == ["max", "max", 1, shown]
    assert runs["error"][2].startswith("ValueError: USER")


def test_a_solvers_key_confirms_no_guess_at_the_users_name(monkeypatch):
    keys = set()
    for name in ("jane", "joan"):
        monkeypatch.setenv("LOGNAME", name)
        keys.add(identity_digest({"words": [f"/scratch/{name}/solver"]}))
    assert len(keys) == 1
    assert identity_digest({"words": ["/scratch/other/solver"]}) not in keys


@pytest.mark.parametrize(
    "path", [r"C:\Users\jane\a.txt", r"C:\\Users\\jane\\a.txt", "D:/jane/a.txt"]
)
def test_a_folder_of_windows_goes_too(path):
    assert scrubbed(f"cannot open '{path}'") == "cannot open 'a.txt'"
