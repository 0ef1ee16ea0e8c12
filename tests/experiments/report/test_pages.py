"""The first page and the pages behind it, in both formats."""

import os
import re
from urllib.parse import unquote

import pytest
from matplotlib.figure import Figure

from report_data import heuristic, run, write_record
from report_pages import Page, files_in
from rflcs_experiments.report import write_report

TABLES = [{"name": name} for name in "tuvw"]
ODD = "../<b>a|b"


def links_of(path):
    if path.suffix == ".html":
        links = Page(path).links
    else:
        links = map(unquote, re.findall(r"(?<!\\)\]\(([^)]+)\)", path.read_text("utf-8")))
    inside = [link for link in links if not link.startswith(("#", "data:"))]
    return {os.path.normpath(path.parent / link) for link in inside}


def write_several(folder, **keys):
    """Two experiments of section 4.4, and one of none."""
    rows = [heuristic(s, 1000, 500, k, length=70 + k % 3, upper_bound=99)
            for s in ("lcs-rr", "match-bound") for k in range(6)]  # fmt: skip
    rows += [run(experiment="f"), run(n=200, experiment=ODD)]
    c1 = {"section": "4.4", "published": "C.1/half", "experiments": ["e", "f"]}
    configs = {
        "e": {"figures": [{"name": "one"} | c1], "tables": [table | c1 for table in TABLES]},
        ODD: {"figures": [{"name": "two"} | keys], "tables": [*TABLES, {"name": "x"} | keys]},
    }
    return write_report(write_record(folder, rows, **configs))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_several(tmp_path_factory.mktemp("report"), featured=True).index.parent


def test_each_section_has_a_page_and_every_file_is_linked_in_both_formats(folder):
    names = {"conclusions", "lengths", "times", "4.4", "b-a-b", "setup"}
    for home, kind, other in (("index.html", "html", "md"), ("README.md", "md", "html")):
        pages = set(folder.glob(f"pages/*.{kind}"))
        assert {page.stem for page in pages} == names
        assert set(map(str, pages)) <= links_of(folder / home)
        linked = set().union(*map(links_of, [folder / home, *pages]))
        files = [n for n in files_in(folder) if "/" in n and not re.match(f"pages/.*{other}$", n)]
        assert linked == {str(folder / name) for name in (*files, home, "runs.csv")}


@pytest.mark.parametrize("home", ["index.html", "README.md"])
def test_the_first_page_has_the_verdicts_and_what_is_featured(folder, home):
    text = (folder / home).read_text("utf-8")
    assert "Of 2 published mean lengths" in text
    assert "cut-down run" not in text
    assert "<b>" not in text
    shown = {os.path.basename(link) for link in links_of(folder / home)}
    assert {"two.png", "x.csv"} <= shown
    assert "e-t.csv" not in shown
    assert text.index("two.png") < text.index("one.png")


def test_a_sections_page_has_its_verdicts_and_the_experiments_that_it_draws_on(folder):
    text = Page(folder / "pages/4.4.html").text
    assert text.index("match-bound gives the longest") < text.index("Experiment e,")
    assert "Experiment f," in text


def test_first_figures_are_featured_by_default_and_pages_go_when_one_is_enough(tmp_path):
    shown = links_of(write_several(tmp_path).index)
    assert {str(tmp_path / f"figures/{name}.png") for name in ("one", "two")} <= shown
    write_report(write_record(tmp_path, [run()], e={"tables": TABLES * 3}))
    assert not list(tmp_path.glob("pages/*"))


@pytest.mark.parametrize(("published", "command"), [(None, False), ("C.1/half", True)])
def test_a_quick_report_says_first_that_it_is_cut_down(tmp_path, published, command):
    keys = {"profile": "quick", "tables": [{"name": "t", "published": published}]}
    write_report(write_record(tmp_path, [heuristic("lcs-rr", 1000, 500)], e=keys))
    for text in (Page(tmp_path / "index.html").text, (tmp_path / "README.md").read_text("utf-8")):
        top = text[: text.index("1 run of 1 solver")]
        assert "This is a cut-down run" in top
        assert "--profile quick" in top
        assert ("rflcs run --profile reference" in top) == command


def test_several_experiments_are_titled_a_reproduction_only_beside_the_dissertation(
    folder, tmp_path
):
    write_report(write_record(tmp_path, [run(), run(n=200, experiment="f")]))
    assert "\n# RFLCS experiments\n" in (tmp_path / "README.md").read_text("utf-8")
    assert "\n# Reproducing Tjandraatmadja" in (folder / "README.md").read_text("utf-8")


def test_the_first_page_answers_first_and_folds_the_rest_away(tmp_path):
    rows = [heuristic(s, n, length=20 - len(s)) for s in ("good", "not so good") for n in (50, 99)]
    write_report(write_record(tmp_path, rows))
    html = (tmp_path / "index.html").read_text("utf-8")
    unfolded = re.sub(r"(?s)<details>.*?</details>", "", html)
    assert unfolded.count("<table") == 1
    assert html.index("good finds the longest") < html.index("<table") < html.index("<img")
    assert "Mean length and time" in html


def test_more_than_six_figures_continue_on_a_page(tmp_path, monkeypatch):
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)  # drawing is slow
    figures = [{"name": f"f{k}", "kind": "ranks", "featured": k == 6} for k in range(7)]
    outcome = write_report(write_record(tmp_path, [run(), run("b")], e={"figures": figures}))
    shown = re.findall(r'<img src="figures/(\w+)', outcome.index.read_text("utf-8"))
    assert shown == ["f6", "f0", "f1", "f2", "f3", "f4"]
    assert "tables/e-comparison.tex" in Page(outcome.index).links
    assert "../figures/f5.png" in Page(tmp_path / "pages/e.html").links


@pytest.mark.parametrize(("section", "is_variation"), [("4.4", True), ("5.6", False)])
def test_a_variation_of_one_section_opens_with_its_own_results(tmp_path, section, is_variation):
    rows = [
        heuristic(solver, 1000, 500, k, length=length, upper_bound=99, experiment=name)
        for name in "ef"
        for solver, length in (("lcs-rr", 74), ("mine", 80))
        for k in range(6)
    ]
    table = {"name": "t", "published": "C.1/half", "section": "4.4"}
    configs = {"e": {"tables": [table]}, "f": {"tables": [table | {"section": section}]}}
    write_report(write_record(tmp_path, rows, **configs))
    title, *paragraphs = (tmp_path / "README.md").read_text("utf-8").split("\n\n")[1:]
    first = next(text for text in paragraphs if not text.startswith("#"))
    assert first.startswith("mine finds the longest") == is_variation
    assert title.startswith("# Reproducing") != is_variation
    assert any("published mean length" in text for text in paragraphs)


def test_a_variation_in_the_folder_of_a_reproduction_comes_first(tmp_path):
    rows = [heuristic("lcs-rr", 1000, 500, experiment=name) for name in "efg"]
    rows.append(heuristic("mine", 1000, 500, length=30, experiment="g"))
    configs = {}
    for name, section in zip("efg", ["4.4", "5.6", "6.2"], strict=True):
        keys = {"published": "C.1/half", "section": section}
        tables = [table | keys for table in TABLES]
        configs[name] = {"tables": tables, "figures": [{"name": name, "featured": name == "e"}]}
    configs["g"]["flags"] = ["--solvers", "mine,lcs-rr"]
    outcome = write_report(write_record(tmp_path, rows, **configs))
    page = Page(outcome.index)
    assert page.text.index("mine finds the longest") < page.text.index("published mean length")
    assert {link for link in page.links if link.endswith(".png")} == {"figures/g.png"}
