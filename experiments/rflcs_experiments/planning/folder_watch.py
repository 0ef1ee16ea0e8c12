"""Watches a config's folder during the runs, to tell the user's edits from the runs' own output.

Nothing says who wrote a file, so it goes by when the file changed:

- A file that appears during the runs, or that was empty, is their output. If it has other content
  by the next invocation, the user has taken it over.
- A file that changes during most of a solver's runs, one after another, is a log. Files whose paths
  differ only in numbers count as one for this.
- Any other change is an edit, and so is every change to source code.

The digest `UNSTEADY` stands for content that is not known: an input has it if it was edited
during a run, and an output if runs may still write to it. An *owner* is a solver or a generator,
by its key. Moments are those of `time.monotonic`.
"""

import math
import os
import re
import time
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path

from rflcs import InputError
from rflcs_experiments.record import user_files
from rflcs_experiments.record.files import (
    ABSENT,
    UNSTEADY,
    Files,
    FileState,
    file_digest,
    file_state,
    name_of,
)

MOST_FILES = 20_000

_SHARE_OF_RUNS_FOR_A_LOG = 0.75
_QUICK_LOOK_SECONDS = 1e-3
_REST_FACTOR = 10  # so that looking at a large folder takes at most a tenth of a core


@dataclass(frozen=True)
class Scope:
    """The files that a solver may depend on, beyond those that Python sees it use.

    Attributes:
        named: The words of its command line and the values of its options, taken as paths.
        patterns: Those of its key `depends`.
        has_folder: Whether the rest of the config's folder counts too, as it has no `depends`.
    """

    named: frozenset[Path] = frozenset()
    patterns: frozenset[str] = frozenset()
    has_folder: bool = False

    @classmethod
    def union(cls, scopes: list["Scope"]) -> "Scope":
        named = frozenset(path for scope in scopes for path in scope.named)
        patterns = frozenset(pattern for scope in scopes for pattern in scope.patterns)
        has_folder = any(scope.has_folder for scope in scopes)
        return cls(named, patterns, has_folder)


@dataclass
class _Rewrites:
    """How often the files of one kind changed during the runs of one solver."""

    first_seen: float
    runs: int = 0
    is_repeated: bool = False  # They changed again in a run that began after `first_seen`.


@dataclass
class _Kind:
    """The files that have changed, of those whose paths differ only in numbers."""

    paths: set[Path] = field(default_factory=set)
    last_seen: float = 0
    by_owner: dict[str, _Rewrites] = field(default_factory=dict)


