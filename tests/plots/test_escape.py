import io
import shutil
import subprocess

import pandas as pd
import pytest

from plot_data import tables
from report_data import run, stopped
from rflcs_plots import escape
from rflcs_plots.tables import FORMATS
from rflcs_plots.tables.files import frame_to_csv
from rflcs_plots.tables.table import table_from_frame


@pytest.mark.parametrize(
    "text",
    [
        *("=A1", "+x", "-x", "@SUM(1)", "\t=A1", " =A1", "\r\n-1+1"),
        *("+1", "-2.5", "007", "474391044e79", "1E5", "5%", "1,000", "(5)", "$5"),
        *("3/8", "1-2", "2024-01-01", "1:30 pm", "SEPT2", "March 1", "true"),
    ],
)
def test_a_spreadsheet_sees_no_formula_number_or_date(text):
    assert escape.spreadsheet(text) == "'" + text.strip()


@pytest.mark.parametrize("text", ["", "e", "e5", "may", "4743a1044e79", "n/8", "640_80.0", "b2"])
def test_other_text_is_left_alone(text):
    assert escape.spreadsheet(text) == text


def test_pandas_gets_a_frame_back():
    texts = ["+1", "474391044e79", "'tis", "greedy"]
    frame = pd.DataFrame({"label": texts, "gap": [-2.5, 1, 0, 3], "mixed": [True, 4, -1.5, "x"]})
    written = frame_to_csv(frame)
    assert written.splitlines()[1:3] == ["'+1,-2.5,True", "'474391044e79,1.0,4"]
    read = pd.read_csv(io.StringIO(written))
    assert read["label"].str.removeprefix("'").tolist() == texts
    assert read["gap"].tolist() == [-2.5, 1, 0, 3]


def test_the_names_in_a_table_stay_text_and_its_numbers_numbers():
    frame = pd.DataFrame({"a": ["+1"], "b": ["474391044e79"], "c": ["123"], "d": ["-2.5"]})
    written = FORMATS["csv"](table_from_frame("t", frame, text=["c"]))
    assert written.splitlines()[1] == "'+1,'474391044e79,'123,-2.5"


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("[a](b)", r"\[a\](b)"),
        ("a\n# b", r"a \# b"),
        ("$x$ &lt; `y`", r"\$x\$ \&lt; \`y\`"),
        ("http://www.a.b", r"http\://www\.a.b"),
        ("1. first", r"1\. first"),
        ("100. first", r"100\. first"),
        ("2024) a 3. b", r"2024\) a 3. b"),
        ("7.", r"7\."),
        ("100.5", "100.5"),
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
        ("\N{FULLWIDTH REVERSE SOLIDUS}x", r"\textbackslash{}x"),
        ("Östergård μ₁", r"\"Osterg\r{a}rd $\mu$$_1$"),
        ("Erdős Szűcs", r"Erd\H{o}s Sz\H{u}cs"),
        ("a<b|c>d", r"a\textless{}b\textbar{}c\textgreater{}d"),
    ],
)
def test_latex_sees_no_commands(text, escaped):
    assert escape.latex(text) == escaped


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_tables_with_any_labels_compile(tmp_path):
    labels = [
        "λ ≤ 0.3",
        "\N{GREEK SMALL LETTER ALPHA}=0.5",
        "Janežič",
        "жадный 贪心 🚀",
        r"\x{$%#&_^~",
    ]
    rows = [run(label) for label in labels] + [stopped("[b]*", upper_bound=30)]
    title = " ".join(labels)
    every = "".join(map(chr, [*range(0x500), *range(0x1E00, 0x2800), *range(0xFE00, 0xFF60)]))
    own = [*tables(*rows, title=title).values(), *tables(*rows, kind="comparison").values()]
    body = [FORMATS["tex"](table) for table in own]
    body += [escape.latex(every[at : at + 10]) + "\n" for at in range(0, len(every), 10)]
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}\listoftables"
    (tmp_path / "t.tex").write_text("\n".join([preamble, *body, r"\end{document}"]), "utf-8")
    for _ in ("writes the list of tables", "reads it"):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "t.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300)
        assert done.returncode == 0, done.stdout.decode(errors="replace")[-2000:]
    assert b"Missing character" not in (tmp_path / "t.log").read_bytes()
