import re
import shutil
import subprocess

import pandas as pd
import pytest

from plot_data import cells, data_of, table
from report_data import heuristic, lost, run, stopped
from rflcs_plots.tables import FORMATS
from rflcs_plots.tables.table import table_from_frame


@pytest.mark.parametrize(
    ("second", "length", "seconds"),
    [
        (run(number=1, length=23, seconds=2), "21.5", "1.500"),
        (stopped(number=1, length=18, upper_bound=25), "19.0–22.5", "≥ 5.500"),
        (stopped(number=1, length=18, upper_bound=None), "≥ 19.0", "≥ 5.500"),
        (lost("time_limit", number=1), "20.0 (1 time limit)", "≥ 5.500"),
        (lost("error", number=1, seconds=7), "20.0 (1 error)", "1.000 (1 error)"),
        (lost("memory_limit", number=1), "20.0 (1 memory limit)", "1.000 (1 memory limit)"),
    ],
)
def test_a_cell_tells_what_became_of_its_runs(second, length, seconds):
    (row,) = cells(run(), second)
    assert (row["a: Length"], row["a: Time (s)"]) == (length, seconds)


@pytest.mark.parametrize("status", ["skipped", "unavailable", "memory_limit", "error"])
def test_a_cell_without_results_names_the_status(status):
    (row,) = cells(run(), lost(status, "b"))
    assert row["b: Length"] == row["b: Time (s)"] == status.replace("_", " ")


def test_a_heuristic_has_no_range():
    (row,) = cells(heuristic(), heuristic("b", status="time_limit"))
    assert (row["a: Length"], row["b: Length"]) == ("20.0", "≥ 20.0")


def test_a_stopped_count_is_a_floor_and_a_stopped_bound_a_ceiling():
    (row,) = cells(stopped(nodes=4, root_bound=30.5), metrics=["nodes", "root_bound"])
    assert (row["a: Nodes"], row["a: Root bound"]) == ("≥ 4.0", "≤ 30.50")


def test_a_point_short_of_runs_says_so():
    rows = cells(run(), run(number=1), run(n=200))
    assert [row["a: Length"] for row in rows] == ["20.0", "20.0 (1 run)"]


def test_short_times_keep_their_digits():
    assert cells(run(seconds=0.000042))[0]["a: Time (s)"] == "0.000042"


def test_solvers_points_and_metrics_are_chosen():
    rows = [run(solver, n, nodes=3) for solver in "ab" for n in (100, 200)] + [run("c"), run("d")]
    metrics = [{"metric": "length", "solvers": "a", "label": "L", "digits": 0}, "nodes"]
    assert cells(*rows, solvers=["b", "a", "c"], where={"n": 100}, metrics=metrics) == [
        {"n": "100", "alphabet": "50", "a: L": "20", "b: Nodes": "3.0", "a: Nodes": "3.0"}
    ]


def test_a_run_shared_by_two_experiments_counts_once():
    rows = run(), run(experiment="f"), run(n=200, experiment="f")
    assert table(*rows, experiments=["e", "f"]).notes[0].startswith("Means of 1 run.")


def test_one_label_on_different_instances_is_kept_apart():
    (row,) = cells(run(), run(experiment="f", instance="other", length=30), metrics="length")
    assert (row["a (e): Length"], row["a (f): Length"]) == ("20.0", "30.0")


def test_published_values_stand_beside_ours():
    theirs = pd.DataFrame(
        [("a", 100, 50, "length", "range", 19, 22), ("a", 100, 50, "seconds", ">=", 1800, None)],
        columns=["series", "n", "alphabet", "metric", "relation", "value", "value_high"],
    )
    assert "| 20.0 \\[19.0–22.0\\] | 1.000 \\[≥ 1800.000\\] |" in FORMATS["md"](
        table(run(), published=theirs)
    )
    (row,) = cells(run(), published=theirs)
    assert (row["a: Length"], row["a: Length, published"]) == ("20.0", "19.0–22.0")


