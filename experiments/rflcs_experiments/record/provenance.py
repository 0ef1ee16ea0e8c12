"""Where a run was made: the machine, the versions and the commit.

A record may be published, so it holds nothing that identifies a host or its user.
"""

import getpass
import hashlib
import json
import os
import platform
import re
import socket
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

import rflcs
from rflcs.budget import machine_memory

_PACKAGES = ("rflcs", "numpy", "numba", "scipy", "swiglpk", "cplex", "pyscipopt")
_LIBRARY = Path(rflcs.__file__).parent
# A path starts with /, ~/ or a drive such as C:\. A repr doubles the backslashes.
_ROOT = r"(?:/|\b[A-Za-z]:(?:\\+|/(?!/)))"
_STEP = r"[^\s/\\'\"]+(?:/|\\+)"
_FOLDERS = re.compile(rf"(?<![\w.~/)]){_ROOT}(?:{_STEP})+")
_PATH_START = re.compile(rf"~?{_ROOT}(?=[^\s/])")
_NAME_END = re.compile(r"\W|$")
_INNER_FOLDERS = re.compile(rf"(?:/|\\+)(?:{_STEP})*")
_SHORT_WORD = re.compile(r"[A-Za-z]{1,5}")
_LONGEST_PATH = 1024
_IMPERSONAL = {"root", "user", "admin", "runner", "localhost"}


def describe_session(**settings: Any) -> dict[str, Any]:
    """What the record keeps of this invocation, with the caller's `settings` added."""
    return {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "machine": describe_machine(),
        "versions": versions(),
        "commit": _commit(),
        **settings,
    }


def describe_machine() -> dict[str, Any]:
    """This machine's processor, cores, memory and system."""
    return {
        "cpu": _cpu_fact("model name") or platform.processor() or platform.machine(),
        # A virtual machine gives many generations of a processor one name.
        "cpu_model": "/".join(filter(None, map(_cpu_fact, ("cpu family", "model", "CPU part")))),
        "cores": psutil.cpu_count(),
        "memory_gb": round(machine_memory() / 2**30, 1),
        "system": f"{platform.system()} {platform.release().split('-')[0]} {platform.machine()}",
    }


def machines_of(session: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The descriptions of the machines on which a stored session did its runs."""
    if session.get("workers"):
        return session["workers"]
    return [session["machine"]] if "machine" in session else []


@cache
def machine_id() -> str:
    """This machine's value in the column `machine`."""
    return hardware_id(describe_machine())


def hardware_id(machine: Mapping[str, Any]) -> str:
    """Name a machine. Those with the same processor, cores and memory count as one.

    Args:
        machine: As `describe_machine` gives it.

    Returns:
        A name such as "amd-epyc-8b10".
    """
    facts = [machine.get("cpu"), machine.get("cpu_model"), machine.get("cores")]
    facts.append(round(machine.get("memory_gb", 0)))
    name = re.sub(r"\(\w+\)|\bcpu\b", "", str(machine.get("cpu")).lower())
    digest = hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:4]
    return "-".join([*re.findall(r"[a-z0-9]+", name)[:2], digest])


def versions() -> dict[str, str]:
    """The versions of Python and of the installed packages that results depend on."""
    found = {"python": platform.python_version()}
    for name in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def scrubbed(text: str) -> str:
    """A message without folders, and without the names of this host and user."""
    return _without_names(without_folders(text), _private_names())


def scrubbed_result(text: str) -> str:
    """As `scrubbed`, for a solver's statistic. A name that may be a plain word, like max, stays."""
    return _without_names(without_folders(text), _distinctive_names())


def _without_names(text: str, placeholders: Mapping[str, str]) -> str:
    for name, placeholder in placeholders.items():
        if name in text:
            text = re.sub(rf"\b{re.escape(name)}\b", placeholder, text)
    return text


def without_folders(text: str) -> str:
    """The text with each path cut to its last step. An option's value loses no more than this.

    A folder's name may hold any character, so the file system is asked where it ends. What looks
    like a path from another machine loses its folders too.

    >>> without_folders("cannot open '/srv/data/a.txt' at n/8")
    "cannot open 'a.txt' at n/8"
    """
    if "/" not in text and "\\" not in text:
        return text
    kept, at = [], 0
    while start := _PATH_START.search(text, at):
        end = _end_of_folder(text, start.start())
        if end is None:
            kept.append(text[at : start.end()])
            at = start.end()
        else:
            inner = _INNER_FOLDERS.match(text, end)
            kept += [text[at : start.start()], "" if inner else "FOLDER"]
            at = inner.end() if inner else end
    return _FOLDERS.sub("", "".join(kept) + text[at:])


def without_user(text: str) -> str:
    """The text with ~ for the home folder, and for any step of a path that is the user's name.

    A digest of the result is of no use for testing a guess at that name.
    """
    text = re.sub(rf"{re.escape(str(Path.home()))}(?=[/\\])", "~", text)
    if name := _login_name():
        text = re.sub(rf"(?<=[/\\]){re.escape(name)}(?=[/\\])", "~", text)
    return text


def excerpt(text: str, length: int = 60) -> str:
    """The start of a `text`. It is scrubbed first, as a folder that is cut short is not found."""
    return scrubbed(text[: length + _LONGEST_PATH])[:length]


def _end_of_folder(text: str, start: int) -> int | None:
    """Where the longest existing folder that starts there ends. In a word, one step is too few."""
    found = None
    for end in _NAME_END.finditer(text, start + 2, start + _LONGEST_PATH):
        path = os.path.expanduser(text[start : end.start()])
        if not os.path.isdir(os.path.dirname(path)):
            break
        if path[-1] not in "/\\. " and os.path.isdir(path):
            found = end.start()
    in_word = re.match(r"[\w.)]", text[start - 1 : start]) and text.count("/", start, found) < 2
    return None if in_word else found


@cache
def _private_names() -> dict[str, str]:
    """The placeholder for each name that could tell who made a record."""
    names = {socket.gethostname(): "HOST", _login_name(): "USER"}
    return {name: names[name] for name in names.keys() - _IMPERSONAL if len(name) > 1}


@cache
def _distinctive_names() -> dict[str, str]:
    names = _private_names()
    return {name: names[name] for name in names if not _SHORT_WORD.fullmatch(name)}


def _login_name() -> str:
    with suppress(KeyError, OSError, ImportError):
        return getpass.getuser()
    return ""


def _cpu_fact(name: str) -> str:
    with suppress(OSError):
        if fact := re.search(rf"^{name}\s*: *(.+)", Path("/proc/cpuinfo").read_text(), re.M):
            return fact[1]
    return ""


def _commit() -> str | None:
    checkout = _LIBRARY.parents[1]
    if _LIBRARY.parent.name == "solvers" and (checkout / ".git").exists():
        with suppress(OSError, subprocess.SubprocessError):
            commit = _git(checkout, "rev-parse", "--short=12", "HEAD")
            edits = _git(checkout, "status", "--porcelain", "solvers", "experiments", "configs")
            return f"{commit}-dirty" if edits else commit
    origin = json.loads(metadata.distribution("rflcs").read_text("direct_url.json") or "{}")
    return origin.get("vcs_info", {}).get("commit_id", "")[:12] or None


def _git(checkout: Path, *words: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(checkout), *words]
    return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()


def release_of(version: str) -> str:
    """
    >>> release_of("0.3.0+30a4ea05")
    '0.3.0'
    """
    return version.partition("+")[0]
