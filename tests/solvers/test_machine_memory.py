import pytest

from rflcs import budget


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("0::/slurm/job_7/step_0", "slurm/job_7/memory.max"),
        ("4:memory:/slurm/job_7/step_0", "memory/slurm/job_7/memory.limit_in_bytes"),
        ("4:memory:/docker/unseen", "memory/memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_any_enclosing_cgroup_holds(tmp_path, monkeypatch, line, limit):
    files = {"own": f"1:cpu:/\n{line}\n", "slurm/job_7/step_0/memory.max": "max", limit: "4096\n"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(budget, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(budget, "_CGROUP_ROOT", tmp_path)
    assert budget.machine_memory.__wrapped__() == 4096
