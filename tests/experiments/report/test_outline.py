"""The first page and the pages behind it, in both formats."""

import os
import re
from urllib.parse import unquote

import pytest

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
    assert not shown & {"one.png", "e-t.csv"}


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
