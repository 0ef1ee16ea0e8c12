"""A record from Python: its derived columns, its tables and figures, and its summary."""

import math

import pandas as pd
import pytest
from matplotlib.figure import Figure

import rflcs_experiments as rx
from report_data import heuristic, lost, run, stopped, write_record
from rflcs import InputError

TRACE = [[0.1, 12, None], [0.3, 15, 40], [0.6, 15, 30]]
ROWS = [
    heuristic("quick", 100, length=15, trace=TRACE),
    heuristic("quick", 200, length=20, trace=TRACE, seconds=2),
    lost("error", "quick", 300),
    run("exact", 100),
    run("exact", 200),
    stopped("exact", 300, length=30, upper_bound=35),
]
SOLVERS = """
import time


def search(x, y, time_limit, report):
    best = [symbol for symbol in x if symbol in y][:1]
    report(best)
    time.sleep(time_limit)
    return best


def with_gap(x, y, gap):
    return {"subsequence": [], "stats": {"hit": 7}}


def read(path, seed):
    return open(path).read().split()
"""


@pytest.fixture
def record(tmp_path):
    return rx.load(write_record(tmp_path, ROWS))


@pytest.fixture
def run_config(tmp_path, monkeypatch, one_worker):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(SOLVERS)

    def run_config(**keys):
        config = {"runs": 2, "instances": {"n": 30, "alphabet": 5}} | keys
        return rx.run(config, out="out", jobs=1, no_report=True)

    return run_config


def test_each_run_has_its_gap_its_hit_and_its_time_to_best(record):
    columns = record.runs.sort_values(["solver", "n"])[["gap", "hit", "time_to_best"]]
    assert columns.astype(float).fillna(-1).to_numpy().tolist() == [
        *([0, 1, 1], [0, 1, 1], [-1, -1, 10]),
        *([25, 0, 0.3], [0, 1, 2], [-1, -1, -1]),
    ]
    assert len(record.runs[record.runs["hit"]]) == 3


def test_runs_csv_has_them_too(record, tmp_path):
    rx.write_report(tmp_path)
    assert pd.read_csv(tmp_path / "runs.csv")["gap"].equals(record.runs["gap"])


def test_a_run_that_failed_where_the_best_is_known_is_no_hit(tmp_path):
    rows = [run(), lost("error", "b"), lost("unavailable", "c")]
    assert rx.load(write_record(tmp_path, rows)).runs["hit"].tolist() == [True, False, pd.NA]


def test_an_option_keeps_its_name_and_a_statistic_gives_way(run_config):
    record = run_config(solvers=["greedy", {"python": "mine.py:with_gap", "vary": {"gap": [0.5]}}])
    last = record.runs.iloc[-1]
    assert last[["gap", "run_gap", "hit", "stat_hit"]].tolist() == [0.5, 100, False, 7]
    assert record.table(columns="gap").iloc[0].tolist() == [0, 100]


def test_a_table_is_a_frame_of_numbers_that_hides_no_mark(record):
    frame = record.table(rows="n", columns="seconds", solvers="exact", title=None)
    assert frame.index.tolist() == [100, 200, 300]
    assert frame.to_dict("list") == {
        "exact: Time (s)": [1, 1, 10],
        "exact: Time (s), as printed": ["1.000", "1.000", "≥ 10.000"],
    }
    assert "Time limit: 10 s." in frame.attrs["note"]


@pytest.mark.parametrize("kind", ["means", "comparison", "tests"])
def test_a_table_has_the_headers_and_the_data_of_the_report_s_files(kind, tmp_path):
    write_record(tmp_path, ROWS, e={"tables": [{"name": "t", "kind": kind, "metrics": None}]})
    rx.write_report(tmp_path)
    record = rx.load(tmp_path)
    headers = [name for name in record.table(kind=kind).reset_index() if "as printed" not in name]
    assert headers == list(pd.read_csv(tmp_path / "tables/t.csv"))
    stored = pd.read_csv(tmp_path / "tables/t.data.csv")
    data = record.table(kind=kind, data=True).replace("", math.nan)
    pd.testing.assert_frame_equal(data, stored, check_dtype=False)


def test_a_column_that_the_user_adds_is_a_metric(record):
    record.runs["twice"] = 2 * record.runs["length"]
    assert record.table(columns="twice", where={"n": 100}).iloc[0].tolist() == [30, 40]


def test_a_figure_is_matplotlib_s(record):
    figure = record.figure(x="n", y="length", solvers="quick")
    assert isinstance(figure, Figure)
    assert figure.axes[0].lines[0].get_xydata().tolist()[:2] == [[100, 15], [200, 20]]


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"colums": "gap"}, "unknown key 'colums'; did you mean 'columns'"),
        ({"metrics": "lenght"}, "unknown metric 'lenght'; did you mean 'length'"),
        ({"metrics": {"metric": "gap", "over_repeats": "avg"}}, "unknown over_repeats 'avg'"),
        ({"metrics": {"metric": "gap", "baseline": "exakt"}}, "did you mean 'exact'"),
        ({"sort": "size"}, "unknown axis 'size'"),
        ({"experiments": "f"}, "unknown experiment 'f'"),
        ({"published": "C.99"}, "unknown published table"),
        ({"where": {"n": 7}}, "no run"),
    ],
)
def test_a_mistake_is_named(record, keys, complaint):
    with pytest.raises(InputError, match=complaint):
        record.table(**keys)


def test_the_runs_that_tune_a_solver_are_shown_only_if_named(tmp_path):
    rows = [run(), run("trial", experiment="f")]
    record = rx.load(write_record(tmp_path, rows, f={"role": "tuning", "serves": "e"}))
    assert list(record.table(columns="length")) == ["a: Length"]
    assert list(record.table(columns="length", experiments="f")) == ["trial: Length"]


def test_a_record_prints_as_a_summary(record):
    assert repr(record).splitlines() == [
        "Record of 6 runs: 2 optimal, 2 feasible, 1 time limit, 1 error",
        "  e: 6 runs of quick, exact",
        "See .runs, .table(...) and .figure(...)",
    ]


def test_heuristics_that_search_until_their_limit_get_plain_numbers(run_config):
    solvers = [{"python": "mine.py:search"}, "two-way-search"]
    record = run_config(solvers=solvers, time_limit=0.2, instances={"n": 800, "alphabet": 150})
    assert set(record.runs["status"]) == {"time_limit"}
    frame = record.table(columns=["length", "gap", "par2"])
    assert frame.filter(like="as printed").empty
    assert frame.filter(like="PAR2").iloc[0].max() == 0.2
    assert "All runs finished." in frame.attrs["note"]


def test_points_that_are_displayed_alike_stay_apart(run_config, tmp_path):
    paths = []
    for folder, text in {"a": "AB AB", "b": "ABCD ABCD"}.items():
        (tmp_path / folder).mkdir()
        paths.append(tmp_path / folder / "pair.txt")
        paths[-1].write_text(text)
    generator = {"python": "mine.py:read", "path": list(map(str, paths))}
    record = run_config(solvers=["greedy"], instances={"generator": generator})
    lengths = record.table(columns="length")["greedy: Length"]
    assert lengths.tolist() == [2, 4]
    assert record.runs.groupby("path", sort=False)["length"].mean().equals(lengths)
