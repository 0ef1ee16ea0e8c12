import pytest

import rflcs
from rflcs import InputError
from rflcs_experiments.planning.plan import Plan, task_of
from rflcs_experiments.record.history import History
from rflcs_experiments.record.reuse import is_stale, results

CONFIG = """
runs: 2
time_limit: 5
instances: {n: [10, 20], alphabet: n/2}
solvers: [greedy, lcs-rr]
"""


@pytest.fixture
def carry_out(experiments_of):
    """Pretend to run a config against one history, and return the keys that were run."""
    history = History()

    def pretend(text, status=lambda key: "feasible", memory=1000, rerun=(), **choices):
        plan, done = Plan(experiments_of(text, **choices), history, memory, rerun), []
        pretend.reasons = {reason for _, reason in plan.reasons(plan.open_runs())}
        pretend.waves = []
        for runs, _ in plan.waves():
            pretend.waves += [[run.point.n for run in runs]] if runs else []
            for run in runs:
                history.add(task_of(run).line(status(run.key), seconds=2))
                done.append(run.key)
        pretend.rows = [pair for each in plan.experiments for pair in results(history, each)]
        return done

    pretend.history = history
    return pretend


def greedy_ends_in(status):
    return lambda key: status if key.solver == "greedy" else "feasible"


@pytest.mark.parametrize(
    ("old", "new", "count"),
    [
        ("", "", 0),
        ("greedy, lcs-rr", "LCS-RR, {solver: greedy, label: renamed}", 0),
        ("[10, 20]", "[20, 10]", 0),
        ("n/2", "0.5n", 0),
        ("time_limit: 5", "time_limit: 50", 0),
        ("lcs-rr", "lcs-rr, rr-lcs", 4),
        ("[10, 20]", "[10, 15, 20]", 4),
        ("runs: 2", "runs: 3", 4),
        ("runs: 2", "runs: 2\nseed: 1", 8),
    ],
)
def test_an_edit_does_only_the_new_work(carry_out, old, new, count):
    assert len(carry_out(CONFIG)) == 8
    assert len(carry_out(CONFIG.replace(old, new))) == count


def test_runs_go_round_the_points_with_the_solvers_of_an_instance_together(carry_out):
    assert [(key.run, key.point, key.solver) for key in carry_out(CONFIG)] == [
        (run, point, solver)
        for run in (0, 1)
        for point in ("uniform/10/5", "uniform/20/10")
        for solver in ("greedy", "lcs-rr")
    ]


def test_runs_that_stored_results_keep_from_being_skipped_wait_for_no_other(carry_out):
    def status(key):
        return "time_limit" if key.run or key.point == "uniform/30/15" else "feasible"

    config = CONFIG.replace("20]", "20, 30, 40]").replace(", lcs-rr", "") + "skip_harder: larger-n"
    carry_out(config, status)
    assert carry_out.waves == [[10, 10], [20, 20], [30, 30]]
    carry_out(config, time_limit=6)
    assert carry_out.waves == [[30, 10, 20, 30], [40, 40]]


def test_a_stopped_run_is_reused_for_its_own_limit_alone_and_comes_back_with_it(carry_out):
    carry_out(CONFIG, greedy_ends_in("time_limit"))
    for limit in (3, 6):
        redone = carry_out(CONFIG, greedy_ends_in("time_limit"), time_limit=limit)
        assert [key.solver for key in redone] == ["greedy"] * 4
    assert carry_out(CONFIG) == []
    assert [line["status"] for _, line in carry_out.rows] == ["time_limit", "feasible"] * 4


def test_a_finished_run_is_reused_for_any_limit_down_to_its_time(carry_out):
    carry_out(CONFIG)
    assert carry_out(CONFIG, time_limit=2) == []
    assert len(carry_out(CONFIG, time_limit=1.9)) == 8
    assert carry_out.reasons == {"the stored runs had a time limit of 5 s"}


@pytest.mark.parametrize(
    ("solver", "status", "count"),
    [
        ("two-way-search", "feasible", 4),
        ("two-way-search", "optimal", 0),
        ("{solver: two-way-search, restarts: 3}", "feasible", 0),
        ("{command: 'echo {time_limit}'}", "feasible", 4),
        ("{command: echo}", "feasible", 0),
    ],
)
def test_a_solver_that_plans_by_its_limit_is_redone_unless_it_proved(
    carry_out, solver, status, count
):
    config = CONFIG.replace("greedy, lcs-rr", solver)
    carry_out(config, lambda key: status)
    assert len(carry_out(config, time_limit=6)) == count


def test_a_run_that_ends_after_its_limit_is_unfinished_there(carry_out):
    carry_out(CONFIG, lambda key: "optimal", time_limit=1.9)
    assert {line["status"] for _, line in carry_out.rows} == {"time_limit"}
    assert carry_out(CONFIG, time_limit=1.9) == carry_out(CONFIG) == []
    assert {line["status"] for _, line in carry_out.rows} == {"optimal"}


