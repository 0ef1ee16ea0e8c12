"""The library's errors. Each message names its cause and can be shown to a user as it is."""

from collections.abc import Iterable
from difflib import get_close_matches

_SHOWN_CHARACTERS = 30


class RflcsError(Exception):
    """Base of every error that the library raises on purpose."""


class InputError(RflcsError, ValueError):
    """A sequence, file, solver name or option is wrong."""


class UnavailableError(RflcsError):
    """An optional back end is not installed, or its licence does not cover the instance."""


class TooLargeError(RflcsError, MemoryError):
    """The solver would need more memory than it may use, and allocated none of it."""


class InvalidSolutionError(RflcsError):
    """A solver returned something that is not a solution."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not among the known ones.

    >>> unknown_name("solver", "gredy", ["greedy", "lcs"])
    "unknown solver 'gredy'; did you mean 'greedy'?"
    """
    nearest = get_close_matches(str(name).lower(), list(known), n=1, cutoff=0)
    hint = f"did you mean {nearest[0]!r}?" if nearest else "there are none"
    return f"unknown {kind} {name!r}; {hint}"


def shorten(text: str) -> str:
    """The text in quotes, cut to a length that suits a message."""
    return repr(text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "...")


def listing(names: Iterable[str], most: int) -> str:
    """The first names, for a message."""
    listed = list(names)
    return ", ".join(listed[:most]) + (", ..." if len(listed) > most else "")
