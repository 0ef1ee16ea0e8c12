"""A record can be published: it names no folder."""

import pytest

import rflcs_experiments as rx
from rflcs_experiments.record.provenance import scrubbed

SOLVER = """
def solve(x, y, data):
    print(__file__, "." * 170)
    open(data[0])
"""


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "Jane Doe" / "Jane's secret project (v2)"
    folder.mkdir(parents=True)
    return folder


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("cannot open '{}/a b.txt': no", "cannot open 'a b.txt': no"),
        ("{0}/gone/a.txt and {0}/b.txt", "a.txt and b.txt"),
        ("started in {}.", "started in FOLDER."),
        ("-I{}/a.h", "-Ia.h"),
        ("n/8, 1/tmp and a / b", "n/8, 1/tmp and a / b"),
    ],
)
def test_a_folder_goes_whatever_its_name(project, text, kept):
    assert scrubbed(text.format(project)) == kept


def test_no_folder_reaches_the_record(project):
    (project / "mine.py").write_text(SOLVER)
    solvers = [
        {"python": f"{project}/mine.py:solve", "vary": {"data": [[project / "absent.txt"]]}},
        {"command": ["sh", "-c", 'cd "$0"; pwd', project]},
    ]
    config = {"instances": {"n": 8, "alphabet": 2}, "solvers": solvers}
    with pytest.warns(UserWarning, match="failed"):
        runs = rx.run(config, out=project / "out", runs=1, jobs=1, no_report=True).runs
    assert 'No such file or directory: "absent.txt"' in runs["error"][0]
    record = (project / "out/runs.jsonl").read_text()
    assert not any(word in record for word in ("Jane", "Doe", "secret", "(v2)"))