class FolderWatch:
    """The user's files as they were at the last look.

    Args:
        folder: The folder that holds the config.
        outputs: The files that the runs of earlier commands made, from the record.

    Attributes:
        outputs: The digest of each output as the runs left it, or `UNSTEADY` if any will do.
        paths: The path of each name that `name` has given.
    """

    def __init__(self, folder: Path, outputs: Files) -> None:
        self.folder = folder
        self.outputs = dict(outputs)
        self.paths: dict[str, Path] = {}
        self.name = cache(self._name)
        self._scope = Scope()
        self._files_of_configs: set[Path] = set()

        self._states: dict[Path, FileState] = {}
        self._had_content: set[Path] = set()  # before some change
        self._in_folder: list[Path] = []
        self._matching: dict[str, set[Path]] = {}
        self._digests: dict[Path, str] = {}
        self._next_look = 0.0
        self._digests_of = cache(self._compute_digests)
        self.entries = cache(self._entries)

        self._created: set[Path] = set()
        self._edited_at: dict[Path, float] = {}
        self._kinds: dict[str, _Kind] = defaultdict(_Kind)
        self._logs: set[Path] = set()
        self._ended: list[tuple[str, float]] = []  # the owner and start of runs since the last look
        self._runs: Counter[str] = Counter()

    def include(self, scope: Scope, files_of_configs: Iterable[Path]) -> None:
        """Widen the watch to this scope, while no run is under way.

        `files_of_configs` are the configs and the files that they name, such as instances. They
        count only for a solver that names them too.
        """
        wider = Scope.union([self._scope, scope])
        ignored = self._files_of_configs.union(files_of_configs)
        is_wider = wider != self._scope or ignored != self._files_of_configs
        self._scope = wider
        self._files_of_configs = ignored
        if is_wider or time.monotonic() >= self._next_look:
            for path in self._look():
                self._note_change_between_runs(path)
            self._clear_caches()

    def run_ended(self, owner: str, started: float) -> bool:
        """Note a run that started processes. Returns whether that changes which files are logs."""
        self._ended.append((owner, started))
        return time.monotonic() >= self._next_look and self._attribute_changes()

    def add_output(self, path: Path) -> None:
        """Note a file that a run is known to have written."""
        name = self.name(path)
        if self.outputs.get(name) != UNSTEADY and not user_files.is_source(path):
            self.outputs[name] = UNSTEADY
            self._clear_caches()

    def settle(self, had_processes: bool) -> None:
        """No run is under way any more: take a last look, and note what the runs have left."""
        if had_processes:
            self._attribute_changes()
        for path in self._created - self._logs:
            digest = file_digest(path)
            if digest == ABSENT:
                self.outputs.pop(self.name(path), None)
            else:
                self.outputs[self.name(path)] = digest
        self._created.clear()
        self._clear_caches()

    def digests(self, scope: Scope, since: float = math.inf) -> tuple[Files, Files]:
        """The digests of the files that a scope names, and apart from them the folder's others.

        Those that were edited `since` a moment are `UNSTEADY`.

        Raises:
            InputError: The scope has the folder, and that has too many files.
        """
        stated, assumed = self._digests_of(scope)
        edited = {self.name(path) for path, moment in self._edited_at.items() if moment > since}
        return _with_unsteady(stated, edited), _with_unsteady(assumed, edited)

    def _compute_digests(self, scope: Scope) -> tuple[Files, Files]:
        stated = self._states.keys() & scope.named
        for pattern in scope.patterns:
            stated |= self._matching[pattern]
        assumed = set()
        if scope.has_folder:
            if len(self._in_folder) > MOST_FILES:
                raise InputError(
                    f"{self.folder} has over {MOST_FILES:,} files, too many to watch for edits: "
                    "list the files of each program under `depends`, or give the config a folder"
                )
            assumed = set(self._in_folder) - stated - self._files_of_configs
        return self._digest_each(stated), self._digest_each(assumed)

    def _digest_each(self, paths: set[Path]) -> Files:
        inputs = sorted(path for path in paths if not self._is_output(path))
        for path in inputs:
            if path not in self._digests:
                self._digests[path] = file_digest(path)
        return {self.name(path): self._digests[path] for path in inputs}

    def _entries(self, directory: Path, names: frozenset[str]) -> list[str]:
        """The entries that count when a solver lists a folder, in which it saw these `names`.

        Outputs and results are left out, or else each run would change what the next one lists.
        """
        wanted = set()
        for name in user_files.own_entries(directory, names):
            path = directory / name
            if path.is_dir():
                has_results = (path / user_files.RECORD_FILE).exists()
                files: Iterable[Path] = () if has_results else user_files.files_below(path)
            else:
                is_noise = directory == self.folder and not _may_be_input(path)
                files = [path] if path.exists() and not is_noise else []
            if not all(map(self._is_output, files)):
                wanted.add(self.name(path))
        return sorted(wanted)

    def _name(self, path: Path) -> str:
        name = name_of(path, self.folder)
        self.paths[name] = path
        return name

    def _is_output(self, path: Path) -> bool:
        return self.name(path) in self.outputs

    def _clear_caches(self) -> None:
        self._digests_of.cache_clear()
        self.entries.cache_clear()

    def _look(self) -> dict[Path, FileState | None]:
        """Read the state of every watched file. Returns the earlier state of those that changed."""
        began = time.thread_time()
        if self._scope.has_folder:
            inputs = filter(_may_be_input, user_files.files_below(self.folder))
            self._in_folder = list(islice(inputs, MOST_FILES + 1))
        for pattern in self._scope.patterns:
            self._matching[pattern] = user_files.files_matching(pattern, self.folder)
        states = {}
        for path in self._scope.named.union(self._in_folder, *self._matching.values()):
            if state := file_state(path):
                states[path] = state
        changed = {path for path, _ in states.items() ^ self._states.items()}
        before = {path: self._states.get(path) for path in changed}
        self._had_content.update(path for path, state in before.items() if state and state.size)
        self._states = states

        seconds = time.thread_time() - began
        rest = _REST_FACTOR * seconds if seconds > _QUICK_LOOK_SECONDS else 0
        self._next_look = time.monotonic() + rest
        return before

    def _note_change_between_runs(self, path: Path) -> None:
        """An output that the user has edited becomes an input. Our own printing is an output."""
        self._digests.pop(path, None)
        if path not in self._states or len(self._in_folder) > MOST_FILES:
            return
        if _is_our_stream(path, self._states[path]):
            self.outputs[self.name(path)] = UNSTEADY
        elif self.outputs:
            as_left = self.outputs.get(self.name(path), UNSTEADY)
            if as_left != UNSTEADY and as_left != file_digest(path):
                del self.outputs[self.name(path)]

    def _attribute_changes(self) -> bool:
        """Take in the changes since the last look. Returns whether the set of logs has changed."""
        changes = self._look()
        now = time.monotonic()
        for path, before in changes.items():
            self._attribute(path, before, now)
        for owner, started in self._ended:
            self._count_rewrites(owner, started, now)
        self._ended.clear()

        logs = {path for kind in self._kinds.values() if self._is_log(kind) for path in kind.paths}
        for path in self._logs - logs - self._created:
            self.outputs.pop(self.name(path), None)
        for path in logs - self._logs:
            self.outputs[self.name(path)] = UNSTEADY
        has_other_logs = logs != self._logs
        self._logs = logs
        if changes or has_other_logs:
            self._clear_caches()
        return has_other_logs

    def _attribute(self, path: Path, before: FileState | None, now: float) -> None:
        """Put one file's change down to the user or to the runs, as the module's rules say."""
        digest = self._digests.pop(path, None)
        is_source = user_files.is_source(path)
        was_blank = path not in self._had_content
        name = self.name(path)
        if is_source or not (was_blank or name in self.outputs):
            if digest != file_digest(path):
                self._edited_at[path] = now
        elif self.outputs.get(name) != UNSTEADY:
            self.outputs[name] = UNSTEADY  # until `settle`, which a kill may prevent
            self._created.add(path)

        # Whether it is a log shows only after some runs.
        is_undecided = name not in self.outputs or path in self._created or path in self._logs
        if before and is_undecided and not is_source:
            kind = self._kinds[re.sub(r"\d+", "0", str(path))]
            kind.paths.add(path)
            kind.last_seen = now

    def _count_rewrites(self, owner: str, started: float, now: float) -> None:
        """Count a run, and the kinds of files that have changed since it started."""
        self._runs[owner] += 1
        for kind in self._kinds.values():
            if kind.last_seen > started:
                rewrites = kind.by_owner.setdefault(owner, _Rewrites(first_seen=now))
                rewrites.runs += 1
                rewrites.is_repeated |= started >= rewrites.first_seen

    def _is_log(self, kind: _Kind) -> bool:
        return any(
            rewrites.is_repeated and rewrites.runs >= _SHARE_OF_RUNS_FOR_A_LOG * self._runs[owner]
            for owner, rewrites in kind.by_owner.items()
        )


def _with_unsteady(files: Files, names: set[str]) -> Files:
    unsteady = dict.fromkeys(names & files.keys(), UNSTEADY)
    return files | unsteady if unsteady else files


def _may_be_input(path: Path) -> bool:
    return not (user_files.is_document(path) or user_files.is_config(path))


def _is_our_stream(path: Path, state: FileState) -> bool:
    """Whether the standard output or error of this command goes to a file."""
    for descriptor in (1, 2):
        with suppress(OSError):
            stream = os.fstat(descriptor)
            if stream.st_ino == state.inode and os.path.samestat(stream, path.stat()):
                return True
    return False
