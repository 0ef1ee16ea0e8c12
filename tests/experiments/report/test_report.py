import csv
import re
import shutil

from report_data import heuristic, lost, run, write_record
from report_pages import Page, files_in
from rflcs_experiments.cli import main
from rflcs_experiments.report import write_report

TABLE_ONLY = {"tables": [{"name": "t"}]}


def test_a_bare_experiment_gets_a_whole_report_that_the_record_alone_rebuilds(tmp_path):
    rows = [row for n in (100, 200) for row in (run("a", n), heuristic("b", n, length=15))]
    first, second = write_record(tmp_path / "first", rows), tmp_path / "second"
    outcome = write_report(first)
    assert (outcome.errors, outcome.warnings) == ([], [])
    links = {link for link in Page(outcome.index).links if not link.startswith(("#", "data:"))}
    assert links == {name for name in files_in(first) if "/" in name} | {"runs.csv"}
    assert {"figures/e-time-by-n.png", "figures/e-cactus.pdf", "tables/e-comparison.tex"} <= links
    assert "tables/e-means.data.csv" in links
    readme = (first / "README.md").read_text("utf-8")
    assert set(re.findall(r"\]\(([^#)]+)\)", readme)) == links
    second.mkdir()
    shutil.copy(first / "runs.jsonl", second)
    write_report(second)
    assert files_in(second) == files_in(first)


def test_labels_stay_text_and_names_stay_in_the_folder(tmp_path):
    label, name = "=<script>|$\\x{*_", "../../<b>out"
    rows = [run(label, experiment=name), lost("error", "b", experiment=name, error="<i>cause")]
    folder = write_record(tmp_path / "out", rows, **{name: {"figures": [{"name": "f"}]}})
    page = Page(write_report(folder).index)
    assert not page.tags & {"script", "b", "i"}
    assert all(text in page.text for text in (label, name, "<i>cause"))
    assert not re.search(r"(?<!\\)<(script|b|i)\b", (folder / "README.md").read_text("utf-8"))
    assert all(re.fullmatch(r"out/(\w+/)?[\w.-]+", path) for path in files_in(tmp_path))
    for path in folder.rglob("*.csv"):
        rows = csv.reader(path.read_text("utf-8").splitlines())
        assert not any(cell.startswith("=") for row in rows for cell in row)
    assert "\\x{" not in (folder / "tables/b-out-means.tex").read_text("utf-8")


def test_a_record_without_runs_has_a_report(tmp_path):
    path = write_record(tmp_path, [run()]) / "runs.jsonl"
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:-1]))
    assert "e has 0 of 1 run" in write_report(tmp_path).warnings[0]


def test_the_command_tells_of_contradictions_and_of_a_wrong_folder(tmp_path, capsys):
    assert main(["report", str(tmp_path)]) == 2
    assert "holds no runs.jsonl" in capsys.readouterr().err
    write_record(tmp_path, [run(), run("b", length=21)], e=TABLE_ONLY)
    assert main(["report", str(tmp_path)]) == 1
    printed = capsys.readouterr()
    assert printed.out.strip() == str(tmp_path / "index.html")
    assert "b found length 21" in printed.err
    text = Page(tmp_path / "index.html").text
    assert text.index("b found length 21") < text.index("2 runs of 2 solvers")
