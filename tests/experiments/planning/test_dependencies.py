"""Which files a solver depends on, with and without `depends`."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import rflcs_experiments as rx
from rflcs import InputError
from rflcs_experiments.planning import folder_watch
from rflcs_experiments.record.files import content_digest

REPLY = '{"subsequence": [], "stats": {"k": %d}}'
PROGRAM = [sys.executable, "-S", "program.py"]
READER = "print(open('data/k.json').read())"


@pytest.fixture(autouse=True)
def _in_a_project(tmp_path, monkeypatch, one_worker):
    (tmp_path / "project").mkdir()
    monkeypatch.chdir(tmp_path / "project")


def write(name, text=""):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def config_of(solver, **keys):
    return {"runs": 1, "instances": {"n": 8, "alphabet": 2}, "solvers": [solver]} | keys


def run(solver, out="out", **keys):
    return rx.run(config_of(solver, **keys), out=out, jobs=1, no_report=True).runs


def reasons(solver, out="out", **keys):
    estimate = rx.run(config_of(solver, **keys), out=out, dry_run=True)
    assert bool(estimate.to_do) == bool(estimate.reasons)
    return " ".join(estimate.reasons)


def program(source=READER, **keys):
    write("program.py", source)
    write("data/k.json", REPLY % 1)
    return {"command": PROGRAM, **keys}


def test_a_script_that_rebuilds_its_solver_has_one_version(lab):
    lab.copy_case("rebuilt")
    lab.compile("--version")
    assert lab.run() == 0
    assert lab.runs()["length"].tolist() == [1] * 4
    source = lab.folder / "solver.c"
    source.write_text(source.read_text().replace("K 1", "K 3"))
    os.utime(lab.folder / "solver", (0, 0))  # some shells compare whole seconds
    assert lab.run() == 0
    assert lab.runs()["length"].tolist() == [3] * 4
    assert rx.run(lab.config, out=lab.out, dry_run=True).to_do == 0


def test_a_new_file_in_a_folder_that_a_function_lists_redoes_it(lab, capsys):
    lab.copy_case("new-file")
    assert lab.run() == 0
    write(lab.folder / "unread.txt", "1")
    assert rx.run(lab.config, out=lab.out, dry_run=True).to_do == 0
    write(lab.folder / "rules/b.txt", "1")
    assert lab.run() == 0
    assert "redoing 2 run(s) of solve: b.txt changed" in capsys.readouterr().err
    assert lab.runs()["length"].tolist() == [2, 2]


def test_a_file_that_one_run_reads_redoes_all_and_an_edit_within_a_second_is_seen():
    write("mine.py", "def solve(x, y):\n    return __import__('rare').FOUND if len(x) > 8 else []")
    solver, grid = {"python": "mine.py:solve"}, {"n": [8, 30], "alphabet": 2}
    write("rare.py", "FOUND = [ ]")
    assert run(solver, instances=grid)["length"].tolist() == [0, 0]
    before = os.stat("rare.py")
    write("rare.py", "FOUND = [1]")
    os.utime("rare.py", ns=(before.st_atime_ns, before.st_mtime_ns + 1000))
    assert reasons(solver, instances=grid) == "redoing 2 run(s) of solve: rare.py changed"
    assert run(solver, instances=grid)["length"].tolist() == [0, 1]


def test_a_command_depends_on_its_folder_but_for_what_is_meant_for_people():
    solver = program()
    run(solver)
    for name in (
        ".hidden",
        "paper.tex",
        "README.md",
        "a/.git/b",
        "other/runs.jsonl",
        "other/a.csv",
    ):
        write(name, "new")
    write("another.yaml", "instances: {n: 8}\nsolvers: greedy")
    write("env/pyvenv.cfg"), write("env/lib/module.py")
    assert reasons(solver) == ""
    write("settings.yaml", "width: 3")
    assert "settings.yaml changed" in reasons(solver)
    Path("settings.yaml").unlink()
    Path("data/k.json").unlink()
    assert "a file is gone" in reasons(solver)


def test_narrowing_brings_the_earlier_runs_back_and_widening_redoes_them():
    solver = program()
    write("plot.py"), write("old.csv")
    run(solver)
    write("plot.py", "edited"), Path("old.csv").unlink()
    assert "plot.py changed" in reasons(solver)
    assert "`depends`" in reasons(solver)

    narrowed = solver | {"depends": "data/*.json"}
    assert reasons(narrowed) == ""
    write("data/k.json", REPLY % 2)
    assert reasons(narrowed) == "redoing 1 run(s) of program: k.json changed"
    assert run(narrowed)["k"].tolist() == [2]
    write("data/more.json")
    assert "more.json changed" in reasons(narrowed)
    Path("data/more.json").unlink()
    assert "plot.py changed" in reasons(solver)


def test_a_file_that_is_gone_counts_even_if_depends_came_later():
    solver = program()
    write("data/more.json", "1")
    run(solver)
    Path("data/more.json").unlink()
    assert "a file is gone" in reasons(solver | {"depends": "data"})


def test_depends_adds_to_what_python_sees():
    write("mine.py", "import helper\ndef solve(x, y): return []"), write("helper.py")
    write("../tables/a.bin", "1")
    solver = {"python": "mine.py:solve", "depends": ["../tables"]}
    run(solver)
    for name in ("helper.py", "../tables/a.bin"):
        write(name, "# edited")
        assert Path(name).name in reasons(solver)


def test_a_pattern_that_matches_nothing_is_refused():
    with pytest.raises(InputError, match=r"depends: no file matches 'dtaa/\*'"):
        run(program(depends="dtaa/*"))


POOL = """
import multiprocessing
def read(name): return open(name).read()
def solve(x, y):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return {"subsequence": [], "stats": {"k": int(pool.apply(read, ["k.txt"]))}}
"""
WRAPPER = """
import json, subprocess, sys
def solve(x, y):
    copy = "import shutil, sys; shutil.copy(*sys.argv[1:])"
    subprocess.run([sys.executable, "-S", "-c", copy, "../k.json", "../answer.json"], check=True)
    with open("../answer.json") as file:
        return json.load(file)
