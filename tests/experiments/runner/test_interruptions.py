"""What happens to a job from outside loses no run, and is not held against its solver."""

import os
import signal
import sys
import threading
import time

import psutil
import pytest

posix = pytest.mark.skipif(sys.platform == "win32", reason="sends signals")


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


@posix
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
    resource = pytest.importorskip("resource")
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


def pids_in(lab, path):
    lab.wait_until(lambda: path.exists() and path.read_text())
    return [int(pid) for pid in path.read_text().split()]


@posix
def test_a_suspended_run_is_done_again(bench, lab):
    pid_file = lab.folder / "pids"

    def suspend():
        pids = pids_in(lab, pid_file)
        for number in (signal.SIGSTOP, signal.SIGCONT):
            for pid in pids:
                os.kill(pid, number)
            pids.reverse()
            time.sleep(0.8 if number == signal.SIGSTOP else 0)

    thread = threading.Thread(target=suspend)
    thread.start()
    line = bench.run(bench.function("wait_on_first_try", pid_file=str(pid_file)), seconds=3)
    thread.join()
    assert (line["status"], line["length"]) == ("feasible", 1)


@posix
@pytest.mark.parametrize(
    ("name", "trap"),
    [("SIGTERM", None), ("SIGINT", "exit 130"), ("SIGHUP", "-")],
    ids=["function", "command that traps", "command"],
)
def test_a_signal_to_the_job_that_reaches_the_solver_first_drops_the_run(lab, name, trap):
    number = signal.Signals[name]
    pid_file = lab.folder / "pids"
    solver = lab.own("wait_on_first_try", pid_file=str(pid_file))
    if trap:
        wait = f"trap '{trap}' {number}; sleep 99 & echo $$ > pids; wait"
        solver = {"command": ["sh", "-c", f"[ -e pids ] || {{ {wait}; }}; echo"]}
    lab.write(solver)
    process = lab.start("--no-report")
    os.kill(pids_in(lab, pid_file)[-1], number)
    time.sleep(0.02)
    process.send_signal(number)
    process.communicate()
    assert lab.stored() == 0

    if not trap:
        assert lab.run() == 0
        assert lab.runs()["status"].tolist() == ["feasible"]


@posix
def test_a_solver_that_signals_only_itself_has_failed(bench):
    line = bench.run(bench.function("signal_itself", number=signal.SIGTERM))
    assert line["status"] == "error"
    assert "SIGTERM" in line["error"]


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_process_in_a_session_of_its_own_ends_with_the_job(lab, name):
    lab.write(
        {"command": ["sh", "-c", "(setsid sh -c 'echo $$ > pids; exec sleep 999' &); sleep 99"]}
    )
    process = lab.start("--no-report")
    pids_in(lab, lab.folder / "pids")
    process.send_signal(signal.Signals[name])
    lab.wait_for_end_of(lab.folder / "pids")


def test_a_solver_that_holds_the_gil_ends_with_the_job_and_leaves_no_files(lab):
    pid_file, temporary = lab.folder / "pids", lab.folder / ".temporary"
    temporary.mkdir()
    lab.write(lab.own("hold_the_gil", pid_file=str(pid_file)))
    process = lab.start("--no-report", env=os.environ | {"TMPDIR": str(temporary)})
    lab.wait_until(pid_file.exists)
    assert list(temporary.glob("rflcs-*"))
    process.kill()
    lab.wait_for_end_of(pid_file)
    lab.wait_until(lambda: not list(temporary.glob("rflcs-*/meter")))


@posix
def test_a_process_in_a_session_of_its_own_ends_with_a_function_that_crashes(bench, tmp_path):
    line = bench.run(bench.function("detach_and_crash", pid_file=str(tmp_path / "pids")))
    assert "SIGSEGV" in line["error"]
    assert not psutil.pid_exists(int((tmp_path / "pids").read_text()))
