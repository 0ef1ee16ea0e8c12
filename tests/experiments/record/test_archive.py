"""An archive holds what its config needs, and nothing else."""

import shutil
from pathlib import Path
from zipfile import ZipFile

import pytest

import rflcs_experiments as rx
from rflcs_experiments.cli import main

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="needs a shell")

OURS = ["results/runs.jsonl", "rflcs-README.txt", "rflcs-versions.txt"]
FILES = {
    "c.yaml": "instances: {files: PROJECT/data/pair.txt}\n"
    "solvers: [{python: mine.py:solve}, "
    "{command: ./solve.sh .env ../key, label: sh, depends: reply.txt}]",
    "data/pair.txt": "abc\nabc\n",
    "mine.py": "from parts import helper\ndef solve(x, y): return helper.FOUND",
    "parts/helper.py": "FOUND = [0, 1]",
    "solve.sh": "#!/bin/sh\ncat $1 $2 >> calls.log; cat reply.txt",
    "reply.txt": "0",
}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch, one_worker):
    folder = tmp_path / "Jane Doe"
    for name, text in (FILES | dict.fromkeys((".env", "../key", "notes.txt"), "private")).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text.replace("PROJECT", str(folder)))
    (folder / "solve.sh").chmod(0o755)
    monkeypatch.chdir(folder)
    return folder


def test_an_archive_runs_elsewhere_and_holds_nothing_private(project, monkeypatch, capsys):
    rx.run("c.yaml", out="out", no_report=True)
    assert main(["archive", "out", "--out", "../paper.zip"]) == 0
    printed = capsys.readouterr()
    assert ".env, as it is hidden" in printed.err
    assert "key, as it is outside" in printed.err
    with ZipFile("../paper.zip") as archive:
        assert sorted(archive.namelist()) == sorted([*FILES, *OURS])
        for member in archive.infolist():
            assert member.filename in printed.out
            assert not any(word in archive.read(member) for word in (b"Jane", b"private"))
            unpacked = archive.extract(member, project.parent / "far/away")
            Path(unpacked).chmod(member.external_attr >> 16)

    assert main(["archive", "out", "--out", "../paper.zip"]) == 2
    Path("parts/helper.py").write_text("FOUND = []")
    assert main(["archive", "out", "--out", "later.zip"]) == 2
    assert "helper.py has changed since the runs" in capsys.readouterr().err

    monkeypatch.chdir(project.parent / "far/away")
    shutil.rmtree(project)
    assert rx.load("results").runs["length"].tolist() == [2, 1]
    assert rx.run("c.yaml", out="again", no_report=True).runs["length"].tolist() == [2, 1]


def test_a_sweep_is_packed_beside_its_solver_and_its_runs_are_reused(tmp_path):
    flags = "--n 30 --alphabet 2 --solvers mine.py:solve --runs 1 --no-report"
    assert main(["sweep", *flags.split()]) == 0
    assert main(["archive", "results/sweep", "--out", "a.zip", "--add", "notes.txt"]) == 0
    with ZipFile("a.zip") as archive:
        own = ["mine.py", "notes.txt", "parts/helper.py", "sweep.yaml"]
        assert sorted(archive.namelist()) == sorted(own + OURS)
        archive.extractall(tmp_path / "copy")
    assert (
        rx.run(tmp_path / "copy/sweep.yaml", out=tmp_path / "copy/results", dry_run=True).to_do == 0
    )
