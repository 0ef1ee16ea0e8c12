"""Numbers as people type them in a config: 1e3, 10k, 2^10, 3n/8.

An expression evaluator would not do: 3n/8 and 10k are not Python, and a share must stay an exact
fraction, or 0.29n would round down to 28 at n = 100.
"""

import re
from fractions import Fraction

DECIMAL = r"(?:\d[\d_]{0,30}\.?\d{0,30}|\.\d{1,30})(?:e[+-]?\d{1,2})?"
_PLAIN = re.compile(rf"(-?{DECIMAL})(?:(k|m)|(?:\^|\*\*)(\d{{1,2}}))?")
_SHARE_OF_N = re.compile(
    rf"(?:({DECIMAL})(?:/({DECIMAL}))?[*×]?)?n(?:[*×]({DECIMAL}))?(?:/({DECIMAL}))?"
)


def read_number(value: object, n: int | None = None) -> Fraction:
    """Read a number exactly.

    Args:
        value: A number, or text.
        n: The value of n. Only if it is given may `value` be a share of n, such as "3n/8".

    Returns:
        The number, not rounded.

    Raises:
        ValueError: `value` is no such number, or divides by zero.

    >>> [int(read_number(text, 80)) for text in ("1e3", "10k", "2^10", "3n/8", "0.5 N", "3/8*n")]
    [1000, 10000, 1024, 30, 40, 30]
    """
    text = squeezed(value)
    if plain := _PLAIN.fullmatch(text):
        scale = {None: 1, "k": 10**3, "m": 10**6}[plain[2]]
        return (decimal(plain[1]) * scale) ** int(plain[3] or 1)
    if n is not None and (share := _SHARE_OF_N.fullmatch(text)):
        before, below, after, divisor = (decimal(part or "1") for part in share.groups())
        if below * divisor == 0:
            raise ValueError(f"{value!r} divides by zero")
        return n * before * after / (below * divisor)
    examples = "100 or 1e3" if n is None else "100, 1e3, n/8 or 0.5n"
    raise ValueError(f"expected a number such as {examples}, not {shown(value)}")


def read_share(value: object) -> Fraction | None:
    """The factor of a share of n, or None for any other value.

    >>> [read_share(value) for value in ("3n/8", 64, "none")]
    [Fraction(3, 8), None, None]
    """
    try:
        return read_number(value, 1) if "n" in squeezed(value) else None
    except ValueError:
        return None


def share_of_n(factor: Fraction) -> str:
    """A share of n in its usual form.

    >>> [share_of_n(Fraction(eighths, 8)) for eighths in (1, 6, 8)]
    ['n/8', '3n/4', 'n']
    """
    top, bottom = factor.as_integer_ratio()
    before = "" if top == 1 else str(top)
    after = "" if bottom == 1 else f"/{bottom}"
    return f"{before}n{after}"


def squeezed(value: object) -> str:
    """The value as text in lower case, without spaces. Those between digits stay: 1 2 is not 12."""
    return re.sub(r"(?<![\d\s])\s+|\s+(?![\d\s])", "", str(value)).lower()


def decimal(text: str) -> Fraction:
    """The exact value of text that matches `DECIMAL`."""
    return Fraction(text.replace("_", ""))


def shown(value: object) -> str:
    """A value as an error message quotes it."""
    return "nothing" if value is None else repr(value)[:60]
