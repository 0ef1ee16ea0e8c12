"""An archive holds what its config needs, and nothing else."""

import shlex
import shutil
import subprocess
import sys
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


def packed_and_left_out(solver, capsys):
    Path("c.yaml").write_text(f"runs: 1\ninstances: {{n: 9, alphabet: 2}}\nsolvers: [{solver}]")
    rx.run("c.yaml", out="out", no_report=True)
    capsys.readouterr()
    assert main(["archive", "out", "--out", "paper.zip"]) == 0
    with ZipFile("paper.zip") as archive:
        return set(archive.namelist()) - {*OURS, "c.yaml"}, capsys.readouterr().err


@pytest.mark.parametrize("depends", ["", ", depends: []"])
def test_a_compiled_solver_has_its_sources_and_no_data_that_is_only_assumed(lab, capsys, depends):
    Path("src").mkdir()
    Path("src/main.c").write_text('#include "main.h"\nint main(void) { puts("[]"); }')
    Path("src/main.h").write_text("#include <stdio.h>")
    Path("Makefile").write_text("solver: src/main.c")
    lab.compile(Path("src/main.c").absolute(), "-o", Path("solver").absolute())
    packed, remarks = packed_and_left_out(f"{{command: ./solver{depends}}}", capsys)
    assert packed >= {"solver", "src/main.c", "src/main.h", "Makefile"}
    assert not packed & {"reply.txt", "data/pair.txt", "notes.txt"}
    assert ("reply.txt, as it is only assumed to be read" in remarks) == (not depends)


def test_no_hidden_file_is_packed_by_any_path_and_no_licence_or_key(capsys):
    Path(".private").mkdir()
    Path(".private/a.txt").write_text("private")
    Path("link.txt").symlink_to(".env")
    Path("hard.txt").hardlink_to(".env")
    Path("folder").symlink_to(".private")
    Path("gurobi.lic").write_text("private")
    Path("login").write_text("-----BEGIN OPENSSH PRIVATE KEY-----")
    names = ["link.txt", "hard.txt", "folder/a.txt", "gurobi.lic", "login"]
    reader = f"def solve(x, y): return [open(name).read() for name in {[*names, 'reply.txt']}][:0]"
    Path("mine.py").write_text(reader)
    packed, remarks = packed_and_left_out("{python: 'mine.py:solve'}", capsys)
    assert packed == {"mine.py", "reply.txt"}
    assert all(f"{name}, as it is hidden" in remarks for name in names[:3])
    assert all(f"{name}, as it looks like a licence or a key" in remarks for name in names[3:])


def test_a_full_disk_leaves_no_archive():
    resource = pytest.importorskip("resource")
    rx.run("c.yaml", out="out", no_report=True)
    code = "import sys; from rflcs_experiments.cli import main; sys.exit(main())"
    ended = subprocess.run(
        [sys.executable, "-c", code, "archive", "out", "--out", "paper.zip"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        capture_output=True,
    )
    assert (ended.returncode, Path("paper.zip").exists()) == (2, False)


@pytest.mark.parametrize(
    ("solvers", "own"), [("mine.py:solve", ["mine.py", "parts/helper.py"]), ("greedy", [])]
)
def test_a_shipped_config_is_named_with_its_flags_and_not_packed(
    tmp_path, monkeypatch, solvers, own
):
    flags = ["--solvers", solvers, "--where", "file=dense-0.txt", "--seed", "3"]
    assert main(["run", "best-known", "--out", "out", "--no-report", *flags]) == 0
    assert main(["archive", "out", "--out", "a.zip"]) == 0
    with ZipFile("a.zip") as archive:
        assert sorted(archive.namelist()) == sorted(own + OURS)
        archive.extractall(tmp_path / "copy")
    monkeypatch.chdir(tmp_path / "copy")
    command = Path("rflcs-README.txt").read_text().splitlines()[-1]
    assert main([*shlex.split(command, comments=True)[1:], "--no-report"]) == 0
    assert rx.load("again").runs["length"].equals(rx.load("results").runs["length"])
