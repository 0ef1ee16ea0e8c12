"""What happens to a job from outside is not held against its solver."""

import os
import signal
import threading
import time

import pytest


def pids_in(lab, path):
    lab.wait_until(lambda: path.exists() and path.read_text())
    return [int(pid) for pid in path.read_text().split()]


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


@pytest.mark.parametrize(
    ("number", "trap"),
    [(signal.SIGTERM, None), (signal.SIGINT, "exit 130"), (signal.SIGHUP, "-")],
    ids=["function", "command that traps", "command"],
)
def test_a_signal_to_the_job_that_reaches_the_solver_first_drops_the_run(lab, number, trap):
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


def test_a_solver_that_signals_only_itself_has_failed(bench):
    line = bench.run(bench.function("signal_itself", number=signal.SIGTERM))
    assert line["status"] == "error"
    assert "SIGTERM" in line["error"]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_process_in_a_session_of_its_own_ends_with_the_job(lab, number):
    lab.write(
        {"command": ["sh", "-c", "(setsid sh -c 'echo $$ > pids; exec sleep 999' &); sleep 99"]}
    )
    process = lab.start("--no-report")
    pids_in(lab, lab.folder / "pids")
    process.send_signal(number)
    lab.wait_for_end_of(lab.folder / "pids")
