"""The manual's examples run, and its links and names lead somewhere."""

import re
from pathlib import Path

import pytest

import rflcs
from rflcs_experiments.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(language):
    return [
        pytest.param(code, id=f"{page.name}-{number}")
        for page in PAGES
        if page.name != "tutorial.md"  # its steps depend on each other: see test_tutorial.py
        for number, code in enumerate(
            re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        )
    ]


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, {"__name__": "example"})


@pytest.mark.parametrize("config", blocks("yaml"))
def test_config_examples_make_a_plan(config, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("example.yaml").write_text(config, "utf-8")
    assert main(["run", "example.yaml", "--dry-run"]) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_solver_is_listed():
    page = (ROOT / "docs/solvers.md").read_text("utf-8")
    assert [solver.name for solver in rflcs.solvers() if f"`{solver.name}`" not in page] == []
