"""Faults of the harness's own process, its disk and its folder."""

import resource
import signal

import pytest


@pytest.fixture
def stuck(lab):
    """Three runs finish, and the fourth hangs."""
    pid_file = lab.folder / "pids"
    lab.write(
        lab.own("first_shared", instances={"n": [10, 20, 30]}),
        lab.own("hang", pid_file=str(pid_file)),
        time_limit=600,
        figures=[{"name": "lengths", "y": "length"}],
    )
    return pid_file


def test_kill_9_loses_no_run_and_leaves_no_child(lab, stuck, capsys):
    process = lab.start("--jobs", 1)
    lab.wait_until(stuck.exists)

    assert lab.run() == 2
    assert "another rflcs process" in capsys.readouterr().err

    process.kill()
    lab.wait_for_end_of(stuck)
    assert lab.runs()["length"].tolist() == [1, 1, 1]


def test_ctrl_c_leaves_a_report_of_what_finished(lab, stuck):
    process = lab.start("-j", 2)
    lab.wait_until(lambda: stuck.exists() and lab.stored() == 3)
    process.send_signal(signal.SIGINT)
    output, errors = process.communicate()

    assert process.returncode == 130
    assert "Traceback" not in errors
    assert "3 of 4 runs stored" in output
    assert str(lab.out / "index.html") in output
    assert len((lab.out / "runs.csv").read_text().splitlines()) == 4
    lab.wait_for_end_of(stuck)


def test_a_disk_that_takes_no_more_loses_no_run(lab, capsys):
    lab.write(lab.own("first_shared"), runs=40)
    limit = (resource.RLIMIT_FSIZE, (4000, 4000))
    process = lab.start("--jobs", 1, preexec_fn=lambda: resource.setrlimit(*limit))
    errors = process.communicate()[1]

    assert process.returncode == 2
    assert "Make room" in errors
    kept = lab.stored()
    assert 0 < kept < 39
    with (lab.out / "runs.jsonl").open("a") as record:
        record.writelines(line for line in errors.splitlines(True) if line.startswith("{"))
    assert lab.run() == 0
    assert f"40 of 40 runs stored, {39 - kept} of them new" in capsys.readouterr().out
