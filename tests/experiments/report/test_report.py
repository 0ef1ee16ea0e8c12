import csv
import re
import shutil

import pytest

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


def test_experiments_that_share_a_name_for_a_table_keep_both(tmp_path):
    rows = [run(), run(n=200, experiment="f")]
    write_report(write_record(tmp_path, rows, e=TABLE_ONLY, f={"tables": [{"name": "T"}]}))
    assert {"tables/e-t.csv", "tables/f-T.csv"} <= set(files_in(tmp_path))


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"metrics": "secnds"}, "unknown metric 'secnds'; did you mean 'seconds'?"),
        ({"solvers": ["a", "aa"]}, "unknown solver 'aa'"),
        ({"experiments": ["e", "gone"]}, "lacks the runs of gone"),
        ({"rows": "restarts"}, "unknown axis 'restarts'"),
        ({"where": {"n": 7}}, "no run belongs in them: t"),
        ({"published": "C.99"}, "C.99"),
    ],
)
def test_a_name_that_stands_for_nothing_is_a_warning(tmp_path, keys, warning):
    outcome = write_report(write_record(tmp_path, [run()], e={"tables": [{"name": "t"} | keys]}))
    assert any(warning in line for line in outcome.warnings)


def test_the_dissertation_stands_beside_our_numbers(tmp_path):
    rows = [heuristic("lcs-rr", 1000, 500, k, length=70 + k, upper_bound=99) for k in range(10)]
    specs = [{"name": "c1", "published": "C.1/half"}]
    write_record(tmp_path, rows, e={"tables": specs, "figures": specs})
    plain = Page(write_report(tmp_path).index).text
    assert "74.5 [74.6]" in plain
    assert "Errata" in plain
    assert "Dotted lines" not in plain
    assert main(["report", str(tmp_path), "--overlay"]) == 0
    assert "Dotted lines" in Page(tmp_path / "index.html").text


def test_the_reference_profile_draws_published_values_also_when_rebuilt(tmp_path):
    rows = [heuristic("lcs-rr", n, n // 2, length=70, upper_bound=99) for n in (1000, 2000)]
    figures = [{"name": "c1", "published": "C.1/half", "y": "length"}]
    write_record(tmp_path, rows, e={"profile": "reference", "figures": figures})
    assert main(["report", str(tmp_path)]) == 0
    assert "Dotted lines" in Page(tmp_path / "index.html").text


def test_other_generators_do_not_meet_the_dissertation(tmp_path):
    rows = [heuristic("lcs-rr", 1000, 500, generator="zipf")]
    outcome = write_report(
        write_record(tmp_path, rows, e={"tables": [{"name": "t", "published": "C.1"}]})
    )
    (warning,) = outcome.warnings
    assert "values are left out of t" in warning
    assert not re.search("74.6|Errata", Page(outcome.index).text)


def test_the_table_of_solvers_has_their_options_and_tells_namesakes_apart(tmp_path):
    rows = [
        run("mine", algorithm="search", options={"restarts": 37}),
        run("mine", algorithm="search", experiment="f"),
    ]
    write_report(write_record(tmp_path, rows, e=TABLE_ONLY, f=TABLE_ONLY))
    readme = (tmp_path / "README.md").read_text("utf-8")
    assert "| mine | search | restarts=37 | e |\n| mine | search |  | f |" in readme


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
