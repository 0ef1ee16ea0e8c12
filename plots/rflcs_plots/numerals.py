"""Numbers and arithmetic as people type them in a config: 1e3, 10k, 2^10, 3n/8."""

import ast
import operator
import re
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from simpleeval import InvalidExpression, SimpleEval

DECIMAL = r"(?:\d[\d_]{0,30}\.?\d{0,30}|\.\d{1,30})(?:e[+-]?\d{1,2})?"
_NUMERAL = re.compile(rf"(?<![\w.])({DECIMAL})([km]\b)?")
_PLAIN = re.compile(rf"-?{DECIMAL}(?:[km]|(?:\^|\*\*)\d{{1,2}})?")
_EXPRESSION = re.compile(r"[\w.*×/^()+-]{1,200}")
_SCALES = {None: 1, "k": 10**3, "m": 10**6}
_MOST_BITS = 100_000  # of a power: a short text could otherwise ask for hours of work


def evaluate(text: str, names: Mapping[str, Fraction]) -> Fraction:
    """Work out products, quotients and whole powers exactly. No code is run.

    Args:
        text: As `squeezed` gives it. A number right before a name or a bracket multiplies it.
        names: The values of its names.

    Returns:
        The value.

    Raises:
        ValueError: The text is no such arithmetic, or a power is too large.
        ZeroDivisionError: It divides by zero.

    >>> evaluate("3n/8", {"n": Fraction(12)}), evaluate("0.1k*2^3", {})
    (Fraction(9, 2), Fraction(800, 1))
    """
    values = dict(names)

    def named(numeral: re.Match[str]) -> str:
        # Each numeral becomes a name, since Python would read 0.29 as a float.
        name = f"N{len(values)}"
        values[name] = decimal(numeral[1]) * _SCALES[numeral[2]]
        return f"{name}*" if re.match(r"[a-z(]", text[numeral.end() :]) else name

    python = _NUMERAL.sub(named, text).replace("^", "**").replace("×", "*")
    evaluator = SimpleEval(_OPERATORS, functions={}, names=values)
    evaluator.nodes = {kind: evaluator.nodes[kind] for kind in (ast.Name, ast.UnaryOp, ast.BinOp)}
    if _EXPRESSION.fullmatch(text):
        with suppress(SyntaxError, InvalidExpression):
            return evaluator.eval(python, ast.parse(python, mode="eval").body)
    raise ValueError(f"cannot work out {shown(text)}")


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    bits = max(abs(base.numerator), base.denominator).bit_length()
    if exponent.denominator != 1 or bits * abs(exponent) > _MOST_BITS:
        raise ValueError("a power needs a small whole exponent")
    return base ** int(exponent)


_OPERATORS = {
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: _power,
    ast.USub: operator.neg,
}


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
    try:
        if _PLAIN.fullmatch(text):
            return _value_at(text, 1)
        # Other arithmetic is no number here: an option's value "1/2" stays text.
        if n is not None and "n" in text and _value_at(text, 2) == 2 * _value_at(text, 1):
            return n * _value_at(text, 1)
    except ZeroDivisionError:
        raise ValueError(f"{value!r} divides by zero") from None
    except ValueError:
        pass  # the message below says what is expected
    examples = "100 or 1e3" if n is None else "100, 1e3, n/8 or 0.5n"
    raise ValueError(f"expected a number such as {examples}, not {shown(value)}")


@lru_cache(maxsize=1024)  # a grid reads its axes again for each n
def _value_at(text: str, n: int) -> Fraction:
    return evaluate(text, {"n": Fraction(n)})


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
