"""Numbers and arithmetic as people type them in a config: 10k, 3n/8, 4*sqrt(n), length/n."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from simpleeval import InvalidExpression, SimpleEval

DECIMAL = r"(?:\d[\d_]{0,30}\.?\d{0,30}|\.\d{1,30})(?:e[+-]?\d{1,2})?"
TYPICAL_N = 1009  # for checking and comparing formulas where no n is at hand

_TOKEN = re.compile(rf"(?P<name>[^\W\d]\w*)|(?P<number>{DECIMAL})(?P<scale>[km]\b)?")
_PLAIN = re.compile(rf"-?{DECIMAL}(?:[km]|(?:\^|\*\*)\d{{1,2}})?")
_EXPRESSION = re.compile(r"[\w .*×/^()+−-]{1,200}")
_SIGNS = str.maketrans({"^": "**", "×": "*", "−": "-"})
_SCALES = {None: 1, "k": 10**3, "m": 10**6}
_NODES = (ast.Name, ast.UnaryOp, ast.BinOp, ast.Call)
_MOST_BITS = 100_000  # of an exact power: a short text could otherwise ask for hours of work


def evaluate(text: str, names: Mapping[str, Any], number: Callable = Fraction) -> Any:
    """Work out arithmetic: + - * / ^, brackets and `FUNCTIONS`. No code is run.

    Args:
        text: The arithmetic. A number right before a name or a bracket multiplies it.
        names: The values of its names: numbers, or columns of them.
        number: The type of its numerals. Fractions stay exact up to a root or a logarithm.

    Returns:
        The value.

    Raises:
        ValueError: The text is no such arithmetic, or has another name.
        ArithmeticError: It divides a fraction by zero, or a fraction is too large.

    >>> evaluate("3n/8", {"n": Fraction(12)}), evaluate("0.1k*2^3 - 1", {})
    (Fraction(9, 2), Fraction(799, 1))
    """
    values: dict[str, Any] = {}

    def named(token: re.Match[str]) -> str:
        # All become names of ours: Python would read 0.29 as a float, and `lambda` as a keyword.
        name = f"v{token.start()}"
        if token["number"]:
            scale = token["scale"]
            factor = names[scale] if scale in names else _SCALES[scale]  # 2m may be twice m
            values[name] = number(decimal(token["number"])) * factor
            next_character = text[token.end() : token.end() + 1]
            if next_character.isalpha() or _bracket_follows(token):
                return f"{name}*"
            return name
        if _bracket_follows(token):
            return token["name"]  # a function's
        values[name] = names[token["name"]]
        return name

    if _EXPRESSION.fullmatch(text):
        with (
            suppress(SyntaxError, KeyError, TypeError, InvalidExpression),
            np.errstate(all="ignore"),
        ):
            python = _TOKEN.sub(named, text).translate(_SIGNS).strip()
            evaluator = SimpleEval(_OPERATORS, functions=FUNCTIONS, names=values)
            evaluator.nodes = {kind: evaluator.nodes[kind] for kind in _NODES}
            return evaluator.eval(python, ast.parse(python, mode="eval").body)
    raise ValueError(f"cannot work out {shown(text)}")


def names_in(text: str) -> list[str]:
    """The names that arithmetic uses, without its functions.

    >>> names_in("(root_bound - length) / sqrt(2n)")
    ['root_bound', 'length', 'n']
    """
    names = []
    for token in _TOKEN.finditer(text):
        name = token["name"] or token["scale"]
        if name and name not in names and not _bracket_follows(token):
            names.append(name)
    return names


def _bracket_follows(token: re.Match[str]) -> bool:
    rest = token.string[token.end() :]
    return rest.lstrip().startswith("(")


def _as_float(value: Any) -> Any:
    """numpy's functions take no fractions."""
    return float(value) if isinstance(value, Fraction) else value


def _inexact(function: Callable) -> Callable:
    return lambda value: function(_as_float(value))


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, Fraction) and isinstance(exponent, Fraction) and exponent.denominator == 1:
        bits = max(abs(base.numerator), base.denominator).bit_length()
        if bits * abs(exponent) <= _MOST_BITS:
            return base**exponent
    return np.power(_as_float(base), _as_float(exponent))


FUNCTIONS = {
    "sqrt": _inexact(np.sqrt),
    "log": _inexact(np.log),
    "log2": _inexact(np.log2),
    "log10": _inexact(np.log10),
    # Rounded first, or 1000^(2/3), which comes out a hair below 100, would give 99.
    "floor": _inexact(lambda value: np.floor(np.round(value, 9))),
    "ceil": _inexact(lambda value: np.ceil(np.round(value, 9))),
}
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: _power,
    ast.USub: operator.neg,
}


def read_number(value: object, n: int | None = None) -> Fraction:
    """Read a number exactly.

    Args:
        value: A number, or text.
        n: The value of n. Only if it is given may `value` be a formula of n, such as "3n/8".

    Returns:
        The number, not rounded.

    Raises:
        ValueError: `value` is no such number, or has no value at this n.

    >>> [int(read_number(text, 80)) for text in ("1e3", "10k", "2^10", "3n/8", "0.5 N", "3/8*n")]
    [1000, 10000, 1024, 30, 40, 30]
    >>> read_number("n^(2/3)", 1000)
    Fraction(100, 1)
    """
    text = squeezed(value)
    try:
        # Arithmetic without n is no number here: an option's value "1/2" stays text.
        if _PLAIN.fullmatch(text) or (n is not None and "n" in text):
            return _value_at(text, n or 0)
    except ZeroDivisionError:
        raise ValueError(f"{value!r} divides by zero") from None
    except ArithmeticError:
        raise ValueError(f"{value!r} has no finite value at n = {n}") from None
    except ValueError:
        pass  # the message below says what is expected
    examples = "100 or 1e3" if n is None else "100, 1e3, n/8 or 4*sqrt(n)"
    raise ValueError(f"expected a number such as {examples}, not {shown(value)}")


@lru_cache(maxsize=1024)  # a grid reads its axes again for each n
def _value_at(text: str, n: int) -> Fraction:
    value = evaluate(text, {"n": Fraction(n)})
    if isinstance(value, Fraction):
        return value
    if not math.isfinite(value):
        raise ArithmeticError
    return Fraction(f"{value:.13g}")  # drops the rounding error of a root that is whole


def read_share(value: object) -> Fraction | None:
    """The factor of a share of n, or None for any other value.

    >>> [read_share(value) for value in ("3n/8", 64, "none", "sqrt(n)")]
    [Fraction(3, 8), None, None, None]
    """
    if "n" not in squeezed(value):
        return None
    try:
        factors = {read_number(value, n) / n for n in (1, 2, TYPICAL_N)}
    except ValueError:
        return None
    return factors.pop() if len(factors) == 1 else None


def formula_of(value: object) -> str | None:
    """A formula of n in the form that names its curve, or None for any other value.

    >>> [formula_of(value) for value in ("0.5 N", "4 * sqrt(n)", 64, "none")]
    ['n/2', '4*sqrt(n)', None, None]
    """
    if (share := read_share(value)) is not None:
        return share_of_n(share)
    text = squeezed(value).replace("−", "-")
    with suppress(ValueError):
        read_number(text, TYPICAL_N)
        return text if "n" in text else None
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
