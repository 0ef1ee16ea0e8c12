"""Keeps users' labels text, whatever would read them as markup or as a formula."""

import re
import textwrap

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+")
_FORMULA = re.compile(r"[=+\-@]")
_NUMBER = re.compile(r"[-+]?\d+\.?\d*")
_MARKDOWN = re.compile(
    r"[\\`*_\[\]<>|&~$#@]|:(?=[/\w])|(?<=www)\.|^[-+=](?!\d)|(?:(?<=^\d)|(?<=^\d\d))[.)](?= )"
)
_LATEX = str.maketrans(
    {
        **{special: "\\" + special for special in "&%$#_{}"},
        **{follows_line_break: "{" + follows_line_break + "}" for follows_line_break in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        "≥": r"$\geq$",
        "≤": r"$\leq$",
        "±": r"$\pm$",
        "–": "--",
    }
)


def one_line(text: str) -> str:
    return _CONTROLS.sub(" ", text).strip()


def wrapped(text: str, width: int) -> str:
    """For a figure, where an endless label would make an endless image."""
    return textwrap.fill(one_line(text), width, max_lines=4, placeholder="…")


def spreadsheet(text: str) -> str:
    """
    >>> spreadsheet("=1+1"), spreadsheet("-2.5"), spreadsheet("a=b")
    ("'=1+1", '-2.5', 'a=b')
    """
    text = one_line(text)
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def markdown(text: str) -> str:
    r"""
    >>> print(markdown("*a* | <b>"))
    \*a\* \| \<b\>
    """
    return _MARKDOWN.sub(r"\\\g<0>", one_line(text))


def latex(text: str) -> str:
    r"""
    >>> print(latex("≥ 5% a_b"))
    $\geq$ 5\% a\_b
    """
    parts = re.split("(?<=-)(?=-)", one_line(text))  # or two hyphens would join into a dash
    return "{}".join(part.translate(_LATEX) for part in parts)
