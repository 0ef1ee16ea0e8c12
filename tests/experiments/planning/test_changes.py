"""Edited code is a new solver, a log file is no edit, and whatever is redone has a reason."""

import sys

import pytest

import rflcs_experiments as rx

SOLVE = "import sys\nopen(sys.argv[-1], '{mode}').write('called\\n')\nprint('[]')\n"


@pytest.fixture(autouse=True)
def _in_the_lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("mode", "exists"), [("a", False), ("a", True), ("w", True)])
def test_a_command_that_writes_a_file_it_names_resumes(lab, capsys, mode, exists):
    script, log = lab.folder / "solve.py", lab.folder / "calls.txt"
    script.write_text(SOLVE.format(mode=mode))
    if exists:
        log.write_text("from another day\n")
    lab.write({"command": [sys.executable, "-S", "solve.py", "calls.txt"]}, runs=2)
    assert lab.run() == lab.run() == 0
    log.unlink()
    assert lab.run() == 0
    assert not log.exists()
    assert capsys.readouterr().out.count("2 of 2 runs stored, 0 of them new") == 2

    script.write_text(script.read_text() + "# edited")
    assert lab.run() == 0
    assert "redoing 2 run(s) of solve: solve.py changed" in capsys.readouterr().err
    assert log.exists()


def test_an_edit_to_a_command_s_settings_redoes_its_runs(lab, capsys):
    reply = lab.folder / "reply.json"
    lab.write({"command": "cat reply.json"})
    for stat in (1, 2):
        reply.write_text(f'{{"subsequence": [], "stats": {{"version": {stat}}}}}')
        assert lab.run() == 0
        assert lab.runs()["version"].tolist() == [stat]
    assert "reply.json changed" in capsys.readouterr().err


def test_a_rerun_takes_the_place_of_runs_under_other_limits(lab, capsys):
    state = lab.folder / "state"
    lab.write({"command": ["sh", "-c", "cat state"]}, time_limit=50)
    for stat, flags in ((1, []), (2, ["--time-limit", 40, "--rerun", "sh"]), (3, [])):
        state.write_text(f'{{"subsequence": [], "stats": {{"version": {stat}}}}}')
        assert lab.run(*flags) == 0
    assert lab.runs()["version"].tolist() == [2]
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
