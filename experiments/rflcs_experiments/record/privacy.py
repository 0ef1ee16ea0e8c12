"""Keeps what identifies a machine or its user out of a record, which may be published."""

import getpass
import re
import socket
from contextlib import suppress
from functools import cache

_FOLDERS = re.compile(r"(?<![\w.~/)])/(?:[^\s/'\"]+/)+")
_IMPERSONAL = {"root", "user", "admin", "runner", "localhost"}


def scrubbed(text: str) -> str:
    """
    >>> scrubbed("cannot open '/srv/data/a.txt' at n/8")
    "cannot open 'a.txt' at n/8"
    """
    text = _FOLDERS.sub("", text)
    for name, stand_in in _private_names().items():
        text = re.sub(rf"\b{re.escape(name)}\b", stand_in, text)
    return text


@cache
def _private_names() -> dict[str, str]:
    names = {socket.gethostname(): "HOST"}
    with suppress(KeyError, OSError):
        names[getpass.getuser()] = "USER"
    return {name: names[name] for name in names.keys() - _IMPERSONAL if len(name) > 1}
