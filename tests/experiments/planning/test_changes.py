"""A run is redone once a file that it read is edited, and whatever is redone has a reason."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import rflcs_experiments as rx

PYTHON = f"{sys.executable} -S"
REPLY = '{"subsequence": [], "stats": {"k": %d}}'
FILES = {
    "mine.py": f"print('{REPLY}')",
    "k.json": REPLY,
    "reader.py": "import sys\nprint(open(sys.argv[1].partition('=')[2]).read())",
    "front.py": "import sys\nsys.path.insert(0, 'src')\nfrom impl import K\n"
    "def solve(x, y): return {'subsequence': [], 'stats': {'k': K}}",
    "src/impl.py": "K = %d",
    "../site-packages/lab/__init__.py": "from .deep import solve",
    "../site-packages/lab/deep.py": f"def solve(x, y): return {REPLY}",
    "../bin/lab-program": f"#!/bin/sh\necho '{REPLY}'",
}
SOLVERS = {
    "plain": {"command": f"{PYTHON} mine.py"},
    "dash-m": {"command": f"{PYTHON} -m mine"},
    "sh-c": {"command": f"sh -c '{PYTHON} mine.py'"},
    "equals": {"command": f"{PYTHON} reader.py --params=k.json"},
    "on-path": {"command": "lab-program"},
    "sys-path": {"python": "front.py:solve"},
    "installed": {"python": "lab:solve"},
}

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="needs a shell")


@pytest.fixture(autouse=True)
def _in_a_project(tmp_path, monkeypatch, one_worker):
    (tmp_path / "secret project").mkdir()
    monkeypatch.chdir(tmp_path / "secret project")


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def run(*solvers, out="out", dry_run=False, **keys):
    config = {"runs": 1, "instances": {"n": 8, "alphabet": 2}, "solvers": solvers} | keys
    return rx.run(config, out=out, jobs=1, no_report=True, dry_run=dry_run)


def test_an_edit_is_seen_however_the_solver_reaches_the_file(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    solvers = [keys | {"label": label} for label, keys in SOLVERS.items()]
    for k in (1, 30):
        for name, text in FILES.items():
            write(name, text.replace("%d", str(k)))
        Path("../bin/lab-program").chmod(0o755)
        assert run(*solvers).runs["k"].tolist() == [k] * len(SOLVERS)
        assert run(*solvers, dry_run=True).to_do == 0
    assert "redoing 1 run(s) of sys-path: impl.py changed" in capsys.readouterr().err

    write("../site-packages/lab/deep.py", "solve = None")
    assert run(*solvers, dry_run=True).reasons == ["redoing 1 run(s) of installed: deep.py changed"]
    record = Path("out/runs.jsonl").read_text()
    assert not any(name in record for name in ("secret", "src", "site-packages", "k.json"))


def test_only_the_solvers_that_name_a_file_depend_on_it_and_old_versions_come_back():
    solvers = [
        {"command": f"sh -c 'cat {name} || echo'", "label": name, "depends": []} for name in "abc"
    ]
    write("a", REPLY % 1), write("b", REPLY % 1), write("notes.txt", "")
    run(*solvers)
    write("a", REPLY % 2), write("c", REPLY % 3), write("notes.txt", "edited")
    assert run(*solvers, dry_run=True).reasons == [
        "redoing 1 run(s) of a: a changed",
        "redoing 1 run(s) of c: c changed",
    ]
    assert rx.load("out").runs["k"].fillna(0).tolist() == [1, 1, 0]
    assert run(*solvers).runs["k"].tolist() == [2, 1, 3]
    write("a", REPLY % 1)
    assert run(*solvers, dry_run=True).to_do == 0


def test_an_edit_during_the_runs_leaves_one_version(lab):
    settings, gate = lab.folder / "k.json", lab.folder / ".gate"
    write(settings, REPLY % 1)
    wait = "[ $(wc -l < .calls) = 2 ] && until [ -d .gate ]; do sleep 0.02; done"
    lab.write({"command": ["sh", "-c", f"cat k.json; echo >> .calls; {wait}; true"]}, runs=3)
    process = lab.start("--no-report", "--jobs", 1)
    calls = lab.folder / ".calls"
    lab.wait_until(lambda: calls.exists() and len(calls.read_text()) == 2)
    write(settings, REPLY % 2)
    gate.mkdir()
    assert "redoing 2 run(s) of sh: k.json changed" in process.communicate()[1]
    assert lab.runs()["k"].tolist() == [2, 2, 2]

    write(settings, REPLY % 3)
    assert rx.run(lab.config, out=lab.out, dry_run=True).to_do == 3


def test_a_command_that_writes_logs_resumes():
    write("old.log", "from another day\n"), write("replaced.txt", "")
    script = "echo a >> new.log; echo a >> old.log; echo $$ > draft; mv draft replaced.txt; echo"
    solver = {"command": ["sh", "-c", script, "old.log"]}
    assert len(run(solver, runs=2).runs) == 2
    assert Path("new.log").read_text() == "a\na\n"
    Path("new.log").unlink()
    assert run(solver, runs=2, dry_run=True).to_do == 0


def test_the_files_that_a_generator_reads_count_for_every_solver():
    def pair():
        return Path("x.txt").read_text(), "abc"

    for x in ("ab", "abc"):
        write("x.txt", x)
        assert run("lcs", instances={"generator": pair}).runs["length"].tolist() == [len(x)]


def test_one_command_in_two_folders_is_two_solvers():
    config = "runs: 1\ninstances: {n: 8, alphabet: 2}\nsolvers: {command: cat k.json}"
    for k, name in enumerate("ab"):
        write(f"{name}/{name}.yaml", config), write(f"{name}/k.json", REPLY % k)
    assert rx.run(["a", "b"], out="out", jobs=1, no_report=True).runs["k"].tolist() == [0, 1]


def test_records_of_two_versions_do_not_merge():
    for out, k, seed in (("a", 1, 0), ("b", 1, 1), ("c", 2, 2)):
        write("k.json", REPLY % k)
        run({"command": "cat k.json"}, out=out, seed=seed)
    assert rx.merge("a", "b", out="ab", no_report=True).runs["k"].tolist() == [1, 1]
    with pytest.raises(rx.ContradictionError, match="versions of a file"):
        rx.merge("a", "c", out="ac")


def test_a_rerun_takes_the_place_of_runs_under_other_limits(lab, capsys):
    lab.write({"command": ["sh", "-c", """echo '{"subsequence": [], "stats": {"k": '$$'}}'"""]})
    processes = []
    for flags in ([], ["--time-limit", 40, "--rerun", "sh"], []):
        assert lab.run(*flags) == 0
        processes += lab.runs()["k"].tolist()
    assert processes[0] != processes[1] == processes[2]
    assert "redoing 1 run(s) of sh: --rerun asks for them" in capsys.readouterr().err


def test_a_dry_run_names_each_change(lab):
    (lab.folder / "pair.txt").write_text("abc\nbca\n")
    lab.write({"command": "echo {k}", "k": 0, "label": "mine"}, instances={"files": "pair.txt"})
    assert lab.run() == 0
    (lab.folder / "pair.txt").write_text("abc\ncab\n")
    assert rx.run(lab.config, out=lab.out, dry_run=True).reasons == [
        "redoing 1 run(s) of mine: an input file changed"
    ]
    lab.config.write_text(lab.config.read_text().replace("k: 0", "k: 1"))
    assert "mine: its options changed" in str(rx.run(lab.config, out=lab.out, dry_run=True))