@pytest.mark.parametrize("kind", ["means", "comparison"])
@pytest.mark.parametrize("extension", ["md", "tex"])
def test_a_table_states_how_it_treats_unfinished_runs(kind, extension):
    for row, said in ((stopped(), True), (run(), False)):
        text = FORMATS[extension](table(row, kind=kind)).lower()
        assert ("a run that hit the time limit" in text) == said


def test_solvers_with_grids_of_their_own_get_blocks_of_their_own():
    rows = [run(solver, n) for solver, n in zip("abc", (1, 2, 3), strict=True)]
    blocks = table(*rows, metrics="length").blocks()
    assert [block.rows for block in blocks] == [[(n, "50", "20.0")] for n in "123"]


def test_a_long_latex_table_goes_on_over_pages():
    text = FORMATS["tex"](table(*(run(n=n) for n in range(100))))
    assert text.count(r"\begin{table}") == 3
    assert text.count("& 20.0 &") == 100
    assert text.count(r"\label{tab:t}") == 1
    assert r"\clearpage" not in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_table_of_sixty_pages_compiles(tmp_path):
    long = FORMATS["tex"](table_from_frame("Long", pd.DataFrame({"n": range(38 * 60)})))
    start = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "long.tex").write_text(start + long + r"\end{document}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "long.tex"]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert "(60 pages" in ended.stdout


def bold(*rows, **keys):
    return re.findall(r"\\textbf\{(.*?)\}", FORMATS["tex"](table(*rows, **keys)))


def test_latex_has_the_best_of_each_problem_in_bold():
    rows = run(length=20, seconds=2), heuristic("b", length=18, seconds=0.5)
    rows += (run("lcs", problem="lcs", length=30, seconds=0.1),)
    assert bold(*rows) == ["20.0", "0.500"]
    assert bold(*rows, kind="comparison") == ["20.0", "0.00", "0.500", "0.500"]


def test_no_value_is_bold_that_only_seems_the_best():
    assert bold(run(seconds=5), stopped("b", time_limit=2), metrics="seconds") == []
    rows = run(cuts=1), run("b", cuts=2)
    assert bold(*rows, metrics=["length", "cuts"]) == []
    assert bold(*rows, metrics={"metric": "cuts", "better": "higher"}) == ["2.0"]


def test_medians_replace_means():
    rows = [run(number=k, length=length) for k, length in enumerate([1, 2, 3, 4, 90])]
    assert cells(*rows, average="median")[0]["a: Length"] == "3.0"
    assert cells(*rows, average="median", kind="comparison")[0]["Length"] == "3.0 (2.0–4.0)"


def test_the_repeats_generator_has_its_own_column():
    rows = cells(run(n=150, reps=5), run(n=100, reps=3))
    assert [(row["n"], row["reps"]) for row in rows] == [("100", "3"), ("150", "5")]


def test_the_csv_for_scripts_has_signs_ranges_and_counts_in_columns_of_their_own():
    rows = run(), stopped(number=1, length=18, upper_bound=25), lost("error", number=2)
    theirs = pd.DataFrame(
        [("a", 100, 50, "seconds", ">=", 1800, None)],
        columns=["series", "n", "alphabet", "metric", "relation", "value", "value_high"],
    )
    data = data_of(table(*rows, lost("skipped", "+1"), published=theirs))
    texts = [name for name in data if not pd.api.types.is_numeric_dtype(data[name])]
    assert texts == ["solver", "metric", "relation", "published_relation"]
    shown = ["n", "solver", "metric", "value", "relation", "upper", "runs", "stopped", "lost_error"]
    values = data[[*shown, "published"]].astype(object)
    assert values.where(values.notna(), "").to_numpy().tolist() == [
        [100, "a", "length", 19, "range", 22.5, 2, 1, 1, ""],
        [100, "'+1", "length", "", "", "", 0, 0, 0, ""],
        [100, "a", "seconds", 5.5, ">=", "", 2, 1, 1, 1800],
        [100, "'+1", "seconds", "", "", "", 0, 0, 0, ""],
    ]
