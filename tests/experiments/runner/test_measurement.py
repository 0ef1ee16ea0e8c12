"""Other people's solvers are charged for what they use, and for nothing else."""

import shlex
import sys

import psutil
import pytest

PYTHON = f"{shlex.quote(sys.executable)} -S -c"
SPIN = f"{PYTHON} 'import os, time\nwhile time.process_time() < 0.3: pass\n{{}}'"
POOL = """
import os, time
table = b"x" * 80 * 2**20
os.fork(), os.fork()
time.sleep(1)
"""


@pytest.fixture(params=["command", "function"])
def as_solver(request, bench):
    """A shell script as a command, or inside a function."""
    bench.script("")  # it skips the test where there is no shell
    if request.param == "command":
        return lambda text: bench.script(f"{text}\necho")
    return lambda text: bench.function("run_script", script=text)


@pytest.mark.parametrize(
    "flood",
    ["yes progress 1 2 3 | head -c 150M", "head -c 150M /dev/zero", "yes | head -c 150M >&2"],
)
def test_a_commands_output_is_not_its_memory(bench, flood):
    line = bench.run(bench.script(f"{flood}; echo; echo 1 2; echo"), megabytes=30)
    assert (line["status"], line["length"]) == ("feasible", 2)


def test_a_functions_output_is_not_its_memory(bench):
    line = bench.run(bench.function("chatter", megabytes=150), megabytes=30)
    assert (line["status"], line["length"]) == ("feasible", 1)


@pytest.mark.parametrize("prefix", ["", "setsid"])
def test_the_clock_stops_at_the_exit_and_what_was_started_ends(bench, as_solver, tmp_path, prefix):
    pids = tmp_path / "pids"
    text = f"({prefix} sh -c 'echo $$ > {pids}; exec sleep 100' &); "
    line = bench.run(as_solver(f"{text} until [ -s {pids} ]; do sleep 0.01; done"))
    assert line["status"] == "feasible"
    assert line["seconds"] < 50
    assert not psutil.pid_exists(int(pids.read_text()))


@pytest.mark.parametrize(
    "text",
    [
        "(sleep 0.1; echo done) & echo 1 2",
        "(sleep 0.1; yes 5) & printf '1 2'",
        "(sleep 0.02; echo 1 2) & echo starting",
    ],
)
def test_the_reply_is_found_among_what_stragglers_print(bench, text):
    assert bench.run(bench.script(text))["length"] == 2


def test_killed_children_count(bench, as_solver):
    line = bench.run(as_solver(SPIN.format('b"x" * 2**28; time.sleep(99)')), megabytes=100)
    assert line["status"] == "memory_limit"
    assert line["cpu"] >= 0.3


def test_a_killed_shell_loop_has_the_time_of_its_steps(bench, tmp_path):
    step = SPIN.replace("0.3", "0.05").format("")
    loop = f"while :; do {step}; echo >> {tmp_path}/steps; done"
    line = bench.run(bench.script(loop), seconds=1)
    steps = len((tmp_path / "steps").read_text())
    assert line["status"] == "time_limit"
    assert 0.05 * steps <= line["cpu"] <= 1.1 * line["seconds"]


def test_children_that_are_left_behind_count_once(bench, as_solver, tmp_path):
    spin = SPIN.format(f'os.mkdir("{tmp_path}/done"); time.sleep(99)')
    line = bench.run(as_solver(f"setsid {spin} & until [ -d {tmp_path}/done ]; do sleep 0.1; done"))
    assert 0.3 <= line["cpu"] < 0.6


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux divides shared pages")
@pytest.mark.parametrize(("shared", "own", "total"), [(80, 0, 80), (20, 30, 140)])
def test_pages_shared_with_forks_count_once(bench, shared, own, total):
    line = bench.run(bench.function("share_a_table", shared_mb=shared, own_mb=own))
    assert total - 5 < line["mb"] < total + 45


def test_pages_shared_within_a_program_count_once(bench, as_solver):
    assert 75 < bench.run(as_solver(f"{PYTHON} '{POOL}'"))["mb"] < 120


def test_a_lazy_reply_is_on_the_clock(bench):
    assert bench.run(bench.function("think_lazily"))["seconds"] >= 0.2


def test_every_statistic_is_kept(bench):
    stats = {f"count{k}": k for k in range(5000)} | {"phase": "dual"}
    line = bench.run(bench.function("give_stats", stats=stats | {"gap": float("inf")}))
    assert line["stats"] == stats | {"gap": "inf"}
    assert "stats must map names" in bench.run(bench.function("give_stats", stats=3))["error"]


@pytest.mark.parametrize("megabytes", [10, 30])
def test_a_short_commands_peak_is_the_one_that_the_kernel_saw(bench, megabytes):
    line = bench.run(bench.script(f"dd if=/dev/zero of=/dev/null bs={megabytes}M count=1; echo"))
    assert megabytes <= line["mb"] < megabytes + 6


def test_a_programs_memory_and_cpu_time_are_its_runs(bench, under_wine):
    busy = "while time.process_time() < 0.5: pass"
    line = bench.run(bench.program(f"import time; held = b'x' * 80 * 2**20\n{busy}\nprint()"))
    assert 80 < line["mb"] < 120
    if not under_wine:  # it counts no CPU time for other processes
        assert 0.45 < line["cpu"] < 1


def test_each_run_in_one_process_has_its_own_peak_and_cpu_time(bench):
    def hoard(megabytes):
        return bench.run(bench.function("hoard", megabytes=megabytes, keep_for=0.2))

    lines = [hoard(megabytes) for megabytes in (150, 20, 20, 1, 60)]
    assert [line["mb"] for line in lines] == pytest.approx([150, 20, 20, 1, 60], abs=4)
    assert lines[3]["cpu"] < 0.1
