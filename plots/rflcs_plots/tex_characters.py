"""Spells any character so that pdflatex takes it as text, with no package and its default fonts."""

import unicodedata
from functools import cache


def _paired(characters: str, commands: str) -> dict[str, str]:
    return dict(zip(characters, commands.split(), strict=True))


_TEXT = {
    **{special: "\\" + special for special in "&%$#_{}"},
    **{follows_line_break: "{" + follows_line_break + "}" for follows_line_break in "[]*"},
    **{
        character: f"\\{command}{{}}"
        for character, command in _paired(
            "\\~^<>|`ßæÆœŒøØłŁ\N{LATIN SMALL LETTER DOTLESS I}¡¿…—“”"
            "\N{LEFT SINGLE QUOTATION MARK}\N{RIGHT SINGLE QUOTATION MARK}",
            "textbackslash textasciitilde textasciicircum textless textgreater textbar "
            "textasciigrave ss ae AE oe OE o O l L i textexclamdown textquestiondown dots "
            "textemdash textquotedblleft textquotedblright textquoteleft textquoteright",
        ).items()
    },
    "–": "--",
    "−": "$-$",
    "°": r"$^\circ$",
    "\N{FRACTION SLASH}": "/",
    "\N{HYPHEN}": "-",
}
_MATHEMATICS = _paired(
    "≥≤≠≈≡∼∝≪≫±∓×÷·⋅∗∞√∑∏∫∂∇∈∉⊂⊃⊆⊇∪∩∅∧∨¬∀∃→←↔⇒⇐⇔↑↓⌊⌋⌈⌉⟨⟩ℓ•†‡§¶",  # noqa: RUF001
    "geq leq neq approx equiv sim propto ll gg pm mp times div cdot cdot ast infty surd sum prod "
    "int partial nabla in notin subset supset subseteq supseteq cup cap emptyset wedge vee neg "
    "forall exists rightarrow leftarrow leftrightarrow Rightarrow Leftarrow Leftrightarrow uparrow "
    "downarrow lfloor rfloor lceil rceil langle rangle ell bullet dagger ddagger S P",
) | _paired(
    "αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi "
    "Omega",
)
_GREEK_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))  # noqa: RUF001
_ACCENTS = _paired(
    "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
    "` ' ^ ~ = u . \" r H v d c",
)
_SHIFTS = {"<super>": "textsuperscript", "<sub>": "textsubscript"}


def spelled(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


@cache
def _character(character: str) -> str:
    r"""One that those fonts lack is itself in XeTeX and LuaTeX, and else its code point.

    >>> print(*map(_character, "é²中"))
    \'{e} \textsuperscript{2} \ifdefined\Umathcode{}中\else{[U+4E2D]}\fi{}
    """
    if character in _TEXT or character.isascii():
        return _TEXT.get(character, character)
    if character in _MATHEMATICS:
        return f"$\\{_MATHEMATICS[character]}$"
    if character in _GREEK_LIKE_LATIN:
        return _GREEK_LIKE_LATIN[character]
    if unicodedata.category(character) == "Cf":  # invisible
        return ""
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    if (plain := unicodedata.normalize("NFKC", character)) != character:
        shift = _SHIFTS.get(unicodedata.decomposition(character).partition(" ")[0])
        return f"\\{shift}{{{spelled(plain)}}}" if shift else spelled(plain)
    return rf"\ifdefined\Umathcode{{}}{character}\else{{[U+{ord(character):04X}]}}\fi{{}}"
