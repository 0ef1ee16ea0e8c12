import json

from report_data import run, write_record
from rflcs_experiments.report import write_report
from rflcs_experiments.report.folder import MANIFEST, intact_figures, write_files


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def test_stale_files_go_and_the_users_stay(tmp_path):
    write_files(tmp_path, {"tables/old.md": b"1", "tables/edited.md": b"2", "tables/a.md": b"3"})
    (tmp_path / "tables/mine.md").write_text("mine")
    (tmp_path / "tables/edited.md").write_text("with my remarks")
    assert write_files(tmp_path, {"tables/a.md": b"4"}) == []
    assert names_in(tmp_path / "tables") == {"a.md", "edited.md", "mine.md"}
    assert (tmp_path / "tables/a.md").read_bytes() == b"4"


def test_a_users_file_in_the_way_is_kept_under_another_name(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    (notice,) = write_files(tmp_path, {"runs.csv": b"ours"})
    assert "runs.kept-1.csv" in notice
    assert (tmp_path / "runs.kept-1.csv").read_text() == "mine"


def test_an_edited_table_is_kept_too(tmp_path):
    write_files(tmp_path, {"tables/a.tex": b"ours"})
    (tmp_path / "tables/a.tex").write_text("with my caption")
    assert len(write_files(tmp_path, {"tables/a.tex": b"ours"})) == 1
    assert (tmp_path / "tables/a.kept-1.tex").read_text() == "with my caption"
    assert write_files(tmp_path, {"tables/a.tex": b"newer"}) == []


def test_a_users_pages_stay_where_they_are(tmp_path):
    for name in ("README.md", "index.html"):
        (tmp_path / name).write_text("mine")
    outcome = write_report(write_record(tmp_path, [run()], e={"tables": [{"name": "t"}]}))
    assert outcome.index == tmp_path / "rflcs-index.html"
    assert (tmp_path / "README.md").read_text() == (tmp_path / "index.html").read_text() == "mine"
    assert (tmp_path / "rflcs-README.md").exists()


def test_a_list_of_files_reaches_nothing_but_report_files(tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    write_files(folder, {"tables/a.md": b"same"})
    digest = json.loads((folder / MANIFEST).read_text())["tables/a.md"]
    others = ["../outside", "tables/../../outside", "runs.jsonl"]
    for name in others:
        (folder / name).write_bytes(b"same")
    (folder / MANIFEST).write_text(json.dumps(dict.fromkeys(others, digest)))
    write_files(folder, {})
    assert all((folder / name).exists() for name in others)


def test_a_link_is_not_written_through(tmp_path):
    write_files(tmp_path, {"runs.csv": b"1"})
    (tmp_path / "target").write_text("mine")
    (tmp_path / "runs.csv").unlink()
    (tmp_path / "runs.csv").symlink_to(tmp_path / "target")
    write_files(tmp_path, {"runs.csv": b"2"})
    assert (tmp_path / "target").read_text() == "mine"


def test_a_folder_from_release_0_2_is_known_as_ours(tmp_path):
    signature = (
        "<!-- Written by rflcs report from runs.jsonl. Edits are lost when it is rebuilt. -->"
    )
    (tmp_path / "README.md").write_text(f"{signature}\n\n# Old\n")
    (tmp_path / "index.html").write_text(f"<!DOCTYPE html>\n{signature}\n<html></html>\n")
    for name in ("runs.csv", "traces.csv"):
        (tmp_path / name).write_bytes(b"abc")
    digests = dict.fromkeys(("runs.csv", "traces.csv"), "ba7816bf8f01cfea")
    (tmp_path / ".report-files.json").write_text(json.dumps(digests))
    outcome = write_report(write_record(tmp_path, [run()], e={"tables": [{"name": "t"}]}))
    assert (outcome.index.name, outcome.warnings) == ("index.html", [])
    ours = {MANIFEST, "README.md", "index.html", "runs.csv", "runs.jsonl", "tables"}
    assert names_in(tmp_path) == ours


def test_a_damaged_figure_is_not_reused(tmp_path):
    write_files(tmp_path, {"figures/a.png": b"whole", "figures/b.png": b"whole"})
    (tmp_path / "figures/b.png").write_bytes(b"who")
    assert intact_figures(tmp_path) == {"figures/a.png": b"whole"}
