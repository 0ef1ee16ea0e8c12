"""Rows of text lined up in columns."""

from collections.abc import Sequence

_WIDEST_PADDING = 40


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """The first column is flush left, and the others flush right.

    >>> print(aligned([["name", "n"], ["a", "100"]]))
    name    n
    a     100
    """
    widths = [min(_WIDEST_PADDING, max(map(len, column))) for column in zip(*rows, strict=True)]
    layout = "  ".join(f"{{:{'>' if at else '<'}{width}}}" for at, width in enumerate(widths))
    return "\n".join(layout.format(*row).rstrip() for row in rows)
