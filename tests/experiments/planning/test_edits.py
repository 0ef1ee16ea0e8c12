"""However a config came to be what it is, its rows are those of a fresh folder."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rflcs_experiments as rx
from rflcs_experiments.planning import invocation


def steady(x, y): ...
def slow(x, y): ...
def late(x, y): ...
def hungry(x, y): ...
def crashes(x, y): ...
def paced(x, y, time_limit): ...
def proves_if_given_time(x, y, time_limit): ...


def behaviour(task):
    """What each solver would do under its limits, on a clock that is only imagined."""
    n, limit = dict(task.recipe.parameters)["n"], task.time_limit
    name = task.key.solver.removeprefix("python:").partition("@")[0]
    needs = {"slow": n / 4, "late": n / 8, "crashes": 1.5}.get(name, n / 20)
    megabytes = 10 * n if name == "hungry" else 1
    if megabytes > task.memory_limit:
        return "memory_limit", 0.01, task.memory_limit + 1
    if name == "paced" or (name == "proves_if_given_time" and needs > limit):
        return "feasible" if limit > 1 else "time_limit", 0.85 * limit, megabytes
    if needs > limit + (1 if name == "late" else 0):
        return "time_limit", limit, megabytes
    ending = {"crashes": "error", "steady": "feasible"}.get(name, "optimal")
    return ending, needs, megabytes


@pytest.fixture(autouse=True, scope="module")
def _imagined_runs():
    def execute(tasks, keep, compiling):
        for task in tasks:
            status, seconds, megabytes = behaviour(task)
            keep(task.line(status, seconds=seconds, mb=megabytes))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(invocation, "local_backend", contextmanager(lambda *_: iter([execute])))
        patch.setattr(invocation, "describe_session", lambda **_: {})
        yield


LIMITS = st.sampled_from([0.3, 0.7, 1.2, 2, 6, 20])
SOLVERS = st.fixed_dictionaries(
    {"python": st.sampled_from([steady, slow, late, hungry, crashes, paced, proves_if_given_time])},
    optional={"time_limit": LIMITS},
)
CONFIGS = st.fixed_dictionaries(
    {
        "runs": st.just(1),
        "instances": st.just({"n": [8, 16, 32], "alphabet": 4}),
        "time_limit": LIMITS,
        "skip_harder": st.booleans(),
        "solvers": st.dictionaries(st.sampled_from("abcd"), SOLVERS, min_size=1).map(
            lambda chosen: [{"label": label, **keys} for label, keys in chosen.items()]
        ),
    },
    optional={"memory_limit": st.sampled_from([50, 100, 200, 400])},
)


@pytest.mark.filterwarnings("ignore:.*failed")
@settings(max_examples=60)
@given(st.lists(CONFIGS, min_size=2, max_size=5))
def test_any_edits_end_in_the_statuses_of_a_fresh_folder(configs):
    with tempfile.TemporaryDirectory() as folder:
        for config in configs:
            edited = rx.run(config, out=Path(folder, "edited"), no_report=True).runs
        fresh = rx.run(configs[-1], out=Path(folder, "fresh"), no_report=True).runs
        assert rx.run(configs[-1], out=Path(folder, "edited"), dry_run=True).to_do == 0
    columns = ["solver", "n", "status", "time_limit"]
    assert len(fresh) == 3 * len(configs[-1]["solvers"])
    assert edited[columns].values.tolist() == fresh[columns].values.tolist()
    if paced in (solver["python"] for solver in configs[-1]["solvers"]):
        own = edited.query("algorithm == 'python:paced' and status != 'skipped'")
        assert own["seconds"].tolist() == (0.85 * own["time_limit"]).tolist()
