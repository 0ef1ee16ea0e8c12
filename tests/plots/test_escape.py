import pytest

from rflcs_plots import escape


@pytest.mark.parametrize("text", ["=A1", "+x", "-x", "@SUM(1)", "\t=A1", " =A1", "\r\n-1+1"])
def test_a_spreadsheet_sees_no_formula(text):
    assert escape.spreadsheet(text).startswith("'")


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("[a](b)", r"\[a\](b)"),
        ("a\n# b", r"a \# b"),
        ("$x$ &lt; `y`", r"\$x\$ \&lt; \`y\`"),
        ("http://www.a.b", r"http\://www\.a.b"),
        ("1. first", r"1\. first"),
        ("heuristics+elimination 1.5", "heuristics+elimination 1.5"),
    ],
)
def test_markdown_sees_no_markup(text, escaped):
    assert escape.markdown(text) == escaped


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("^^5c", r"\textasciicircum{}\textasciicircum{}5c"),
        ("[1] a--b", "{[}1{]} a-{}-b"),
        ("a\n\n&b", r"a \&b"),
    ],
)
def test_latex_sees_no_commands(text, escaped):
    assert escape.latex(text) == escaped
