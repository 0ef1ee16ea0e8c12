"""Escapes users' labels, so that they stay text in figures, CSV, Markdown and LaTeX."""

import re
import textwrap
import unicodedata
from functools import cache

from pylatexenc.latexencode import (
    RULE_DICT,
    UnicodeToLatexConversionRule,
    UnicodeToLatexEncoder,
    get_builtin_uni2latex_dict,
)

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

# Tables must compile with pdflatex and no font package. Half of pylatexenc's spellings need one,
# so it gets only these characters: Latin, Greek, punctuation and the usual mathematics.
_SPELLED = re.compile(
    "(?![«»ÐÞðþĄąĐđĘęĮįŉŊŋŲųΐ\u2011\u201a„\u2035\u2039\u203a])"
    "[ -\u017f\u0386-\u03ce\u2000-\u20bf"
    "≥≤≠≈≡∼∝≪≫−∓⋅∗∞√∑∏∫∂∇∈∉⊂⊃⊆⊇∪∩∧∨∀∃→←↔⇒⇐⇔↑↓⌊⌋⌈⌉⟨⟩ℓ]"  # noqa: RUF001
)
_OWN_SPELLINGS = {
    # After the \\ that ends a row, these would be read as its arguments.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    # The default font has other glyphs in the places of these.
    "<": r"\textless",
    ">": r"\textgreater",
    "|": r"\textbar",
    "`": r"\textasciigrave",
    # As an author would type them.
    "–": "--",
    "²": r"\textsuperscript{2}",
    "∅": r"$\emptyset$",
    # pylatexenc gives these a single accent.
    "Ű": r"\H{U}",
    "ű": r"\H{u}",
}


def one_line(text: str) -> str:
    """The text with a space in place of line breaks and other control characters."""
    return _CONTROLS.sub(" ", text).strip()


def wrapped(text: str, width: int) -> str:
    """The text in at most four lines, since an endless label would make an endless image."""
    # No line breaks inside "n = 100".
    glued = one_line(text).replace(" = ", "\0=\0")
    return textwrap.fill(glued, width, max_lines=4, placeholder="…").replace("\0", " ")


def spreadsheet(text: str) -> str:
    """Text for a CSV cell, with a leading apostrophe if a spreadsheet would convert it.

    >>> spreadsheet("=1+1"), spreadsheet("474391044e79"), spreadsheet("a=b")
    ("'=1+1", "'474391044e79", 'a=b')
    """
    text = one_line(text)
    if _FORMULA.match(text) or _CONVERTED.fullmatch(text):
        return f"'{text}"
    return text


def spreadsheet_number(text: str) -> str:
    """A number for a CSV cell. One with a remark gets an apostrophe if it looks like a formula.

    >>> spreadsheet_number("-2.5"), spreadsheet_number("-2.5 (1 run)")
    ('-2.5', "'-2.5 (1 run)")
    """
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        return spreadsheet(text)
    return text


def markdown(text: str) -> str:
    r"""Text with a backslash before whatever Markdown would read as markup.

    >>> print(markdown("*a* | <b>"))
    \*a\* \| \<b\>
    """
    escaped = _MARKDOWN.sub(r"\\\g<0>", one_line(text))
    return _LIST_NUMBER.sub(r"\g<0>\\", escaped)  # "1. " would start a list


def latex(text: str) -> str:
    r"""Text that pdflatex prints as it is written, with no package.

    >>> print(latex("λ ≥ 5% a_b"))
    $\lambda$ $\geq$ 5\% a\_b
    """
    text = unicodedata.normalize("NFC", one_line(text))
    parts = re.split("(?<=-)(?=-)", text)  # or two hyphens would join into a dash
    return "{}".join(map(_encoder().unicode_to_latex, parts))


@cache
def _encoder() -> UnicodeToLatexEncoder:
    spellings = {
        code: re.sub(r"^\\ensuremath\{(.*)\}$", r"$\1$", spelling)
        for code, spelling in get_builtin_uni2latex_dict().items()
        if _SPELLED.match(chr(code))
    }
    spellings |= {ord(character): spelling for character, spelling in _OWN_SPELLINGS.items()}
    return UnicodeToLatexEncoder(
        conversion_rules=[UnicodeToLatexConversionRule(RULE_DICT, spellings)],
        replacement_latex_protection="braces-after-macro",
        unknown_char_policy=_without_spelling,
        unknown_char_warning=False,
    )


def _without_spelling(character: str) -> str:
    r"""Write a character for which LaTeX has no command.

    It is replaced by its plain form if it has one. Otherwise XeTeX and LuaTeX print it as it is,
    and pdflatex prints its code.

    >>> print(latex("ﬁ 中"))
    fi \ifdefined\Umathcode{}中\else{[U+4E2D]}\fi{}
    """
    if unicodedata.category(character) == "Cf":  # invisible
        return ""
    if (plain := unicodedata.normalize("NFKC", character)) != character:
        return _encoder().unicode_to_latex(plain)
    return rf"\ifdefined\Umathcode{{}}{character}\else{{[U+{ord(character):04X}]}}\fi{{}}"
