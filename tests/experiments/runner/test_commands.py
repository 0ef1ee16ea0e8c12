"""Programs as users write them."""

import shutil

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="needs a shell")


def test_no_signal_makes_a_correct_solver_fail(lab):
    lab.copy_case("signals")
    lab.compile("timer.c", "-o", "timer")
    assert lab.run("--runs", 8) == 0
    assert lab.runs()["status"].tolist() == ["feasible"] * 24


def test_shell_syntax_is_refused_with_the_way_to_get_a_shell(lab, capsys):
    lab.copy_case("shell-syntax")
    assert lab.run() == 2
    message = capsys.readouterr().err
    assert "without a shell, so '|' would be plain text" in message
    assert not lab.out.exists()

    advice = message.split("`")[1]
    lab.config.write_text(f"instances: {{n: 60, alphabet: 15}}\nsolvers:\n  - {advice}")
    assert lab.run("--runs", 2) == 0
    assert lab.runs()["length"].tolist() == [2, 2]  # `cut` counts the blank at the start


def test_a_length_after_the_solution_is_an_error(lab):
    lab.copy_case("length-as-solution")
    assert lab.run() == 1
    runs = lab.runs().set_index("solver")
    assert runs.loc["with-length", "error"].str.contains("is the length of a solution").all()
    assert runs.loc["with-length", "length"].isna().all()
    assert (runs.loc["alone", "length"] > 1).all()
