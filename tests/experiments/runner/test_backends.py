import pytest

from rflcs_experiments.runner import backends


@pytest.mark.parametrize(
    ("wanted", "limit", "jobs"), [(4, None, 4), (64, None, 9), (8, 4000, 3), (8, 100_000, 1)]
)
def test_the_jobs_fit_the_memory(monkeypatch, wanted, limit, jobs):
    monkeypatch.setattr(backends, "machine_memory", lambda: 16 * 2**30)
    capacity = backends.local_capacity(wanted, limit)
    assert capacity.jobs == jobs
    assert 1024 <= capacity.memory_limit < 16 * 1024 / jobs


def test_a_swollen_worker_is_replaced_but_only_once(own_bench, monkeypatch):
    def worker():
        return own_bench.run(own_bench.function("name_worker"))["stats"]["worker"]

    first = worker()
    assert worker() == first
    monkeypatch.setattr(backends, "_WORKER_MB", 1)
    second = worker()
    assert first != second == worker()
