"""What `command:` names: its words, and the files that make it what it is."""

import shlex
import shutil
from collections.abc import Container, Sequence
from pathlib import Path
from typing import Any

from rflcs import InputError
from rflcs_experiments.config.source_files import imported_files, is_own
from rflcs_experiments.record.privacy import scrubbed

_LONGEST_NAME = 255


def command_words(command: Any) -> list[str]:
    try:
        words = shlex.split(command) if isinstance(command, str) else command
    except ValueError as error:
        raise InputError(f"command: {error}") from None
    if not words or not isinstance(words, list) or not all(isinstance(w, str) for w in words):
        raise InputError("a command is a line or a list of words; in a list, quote '{instance}'")
    return list(words)


def named_paths(words: Sequence[str], folder: Path) -> dict[Path, str]:
    """Each word as the path that it may be, with the name that a record may hold of it."""
    return {folder / word: scrubbed(word) for word in words if _may_be_file(word)}


def named_files(words: Sequence[str], folder: Path, outputs: Container[str]) -> list[Path]:
    words = [word for word in words if _may_be_file(word) and scrubbed(word) not in outputs]
    return [folder / word for word in words if (folder / word).is_file()]


def further_files(words: Sequence[str], folder: Path, named: list[Path]) -> list[Path]:
    """The user's own program on the PATH, and the modules that the named scripts import."""
    program = shutil.which(str(folder / words[0]) if "/" in words[0] else words[0])
    if program is None:
        raise InputError(f"the program {words[0]!r} is not found, or is not executable")
    on_path = [Path(program)] if "/" not in words[0] and _is_own_program(Path(program)) else []
    return on_path + [f for path in named if path.suffix == ".py" for f in imported_files(path)]


def _is_own_program(path: Path) -> bool:
    return is_own(path) and not path.name.startswith("python")


def _may_be_file(word: str) -> bool:
    return 0 < len(word.encode(errors="replace")) < _LONGEST_NAME and "\0" not in word
