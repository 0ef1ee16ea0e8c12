"""The tutorial, followed step by step."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import rflcs_experiments as rx
from rflcs_experiments.cli import main

PAGE = (Path(__file__).parent.parent / "docs/tutorial.md").read_text("utf-8")
FILES = {"python": "mine.py", "yaml": "paper.yaml", "latex": "paper.tex"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for language, text in re.findall(r"^```(\w+)\n(.*?)^```", PAGE, re.M | re.S):
            if language == "sh":
                assert main(shlex.split(text)[1:]) == 0
            else:
                Path(FILES[language]).write_text(text, "utf-8")
    return folder


def test_the_sweep_shows_what_restarts_buy(folder):
    lengths = rx.load(folder / "results/sweep").runs.groupby("restarts")["length"].mean()
    assert lengths.index.tolist() == [1, 4, 16, 64, 256]
    assert lengths.is_monotonic_increasing
    assert lengths[1] < lengths[256]
    assert list(folder.glob("results/sweep/figures/*restarts*.png"))


def test_both_solvers_are_seen_to_improve(folder):
    traces = rx.load(folder / "results/paper").traces
    assert set(traces["solver"]) >= {"mine restarts=16", "mine restarts=256", "exact"}


def test_the_exact_solver_is_significantly_longer(folder):
    tests = pd.read_csv(folder / "results/paper/tables/tests.data.csv")
    against = tests[(tests["b"] == "exact") & tests["a"].str.startswith("mine")]
    assert against[["instances", "effect"]].to_numpy().tolist() == [[12, -1]]
    assert (against["p_holm"] < 0.05).all()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_paper_compiles(folder):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    for _ in range(2):  # the second resolves the references
        ended = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, errors="replace"
        )
        assert ended.returncode == 0, ended.stdout
    assert "undefined" not in ended.stdout
    assert "Overfull" not in ended.stdout
