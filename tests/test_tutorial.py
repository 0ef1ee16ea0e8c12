"""The tutorial, followed step by step."""

import random
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import rflcs_experiments as rx
from rflcs_experiments.cli import main

ROOT = Path(__file__).parent.parent
PAGE = (ROOT / "docs/tutorial.md").read_text("utf-8")
FILES = {"python": "mine.py", "yaml": "paper.yaml", "latex": "paper.tex"}


def write_stand_ins(folder):
    """Some files of the public benchmark, with its names and optima and other sequences."""
    optima = pd.read_csv(ROOT / "configs/public-benchmark-optima.csv", comment="#")
    optima = optima.set_index("file")["optimum"]
    files = {f"type0/256_n-div-{d}.{k}": 256 // d for d in (2, 4, 8) for k in range(4)}
    files |= {"type1/8_3reps.0": 8, "generated_instances/640_80.0": 80}
    for name, alphabet in files.items():
        symbols = list(range(optima[name]))
        noise = random.Random(name)
        x = noise.choices(symbols, k=100) + symbols
        y = symbols + noise.choices(symbols, k=100)
        path = folder / "RFLCS_instances" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = [[2, alphabet], [len(x)], x, [len(y)], y]
        path.write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    write_stand_ins(folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for language, text in re.findall(r"^```(\w+)\n(.*?)^```", PAGE, re.M | re.S):
            if language == "sh":
                assert main(shlex.split(text)[1:]) == 0
            else:
                with open(FILES[language], "a", encoding="utf-8") as file:
                    file.write(text)
    return folder


def test_the_sweep_shows_what_restarts_buy(folder):
    lengths = rx.load(folder / "results/sweep").runs.groupby("restarts")["length"].mean()
    assert lengths.index.tolist() == [1, 4, 16, 64, 256]
    assert lengths.is_monotonic_increasing
    assert lengths[1] < lengths[256]
    assert list(folder.glob("results/sweep/figures/*restarts*.png"))


def test_the_benchmark_is_cut_down_to_the_files_asked_for(folder):
    runs = rx.load(folder / "results/public").runs
    assert runs["solver"].value_counts().to_dict() == {"solve": 12, "auto": 12}
    assert (runs[runs["solver"] == "auto"]["gap"] == 0).all()


def test_the_solver_is_tuned_on_other_instances(folder):
    runs = rx.load(folder / "results/paper").runs
    instances = runs.groupby("experiment")["instance"].agg(set)
    assert (len(instances["paper"]), len(instances["paper-tuning"])) == (12, 9)
    assert instances["paper"].isdisjoint(instances["paper-tuning"])


def test_the_table_has_each_solvers_best_mean_deviation_hits_and_time(folder):
    table = pd.read_csv(folder / "results/paper/tables/results.csv")
    assert table.shape == (3, 1 + 3 * 5)


def test_both_solvers_are_seen_to_improve(folder):
    traces = rx.load(folder / "results/paper").traces
    assert set(traces["solver"]) >= {"mine", "exact"}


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
