from plot_data import cells, chart, curves, on_file, table
from report_data import frame, heuristic, run, stopped
from rflcs_plots.defaults import default_figures

FILES = [
    run(n=10, length=20, seconds=1, **on_file("easy.0", 20, 20, 4)),
    run(n=12, length=30, seconds=2, **on_file("easy.1", 30, 30, 8)),
    run(length=44, seconds=3, **on_file("hard.0", 40, 50, 3600)),
    stopped(length=38, upper_bound=48, **on_file("hard.1", 40, 46, 3600)),
]


def test_a_group_is_a_row_with_the_published_values_beside_ours():
    (block,) = table(*FILES).blocks()
    columns = zip(*block.rows, strict=True)
    assert dict(zip(block.headers, columns, strict=True)) == {
        "group": ("easy", "hard"),
        "n": ("", "100"),
        "alphabet": ("50", "50"),
        "Length": ("25.0", "41.0–46.0"),
        "Length, published": ("25.0", "40.0–48.0"),
        "Time (s)": ("1.500", "≥ 6.500"),
        "Time (s), published": ("6.000", "≥ 3600.000"),
        "Gap (%)": ("0.00", "2.50"),
        "Proved": ("2", "1"),
        "New records": ("0", "1"),
        "New proofs": ("0", "1"),
    }


def test_a_record_counts_once_a_file_and_never_for_an_lcs_or_an_unlisted_file():
    rows = [heuristic(number=k, length=41, **on_file("f.0", 40, 50, None)) for k in range(2)]
    rows += [run("b", length=99, **on_file("f.1", None, None, None))]
    rows += [run("lcs", problem="lcs", length=70, **on_file("f.0", 40, 50, None))]
    (row,) = cells(*rows)
    assert {key: text for key, text in row.items() if "New" in key} == {"a: New records": "1"}
    assert "published: Time (s)" not in row


def test_the_comparison_totals_the_proofs_that_both_have():
    (row,) = cells(*FILES, kind="comparison")
    assert list(row.items())[-5:] == [
        *(("New records", "1"), ("New proofs", "1"), ("Proved by both", "2")),
        *(("Total on these (s)", "3.000"), ("Published total (s)", "12.000")),
    ]
    assert row["Gap (%)"] == "1.25"


def test_a_cactus_has_the_published_proofs_as_a_curve():
    assert curves(*FILES, kind="cactus") == {
        "a": [(1, 1), (2, 2), (3, 3)],
        "published": [(1, 4), (2, 8)],
    }
    assert "cactus" in [spec.name for spec in default_figures(frame(*FILES))]


def test_figures_of_length_show_the_published_one():
    assert curves(*FILES, x="group", y="length")["published"] == [(0, 25), (1, 40)]
    level = chart(*FILES, kind="anytime", where={"group": "hard"}).curves[1]
    assert (level.horizontal, level.points["y"].tolist()) == (True, [40])


def test_a_solver_called_published_stays_itself():
    rows = [row | {"solver": "published"} for row in FILES]
    assert len(curves(*rows, kind="cactus")) == 2


def test_groups_are_in_the_order_of_their_folders_numbers_and_sizes():
    names = {"b/128_x": 9, "b/32_3n-div-8": 12, "b/32_n-div-8": 4, "a/16_y": 16}
    rows = [
        run(alphabet=size, **on_file(f"{name}.0", 20, 20, 1) | {"group": name[2:]})
        for name, size in names.items()
    ]
    assert [row["group"] for row in cells(*rows)] == ["32_n-div-8", "32_3n-div-8", "128_x", "16_y"]
