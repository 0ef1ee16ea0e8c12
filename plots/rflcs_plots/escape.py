"""Keeps users' labels text, whatever would read them as markup or as a formula."""

import re
import textwrap

from rflcs_plots.tex_characters import spelled

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+")
_FORMULA = re.compile(r"[=+\-@']")
_NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]\d+)?")
_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|"
    "sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
# A number in any notation, a sum of money, a date, a time or a truth value.
_CONVERTED = re.compile(
    rf"(?=.*\d)(?:[-+\d\s.,:/%$€£()]|(?<=[\d.])[et](?=[-+\d])|{_MONTH}|[ap]m$)+|true|false",
    re.IGNORECASE,
)
_MARKDOWN = re.compile(r"[\\`*_\[\]<>|&~$#@]|:(?=[/\w])|(?<=www)\.|^[-+=](?!\d)")
_LIST_NUMBER = re.compile(r"^\d+(?=[.)](?:\s|$))")


def one_line(text: str) -> str:
    return _CONTROLS.sub(" ", text).strip()


def wrapped(text: str, width: int) -> str:
    """For a figure, where an endless label would make an endless image."""
    glued = one_line(text).replace(" = ", "\0=\0")
    return textwrap.fill(glued, width, max_lines=4, placeholder="…").replace("\0", " ")


def spreadsheet(text: str) -> str:
    """Text that stays as it is written. Taking off one leading apostrophe gives it back.

    >>> spreadsheet("=1+1"), spreadsheet("474391044e79"), spreadsheet("a=b")
    ("'=1+1", "'474391044e79", 'a=b')
    """
    text = one_line(text)
    return "'" + text if _FORMULA.match(text) or _CONVERTED.fullmatch(text) else text


def spreadsheet_number(text: str) -> str:
    """For a cell that is meant to be a number, though it may have remarks.

    >>> spreadsheet_number("-2.5"), spreadsheet_number("-2.5 (1 run)")
    ('-2.5', "'-2.5 (1 run)")
    """
    return spreadsheet(text) if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def markdown(text: str) -> str:
    r"""
    >>> print(markdown("*a* | <b>"))
    \*a\* \| \<b\>
    """
    return _LIST_NUMBER.sub(r"\g<0>\\", _MARKDOWN.sub(r"\\\g<0>", one_line(text)))


def latex(text: str) -> str:
    r"""
    >>> print(latex("λ ≥ 5% a_b"))
    $\lambda$ $\geq$ 5\% a\_b
    """
    parts = re.split("(?<=-)(?=-)", one_line(text))  # or two hyphens would join into a dash
    return "{}".join(map(spelled, parts))
