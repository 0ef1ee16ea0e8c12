import numpy as np
import pytest

from rflcs_plots.alignment import (
    Pairs,
    Track,
    match_counts,
    save_solution,
    similarity_figure,
    solution_figure,
)


def track(text):
    return Track("name", text, np.array([ord(symbol) for symbol in text], int))


def test_short_input_gets_every_match_the_path_and_a_line_for_each_pair():
    x, y = "caadbd", "abacdad"
    dots, rows = solution_figure(track(x), track(y), np.array([[1, 0], [4, 1]]), "title").axes
    every, path = (line.get_xydata().tolist() for line in dots.lines)
    expected = [[i + 1, j + 1] for i, a in enumerate(x) for j, b in enumerate(y) if a == b]
    assert sorted(every) == expected
    assert path == [[2, 1], [5, 2]]
    assert [np.diff(line.get_xdata()).item() for line in rows.lines] == [-1, -3]
    assert "".join(text.get_text() for text in rows.texts) == f"x{x}y{y}"


def test_ten_billion_matches_are_shaded_and_never_listed():
    codes = np.repeat([0, 1], 75_000)
    long = Track("long", codes, codes)
    dots = solution_figure(long, long, np.array([[0, 0]]), "title").axes[0]
    shares = dots.images[0].get_array()
    assert (shares[0, 0], shares[0, -1], shares[-1, -1]) == (1, 0, 1)
    assert len(dots.lines) == 1


def test_cells_count_each_match_once():
    x, y = np.random.default_rng(0).integers(0, 5, (2, 103))
    assert match_counts(x, y[:40], 5, cells=7).sum() == (x[:, None] == y[:40]).sum()


@pytest.mark.parametrize(("x", "y"), [("", ""), ("$\\$", "漢 ")])
def test_saves_empty_sequences_and_any_symbol(tmp_path, x, y):
    save_solution(tmp_path / "a.png", track(x), track(y), np.empty((0, 2), int), "$\\nonsense$")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_heat_map_marks_unproved_pairs_and_leaves_unsolved_ones_blank():
    values = np.array([[1, 0.5, 0.25], [0.5, 1, np.nan], [0.25, np.nan, 1]])
    pairs = Pairs("abc", values, np.full((3, 3), 7), values >= 0.5, values == 0.5)
    axes = similarity_figure(pairs, "title").axes[0]
    assert [text.get_text() for text in axes.texts] == ["0.50r\n(7)", "0.25*\n(7)"] * 2
    assert axes.images[0].get_array()[0].tolist() == [None, -0.5, 0.25]
    assert "r longer with one sequence reversed;  * not proved" in axes.get_xlabel()


def test_a_reversed_segment_is_boxed_and_named():
    matches = np.array([(0, 0), (1, 3), (2, 2), (3, 1)])
    axes = solution_figure(track("abcd"), track("adcb"), matches, "", [(1, 4)]).axes[0]
    assert [box.get_bbox().bounds for box in axes.patches] == [(1.5, 1.5, 3, 3)]
    assert [text.get_text() for text in axes.texts] == ["d – b"]