def test_a_solver_listed_under_two_limits_has_two_runs(carry_out):
    twice = "{solver: lagrangian, time_limit: 2.5}, {solver: lagrangian, time_limit: 0.4}"
    assert len(carry_out(CONFIG.replace("greedy, lcs-rr", twice), lambda key: "optimal")) == 8
    assert {(run.entry.label, line["status"]) for run, line in carry_out.rows} == {
        ("lagrangian time_limit=2.5", "optimal"),
        ("lagrangian time_limit=0.4", "time_limit"),
    }


def test_an_exact_solver_that_gave_up_is_redone_with_more_memory(carry_out):
    config = CONFIG.replace("lcs-rr", "auto")
    carry_out(config)
    assert carry_out(config, memory=500) == []
    assert [key.solver for key in carry_out(config, memory=2000)] == ["auto"] * 4


def test_a_raised_memory_limit_redoes_only_the_runs_that_hit_it(carry_out):
    carry_out(CONFIG, greedy_ends_in("memory_limit"))
    assert carry_out(CONFIG) == []
    assert [key.solver for key in carry_out(CONFIG, memory=2000)] == ["greedy"] * 4


def test_experiments_share_the_runs_that_they_plan_under_the_same_limits(carry_out):
    longer = CONFIG.replace("limit: 5", "limit: 9")
    assert len(carry_out(f"{CONFIG}---{CONFIG}---{longer}", lambda key: "time_limit")) == 16
    assert [line["limit"] for _, line in carry_out.rows] == [5] * 16 + [9] * 8


@pytest.mark.parametrize(
    ("rerun", "count"), [([], 0), (["failed"], 4), (["LCS-RR"], 4), (["stale"], 1), (["all"], 8)]
)
def test_rerun(carry_out, rerun, count):
    first, *_ = carry_out(CONFIG, greedy_ends_in("error"))
    carry_out.history.runs[first][0]["code"] = "0.0.1+00000000"
    assert len(carry_out(CONFIG, rerun=rerun)) == count


def test_a_run_is_stale_only_when_its_own_solver_has_changed(carry_out):
    carry_out(CONFIG)
    greedy = rflcs.get_solver("greedy").version
    for (line,) in carry_out.history.runs.values():
        line["code"] = greedy
    assert [key.solver for key in carry_out(CONFIG, rerun=["stale"])] == ["lcs-rr"] * 4


@pytest.mark.parametrize(
    ("version", "stale"), [("0.2.0+12345678", False), ("0.2.0", False), ("0.3.0+12345678", True)]
)
def test_a_run_with_the_digest_of_release_0_2_0_is_compared_by_its_release(version, stale):
    assert is_stale({"code": "0.2.0+30a4ea05"}, version) == stale


def test_rerun_names_the_nearest_solver(carry_out):
    with pytest.raises(InputError, match="did you mean 'greedy'"):
        carry_out(CONFIG, rerun=["gredy"])


def test_unavailable_runs_are_retried_once_the_packages_change(carry_out):
    carry_out(CONFIG, greedy_ends_in("unavailable"))
    assert carry_out(CONFIG) == []
    carry_out.history.add({"session": {"versions": {}}})
    assert len(carry_out(CONFIG)) == 4


@pytest.mark.parametrize(
    ("rule", "skipped"),
    [
        ("false", []),
        ("true", ["20/4", "40/4", "40/8", "40/16"]),
        ("larger-alphabet", ["20/16", "40/8", "40/16"]),
        ("larger-n", ["40/8", "40/16"]),
    ],
)
def test_harder_points_are_skipped(carry_out, rule, skipped):
    config = (
        f"skip_harder: {rule}\ninstances: {{n: [40, 20], alphabet: [4, 8, 16]}}\nsolvers: lcs-rr"
    )
    carry_out(config, lambda key: "time_limit" if key.point == "uniform/20/8" else "optimal")
    points = {run.point.key for run, line in carry_out.rows if line["status"] == "skipped"}
    assert points == {f"uniform/{point}" for point in skipped}


def test_one_finished_run_keeps_harder_points_and_a_raised_limit_brings_them_back(carry_out):
    config = f"{CONFIG}skip_harder: true"
    assert len(carry_out(config, lambda key: "time_limit")) == 4
    assert carry_out(config) == []
    assert len(carry_out(config, lambda k: "optimal" if k.run else "time_limit", time_limit=6)) == 8


def test_only_points_that_are_alike_in_all_else_are_harder(carry_out):
    grid = "{generator: zipf, n: [20, 40], alphabet: 4, m: [n, 4n], exponent: [1, 2]}"
    config = f"skip_harder: true\nruns: 1\ninstances: {grid}\nsolvers: lcs-rr"
    carry_out(config, lambda key: "time_limit" if key.point == "zipf/20/4/2.0/80" else "optimal")
    skipped = [run.point.key for run, line in carry_out.rows if line["status"] == "skipped"]
    assert skipped == ["zipf/40/4/2.0/160"]
