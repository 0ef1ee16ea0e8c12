"""Writes a report's files, and removes or replaces only what a report wrote.

The manifest lists the files of the last report with their digests, and every page starts with the
signature. Existing folders are recognised by these two, so neither format may change.
"""

import hashlib
import json
import os
import re
from contextlib import suppress
from itertools import count
from pathlib import Path

MANIFEST = ".report-files.json"
SIGNATURE = "<!-- Written by rflcs report from runs.jsonl. Edits are lost when it is rebuilt. -->"

_FIRST_PAGES = {"html": "index.html", "md": "README.md"}
# Only such paths are taken from a manifest, so that a damaged one cannot cost other files.
_REPORT_FILE = re.compile(
    r"(figures|tables|pages)/\w[^/\\:\0]*|(rflcs-)?(index\.html|README\.md)"
    r"|(runs|traces|witnesses)\.csv"
)


def first_page_names(folder: Path) -> dict[str, str]:
    """By extension: the usual name, with a prefix if a file of the user's has it."""
    names = {}
    for extension, usual in _FIRST_PAGES.items():
        is_users = os.path.lexists(folder / usual) and not _is_page(folder / usual)
        names[extension] = f"rflcs-{usual}" if is_users else usual
    return names


def intact_figures(folder: Path) -> dict[str, bytes]:
    """The figures of the last report that nobody has touched since."""
    return {
        name: (folder / name).read_bytes()
        for name, digest in _read_manifest(folder).items()
        if name.startswith("figures/") and _digest_of(folder / name) == digest
    }


def write_files(folder: Path, files: dict[str, bytes]) -> list[str]:
    """Write the files and remove stale ones. Returns a line for each file that was in the way."""
    before = _read_manifest(folder)
    after = {name: _digest(content) for name, content in sorted(files.items())}
    changed = [name for name in after if _digest_of(folder / name) != after[name]]
    notices = []
    for name in changed:
        if os.path.lexists(folder / name) and not _is_ours(folder / name, before.get(name)):
            notices.append(_move_aside(folder / name))
    # Listed before they exist, so that a report cut short leaves nothing unaccounted for.
    _write_manifest(folder, before | after)
    for name in changed:
        _replace(folder / name, files[name])
    for name in before.keys() - after.keys():
        if _digest_of(folder / name) == before[name]:  # a file that the user edited stays
            (folder / name).unlink(missing_ok=True)
    _write_manifest(folder, after)
    return notices


def _is_ours(path: Path, listed_digest: str | None) -> bool:
    return _digest_of(path) == listed_digest if listed_digest else _is_page(path)


def _is_page(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as page:
        return SIGNATURE.encode() in page.read(2 * len(SIGNATURE))
    return False


def _digest(content: bytes) -> str:
    # A checkout may have changed the line endings.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def _digest_of(path: Path) -> str | None:
    return _digest(path.read_bytes()) if path.is_file() else None


def _read_manifest(folder: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, AttributeError):
        listed = json.loads((folder / MANIFEST).read_bytes())
        return {name: digest for name, digest in listed.items() if _REPORT_FILE.fullmatch(name)}
    return {}


def _write_manifest(folder: Path, digests: dict[str, str]) -> None:
    _replace(folder / MANIFEST, json.dumps(digests, indent=0).encode() + b"\n")


def _move_aside(path: Path) -> str:
    names = (path.with_name(f"{path.stem}.kept-{copy}{path.suffix}") for copy in count(1))
    kept = next(name for name in names if not os.path.lexists(name))
    path.rename(kept)
    return f"{path} was edited, or not written by a report, and is now {kept.name}."


def _replace(path: Path, content: bytes) -> None:
    """Write atomically, as a reader may be there. A link at `path` is replaced, not followed."""
    path.parent.mkdir(exist_ok=True)
    draft = path.with_name(f".draft-{os.getpid()}")
    try:
        draft.unlink(missing_ok=True)
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:  # name the file that the user knows, not the draft
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)
