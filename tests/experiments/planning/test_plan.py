import pytest

from rflcs import InputError
from rflcs_experiments.planning.plan import Plan
from rflcs_experiments.record.history import History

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
        done = []
        for tasks, skipped in Plan(experiments_of(text, **choices), history, memory, rerun).waves():
            for task in tasks:
                history.add(task.line(status(task.key)))
                done.append(task.key)
            for task in skipped:
                history.add(task.line("skipped"))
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


def test_a_raised_time_limit_redoes_only_the_runs_that_hit_it(carry_out):
    carry_out(CONFIG, greedy_ends_in("time_limit"))
    assert carry_out(CONFIG) == carry_out(CONFIG, time_limit=1) == []
    assert [key.solver for key in carry_out(CONFIG, time_limit=6)] == ["greedy"] * 4


def test_a_raised_memory_limit_redoes_only_the_runs_that_hit_it(carry_out):
    carry_out(CONFIG, greedy_ends_in("memory_limit"))
    assert carry_out(CONFIG) == []
    assert [key.solver for key in carry_out(CONFIG, memory=2000)] == ["greedy"] * 4


def test_experiments_share_runs_under_the_longer_limit(carry_out):
    assert len(carry_out(f"{CONFIG}---{CONFIG.replace('limit: 5', 'limit: 9')}")) == 8
    assert {line["limit"] for line in carry_out.history.runs.values()} == {9}


@pytest.mark.parametrize(
    ("rerun", "count"), [([], 0), (["failed"], 4), (["LCS-RR"], 4), (["stale"], 1), (["all"], 8)]
)
def test_rerun(carry_out, rerun, count):
    first, *_ = carry_out(CONFIG, greedy_ends_in("error"))
    carry_out.history.runs[first]["code"] = "0.0.1+00000000"
    assert len(carry_out(CONFIG, rerun=rerun)) == count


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
    lines = carry_out.history.runs.values()
    points = {line["point"] for line in lines if line["status"] == "skipped"}
    assert points == {f"uniform/{point}" for point in skipped}


def test_one_finished_run_keeps_harder_points_and_a_raised_limit_brings_them_back(carry_out):
    config = f"{CONFIG}skip_harder: true"
    assert len(carry_out(config, lambda key: "time_limit")) == 4
    assert carry_out(config) == []
    assert len(carry_out(config, lambda k: "optimal" if k.run else "time_limit", time_limit=6)) == 8