"""


def test_a_function_that_starts_a_process_depends_on_the_folder():
    write("mine.py", POOL), write("k.txt", "1")
    assert run({"python": "mine.py:solve"})["k"].tolist() == [1]
    write("k.txt", "2")
    assert "k.txt changed" in reasons({"python": "mine.py:solve"})


def test_and_on_the_files_that_it_names_to_the_process_but_not_on_its_output():
    write("mine.py", WRAPPER), write("../k.json", REPLY % 1)
    assert len(run({"python": "mine.py:solve"}, runs=2)) == 2
    Path("../answer.json").unlink()
    assert reasons({"python": "mine.py:solve"}, runs=2) == ""
    write("../k.json", REPLY % 2)
    assert "k.json changed" in reasons({"python": "mine.py:solve"}, runs=2)


WRITER = """
import os, sys
with open(f"solution-{sys.argv[1]}.txt", "w") as file:
    file.write(str(os.getpid()))
with open(".calls", "a") as file:
    file.write("x")
print()
"""


def test_files_that_each_run_writes_redo_nothing_even_if_an_earlier_record_left_them():
    solver = program(WRITER, command=[*PROGRAM, "{seed}"])
    for out in ("first", "second"):
        assert len(run(solver, out=out, runs=4)) == 4
        assert reasons(solver, out=out, runs=4) == ""
    assert Path(".calls").read_text() == "x" * 8


def test_an_output_that_the_user_edits_is_an_input_from_then_on():
    solver = program("import os\nos.path.exists('made') or open('made', 'w').write('1')\nprint()")
    run(solver, runs=2)
    assert reasons(solver, runs=2) == ""
    write("made", "2")
    assert "made changed" in reasons(solver, runs=2)


def test_a_file_that_is_empty_for_a_moment_while_it_is_saved_is_no_output():
    path = Path("solver").absolute()
    write(path, "old")
    watch = folder_watch.FolderWatch(path.parent, {})
    watch.include(folder_watch.Scope(has_folder=True), [])
    for text in ("", "new"):
        write(path, text)
        watch.settle(had_processes=True)
    assert watch.outputs == {}


def test_another_instance_file_redoes_nothing():
    solver = program()
    write("pairs/a.txt", "abc\nbca\n")
    run(solver, instances={"files": "pairs/*"})
    write("pairs/b.txt", "abc\ncab\n")
    assert (
        rx.run(config_of(solver, instances={"files": "pairs/*"}), out="out", dry_run=True).to_do
        == 1
    )


def test_results_in_the_configs_own_folder_and_our_own_output_redo_nothing(lab):
    lab.out = lab.folder
    lab.write({"command": [sys.executable, "-S", "-c", "print()"]})
    with (lab.folder / "messages.txt").open("w") as messages:
        print("earlier", file=messages, flush=True)
        assert lab.start(stdout=messages, stderr=messages).wait() == 0
    assert (lab.folder / "runs.csv").exists()
    assert rx.run(lab.config, out=lab.out, dry_run=True).to_do == 0


def test_a_folder_of_too_many_files_is_refused_unless_depends_narrows_it(monkeypatch):
    monkeypatch.setattr(folder_watch, "MOST_FILES", 1)
    with pytest.raises(InputError, match="too many to watch for edits"):
        run(program())
    assert run(program(depends="data"))["k"].tolist() == [1]


def test_a_record_has_no_step_of_a_path_outside_the_folder(tmp_path, monkeypatch):
    write("../jane/k.json", REPLY % 1), write("../jane/pair.txt", "abc\nbca\n")
    write("mine.py", "def solve(x, y): return eval(open('../jane/k.json').read())")
    function = {"python": "mine.py:solve"}
    command = {"command": [sys.executable, "-S", "-c", "print()", "../jane/k.json"]}
    keys = {"instances": {"files": "../jane/pair.txt"}, "solvers": [function, command]}
    run(None, out="../out", **keys)
    record = Path("../out/runs.jsonl").read_text()
    for step in ("jane", "project", "k.json", tmp_path.name):
        assert step not in record
        assert content_digest(step.encode())[:8] not in record
    assert reasons(None, out="../out", **keys) == ""

    # Another machine can still tell that a file which the config names is the same.
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "elsewhere"))
    assert reasons(None, out="../out", **keys) == "redoing 1 run(s) of solve: a file is gone"


def test_a_project_that_has_moved_resumes(tmp_path, monkeypatch):
    solver = program(READER + "\nopen('calls.txt', 'a').write('x')")
    run(solver, runs=3)
    shutil.copytree(tmp_path / "project", tmp_path / "far/away")
    monkeypatch.chdir(tmp_path / "far/away")
    assert reasons(solver, runs=3) == ""
