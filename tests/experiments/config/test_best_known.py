import json
from pathlib import Path

import pytest
import yaml

from report_pages import rows_in
from rflcs import InputError
from rflcs_experiments.config.best_known import BestKnown, published_of
from rflcs_experiments.report import write_report

CONFIG = "instances: {files: 'data/*/*', best_known: best.csv, group: name}\nsolvers: lcs-rr"
TABLE = "file,best,upper_bound,proved,seconds\na/8_4.0,2,2,true,0.5\na/8_4.1,1,3,false,3600\n"


@pytest.fixture(autouse=True)
def _files(tmp_path):
    pairs = {"a/8_4.0": "abc\nabd", "a/8_4.1": "abc\ncab", "b/16_4.0": "abc\nabd"}
    for name, text in pairs.items():
        (tmp_path / "data" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "data" / name).write_text(text)
    (tmp_path / "best.csv").write_text(TABLE)


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        "\ufeffResults\r\n\r\n"
        + TABLE.replace(",", ";").replace("0.5", "0,5").replace("\n", "\r\n"),
        "Instance\tNote\tLength\tUpper bound\tTime (s)\n.\\a\\8_4.0\tx\t2\t2\t.5\n"
        "8_4.1\t\t1.0\t3\t3.6e3",
        "file,best,bound,proved,seconds\n8_4.0,2,NA,yes,0.5\n,,,,\n8_4.1, 1, 3,,3600\nother,9,9,,",
    ],
)
def test_tables_as_people_keep_them(experiments_of, tmp_path, table):
    (tmp_path / "best.csv").write_text(table, newline="")
    known = [point.published for point in experiments_of(CONFIG)[0].points]
    assert [(k.length, k.bound, k.seconds) for k in known[:2]] == [(2, 2, 0.5), (1, 3, 3600)]
    assert known[2] is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("upper_bound", "uper_bound", r"best\.csv:1: .*did you mean 'upper_bound'"),
        ("file,", "", "needs a header with `file`"),
        (",1,3", ",4,3", r"best\.csv:3: the length 4 does not go with the bound 3"),
        (",1,3", ",1.5,3", r"best\.csv:3: expected a whole number"),
        ("0.5", "0,5", r"best\.csv:2: the row has more cells"),
        ("3600", '"3,600"', "can be read in two ways"),
        ("8_4.1", "8_4.0", "has other values further up"),
        ("a/", "c/", "names none of the files"),
    ],
)
def test_a_bad_table_is_refused(experiments_of, tmp_path, old, new, message):
    (tmp_path / "best.csv").write_text(TABLE.replace(old, new))
    with pytest.raises(InputError, match=rf"config\.yaml:1: .*{message}"):
        experiments_of(CONFIG)


def test_a_row_that_fits_two_files_is_refused(experiments_of, tmp_path):
    (tmp_path / "data/b/8_4.0").write_text("a\na")
    (tmp_path / "best.csv").write_text(TABLE.replace("a/", ""))
    with pytest.raises(InputError, match="fits both"):
        experiments_of(CONFIG)


@pytest.mark.parametrize(
    ("by", "groups"),
    [
        ("name", ["8_4", "8_4", "16_4"]),
        ("folder", "aab"),
        ("[folder, name]", ["a/8_4", "a/8_4", "b/16_4"]),
    ],
)
def test_every_grouped_file_keeps_its_row(experiments_of, by, groups):
    (experiment,) = experiments_of(CONFIG.replace("name", by))
    assert [point.cell for point in experiment.points] == [{"group": name} for name in groups]


def test_a_new_record_gets_its_witness_even_if_the_table_comes_later(lab):
    lab.config.write_text(CONFIG.replace("best_known: best.csv, ", ""))
    assert lab.run() == 0
    lab.config.write_text(CONFIG)
    assert lab.run() == 0
    assert lab.runs()["published_length"].fillna(-1).tolist() == [2, 1, -1]
    lines = map(json.loads, (lab.out / "runs.jsonl").read_text().splitlines())
    assert [line["matches"] for line in lines if "matches" in line] == [[[0, 1], [1, 2]]]


def test_missing_files_come_with_where_to_get_them(experiments_of):
    with pytest.raises(InputError, match=r"no file matches 'gone'.*\. Ask Ada$"):
        experiments_of("instances: {files: gone, obtain: Ask Ada}\nsolvers: greedy")


def with_optima(tmp_path, rows):
    (tmp_path / "optima.csv").write_text(f"file,optimum\n{rows}")
    return CONFIG.replace("best.csv", "[best.csv, optima.csv]")


def test_a_record_in_any_table_is_no_new_one_and_the_first_table_stays_shown(lab, tmp_path):
    config = with_optima(tmp_path, "a/8_4.1,2\nb/16_4.0,2")
    lab.config.write_text(f"{config.replace('lcs-rr', 'auto')}\nfigures: {{name: f}}")
    assert lab.run() == 0
    assert write_report(lab.out).errors == []
    (row,) = rows_in(lab.out / "tables/config-comparison.data.csv")
    assert (row["new_records"], row["new_proofs"], row["both_proved"]) == ("0", "0", "1")
    assert rows_in(lab.out / "witnesses.csv") == []
    row, _ = rows_in(lab.out / "tables/config-means.csv")
    assert (row["published: Length"], row["published: Time (s)"]) == ("1.5–2.5", "≥ 1800.250")


@pytest.mark.parametrize(
    ("rows", "message"),
    [("a/8_4.0,3", "has the length 3 and the bound 2"), ("z,3", "optima.csv names none")],
)
def test_every_table_is_checked(experiments_of, tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        experiments_of(with_optima(tmp_path, rows))


def test_the_problems_of_a_group_are_not_averaged_together(experiments_of):
    (experiment,) = experiments_of(
        "instances: {files: data/a, group: name, at_most: [1, 2]}\nsolvers: auto"
    )
    assert [point.cell for point in experiment.points] == [
        {"group": "8_4", "at_most": limit} for limit in (1, 2, 1, 2)
    ]


def test_the_public_benchmark_knows_our_optima_beside_the_published_times(tmp_path):
    root = Path(__file__).parents[3]
    config = yaml.safe_load((root / "configs/public-benchmark.yaml").read_text("utf-8"))
    names = config["instances"]["best_known"]
    rows = rows_in(root / "results/benchmark/optima.csv")
    tables = [BestKnown(root / "configs" / name) for name in names]
    files = [tmp_path / row["file"] for row in rows]
    for file in files:
        file.parent.mkdir(exist_ok=True)
        file.touch()
    known = [published_of(file, tables) for file in files]
    assert len(known) == 3180
    assert [(k.best_length, k.best_bound) for k in known] == [
        (int(r["optimum"]),) * 2 for r in rows
    ]
    assert all(k.seconds is not None for k in known)
    assert sum(k.best_length > k.length for k in known) == sum(bool(r["witness"]) for r in rows)
