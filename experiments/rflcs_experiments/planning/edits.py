"""Which snapshots of the user's files still hold, and which one a new run belongs to.

A snapshot *counts* while the files are as it has them, and so do the runs that belong to it. Its
*owner* is one of the user's solvers or generators.
"""

import glob
import os
import secrets
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path, PurePath
from typing import NamedTuple

from rflcs.errors import listing
from rflcs_experiments.planning.folder_watch import FolderWatch, Scope
from rflcs_experiments.record import files
from rflcs_experiments.record.experiment import Experiment, PlannedRun
from rflcs_experiments.record.files import ABSENT, UNSTEADY, Files, file_digest, is_outside, located
from rflcs_experiments.record.history import History
from rflcs_experiments.record.runs import Line
from rflcs_experiments.record.snapshots import Snapshot
from rflcs_experiments.record.user_files import is_source, is_users_file, paths_named_by
from rflcs_experiments.runner.reads import Seen
from rflcs_experiments.runner.solvers import Dependencies

_SHOWN_FILES = 5
_ADVICE = "list the files that the solver reads under `depends` to keep its runs after other edits"


class Edits:
    """Follows the user's files through one invocation.

    Args:
        history: The record.
        append: Adds a line to it. Only `stamp` and `settle` call this.
    """

    def __init__(self, history: History, append: Callable[[Line], None]) -> None:
        files.reread_outside_paths()
        self._history = history
        self._append = append
        self._projects: dict[Path, _Project] = {}

    def follow(self, experiments: Sequence[Experiment]) -> None:
        """Set the `snapshots` of these experiments, and keep them up to date from now on.

        Raises:
            InputError: A command depends on a folder that has too many files.
        """
        by_folder = defaultdict(list)
        for experiment in experiments:
            if experiment.has_own_code:
                by_folder[experiment.folder].append(experiment)
        for folder, of_folder in by_folder.items():
            if folder not in self._projects:
                self._projects[folder] = _Project(folder, of_folder, self._history, self._append)
            self._projects[folder].follow(of_folder)

    def stamp(self, run: PlannedRun, seen: dict[str, Seen], started: float) -> list[str]:
        """Store what a run's files add to the record, and return the names of its snapshots.

        Args:
            run: One that has just ended.
            seen: What its solver and its generator did with files, by their keys.
            started: When it began, by `time.monotonic`.
        """
        project = self._projects[run.folder]
        return [project.stamp(owner, seen[owner], started) for owner in seen]

    def settle(self) -> None:
        """When no run is under way: look at the files again, and store what has changed."""
        for project in self._projects.values():
            project.settle()

    def reason(self, run: PlannedRun, line: Line) -> str | None:
        """Which of the files of a stored run have changed, in words for the user."""
        reasons = self._projects[run.folder].reasons if run.folder in self._projects else {}
        return next((reasons[name] for name in line.get("snapshots", ()) if name in reasons), None)


class _Owner(NamedTuple):
    """What a config says of the files of a user's solver or generator."""

    scope: Scope
    is_command: bool

    def scope_if(self, starts_processes: bool) -> Scope:
        """Python sees all that a function reads, unless it starts a process."""
        return self.scope if starts_processes else Scope(patterns=self.scope.patterns)


def _owners_in(experiment: Experiment) -> dict[str, _Owner]:
    """The user's solvers and generators, by their keys."""
    owners = {}
    for point in experiment.points:
        generator, _, _ = point.key.partition("/")
        if "@" in generator:
            owners[generator] = _Owner(Scope(has_folder=True), is_command=False)
    for entry in experiment.solvers:
        if entry.method.is_own:
            scope = _scope_of(entry.method.dependencies, experiment.folder)
            _add_owner(owners, entry.key, _Owner(scope, entry.method.external))
    return owners


def _add_owner(owners: dict[str, _Owner], key: str, owner: _Owner) -> None:
    """A solver that is listed twice depends on the files of both items."""
    if key in owners:
        owner = owner._replace(scope=Scope.union([owner.scope, owners[key].scope]))
    owners[key] = owner


def _scope_of(dependencies: Dependencies, folder: Path) -> Scope:
    named = paths_named_by(dependencies.words, folder)
    own = frozenset(path for path in named if is_users_file(str(path), folder))
    patterns = dependencies.patterns
    return Scope(own, frozenset(patterns or ()), has_folder=patterns is None)


def _files_of_config(experiment: Experiment) -> Iterator[Path]:
    """The config or its script, and the instances. An edit to these changes the plan instead."""
    if experiment.config:
        yield experiment.config.resolve()
    for path in experiment.made_from:
        if not is_source(path):
            yield path.parent.resolve() / path.name


class _Project:
    """The snapshots of the solvers and generators of the configs in one folder.

    Attributes:
        reasons: Why a snapshot does not count, by its name.
    """

    def __init__(
        self,
        folder: Path,
        experiments: Sequence[Experiment],
        history: History,
        append: Callable[[Line], None],
    ) -> None:
        self.reasons: dict[str, str] = {}
        self._folder = folder
        self._history = history
        self._append = append
        self._name = files.name_of(folder, history.folder.resolve())
        self._watch = FolderWatch(folder, self._stored_outputs(experiments))
        self._owners: dict[str, _Owner] = {}
        self._experiments: list[tuple[Experiment, set[str]]] = []  # with the keys of their owners
        self._latest: dict[str, str] = {}  # by owner, the snapshot that its next run may join
        self._last_read: Files = {}  # a cluster's node may have files that this machine lacks
        self._had_processes = False
        self._unsaved: dict[str, dict[str, bool]] = defaultdict(dict)  # by experiment and snapshot

    def _stored_outputs(self, experiments: Sequence[Experiment]) -> Files:
        """The folder had another name if the results have moved since."""
        outputs: Files = {}
        for experiment in experiments:
            origin = self._history.experiments.get(experiment.name, {}).get("origin") or {}
            outputs |= self._history.outputs.get(origin.get("folder", ""), {})
        return outputs | self._history.outputs.get(self._name, {})

    def follow(self, experiments: Sequence[Experiment]) -> None:
        """As `Edits.follow`. These experiments take the place of the earlier ones."""
        self._owners = {}
        self._experiments = []
        files_of_configs: list[Path] = []
        for experiment in experiments:
            owners = _owners_in(experiment)
            self._experiments.append((experiment, set(owners)))
            for key, owner in owners.items():
                _add_owner(self._owners, key, owner)
            files_of_configs += _files_of_config(experiment)

        scopes = [owner.scope for owner in self._owners.values()]
        self._watch.include(Scope.union(scopes), files_of_configs)
        for owner in self._owners.values():
            if owner.is_command:
                self._watch.digests(owner.scope)  # before any run can change them
                self._had_processes = True
        self._recount()

    def stamp(self, owner: str, seen: Seen, started: float) -> str:
        """The name of a run's snapshot: its owner's latest, or a new one if the files differ."""
        must_recount = self._note_outputs(owner, seen, started)
        used = self._snapshot_of_run(owner, seen, started)

        name = self._latest.get(owner)
        known = self._history.snapshots[name] if name else None
        if name and known and not self._differences(known, used):
            if more := used.beyond(known):
                self._append(more.line(name))
        else:
            name = secrets.token_hex(5)
            self._append(used.line(name))
            self._latest[owner] = name
            self._set_counting(name, owner, True)
            if known or UNSTEADY in used.files.values():
                must_recount = True
        if must_recount:
            self._recount()
        self._store_news()
        return name

    def _note_outputs(self, owner: str, seen: Seen, started: float) -> bool:
        """Tell the watch of a run. Returns whether that changes which files are logs."""
        listed = [self._folder / path for path in seen.listed]
        for written in seen.written:
            path = self._folder / written
            if path.is_relative_to(self._folder) or path.parent in listed:
                self._watch.add_output(path)
        if not seen.started_process:
            return False
        self._had_processes = True
        return self._watch.run_ended(owner, started)

    def settle(self) -> None:
        self._watch.settle(self._had_processes)
        self._recount()
        self._store_news()

    def _snapshot_of_run(self, owner: str, seen: Seen, started: float) -> Snapshot:
        watch = self._watch
        snapshot = Snapshot(owner, starts_processes=seen.started_process)
        for path, digest in seen.read.items():
            name = watch.name(self._folder / path)
            snapshot.read[name] = self._last_read[name] = digest
        for path, entries in seen.listed.items():
            directory = self._folder / path
            snapshot.listed[watch.name(directory)] = watch.entries(directory, entries)
        scope = self._owners[owner].scope_if(seen.started_process)
        snapshot.stated, snapshot.assumed = watch.digests(scope, since=started)
        return snapshot

    def _snapshot_now(self, known: Snapshot) -> Snapshot:
        """What a run would find now, if it used the same files as those of a known snapshot."""
        watch = self._watch
        now = Snapshot(known.owner, starts_processes=known.starts_processes)
        paths = located([*known.read, *known.listed], self._folder)
        watch.paths.update(paths)
        for name in known.read:
            now.read[name] = self._last_read.get(name, UNSTEADY)
            if now.read[name] == UNSTEADY:
                now.read[name] = file_digest(paths[name]) if name in paths else ABSENT
        for name in known.listed:
            now.listed[name] = []
            with suppress(KeyError, OSError):
                now.listed[name] = watch.entries(paths[name], frozenset(os.listdir(paths[name])))
        scope = self._owners[known.owner].scope_if(known.starts_processes)
        now.stated, now.assumed = watch.digests(scope)
        return now

    def _differences(self, old: Snapshot, new: Snapshot) -> set[str]:
        """The names of the files that keep the runs of two snapshots apart."""
        read_by_both = old.read.keys() & new.read.keys()
        changed = {name for name in read_by_both if old.read[name] != new.read[name]}

        # These may not have been read, so an output among them is no difference.
        unread = set()
        for folder in old.listed.keys() & new.listed.keys():
            unread |= set(old.listed[folder]) ^ set(new.listed[folder])
        is_first_process = new.starts_processes and not old.starts_processes
        if not is_first_process and (old.stated != new.stated or old.assumed != new.assumed):
            unread |= self._differences_in_scope(old, new)
        return changed | {name for name in unread if name not in self._watch.outputs}

    def _differences_in_scope(self, old: Snapshot, new: Snapshot) -> set[str]:
        """The stated and assumed files that have changed, come or gone.

        A file that is still there but has left the scope is no difference. That is how a narrower
        `depends` brings runs back.
        """
        before = old.files
        after = new.assumed | new.stated
        changed = {name for name in after if before.get(name) != after[name]}
        if old.starts_processes and not new.starts_processes:
            return changed
        missing = (old.assumed | old.stated).keys() - after.keys() - self._watch.outputs.keys()
        gone = missing - located(missing, self._folder).keys()

        # Another machine has another token for the same file outside the folder.
        for old_name, new_name in product(filter(is_outside, gone), filter(is_outside, changed)):
            if before[old_name] == after[new_name]:
                gone.discard(old_name)
                changed.discard(new_name)
        scope = self._owners[old.owner].scope
        return changed | {name for name in gone if name in old.stated or self._covers(scope, name)}

    def _covers(self, scope: Scope, name: str) -> bool:
        """Whether a file of the folder, of which only the name is left, may be in a scope."""
        prefixes = tuple(self._literal_prefixes(scope))
        return scope.has_folder or f"{name}/".startswith(prefixes)

    def _literal_prefixes(self, scope: Scope) -> Iterator[str]:
        """The name of each pattern's steps up to its first wildcard."""
        for pattern in scope.patterns:
            path = PurePath(pattern)
            while glob.has_magic(str(path)):
                path = path.parent
            name = self._watch.name(self._folder / path)
            yield "" if name == os.curdir else f"{name}/"

    def _recount(self) -> None:
        """Hold the snapshots of the present owners against the files."""
        for name, snapshot in self._history.snapshots.items():
            if snapshot.owner not in self._owners:
                continue
            now = self._snapshot_now(snapshot)
            differences = self._differences(snapshot, now)
            self._set_counting(name, snapshot.owner, not differences)
            if differences:
                self.reasons[name] = self._describe(differences, snapshot, now)
            else:
                self.reasons.pop(name, None)
                self._latest[snapshot.owner] = name

    def _set_counting(self, name: str, owner: str, counts: bool) -> None:
        for experiment, owners in self._experiments:
            if owner in owners and counts != (name in experiment.snapshots):
                if counts:
                    experiment.snapshots.add(name)
                else:
                    experiment.snapshots.remove(name)
                self._unsaved[experiment.name][name] = counts

    def _describe(self, names: set[str], old: Snapshot, new: Snapshot) -> str:
        paths = self._watch.paths
        found = sorted({paths[name].name for name in names if name in paths})
        reason = f"{listing(found, _SHOWN_FILES)} changed" if found else "a file is gone"
        scope = self._owners[old.owner].scope
        is_assumed = not names.isdisjoint(old.assumed | new.assumed)
        return f"{reason} ({_ADVICE})" if is_assumed and scope.has_folder else reason

    def _store_news(self) -> None:
        """Add to the record what has changed: the snapshots that count, and the outputs."""
        for name, counting in self._unsaved.items():
            stored = self._history.experiments.get(name)
            if stored is not None:
                known = set(stored["snapshots"])
                news = {key: counts for key, counts in counting.items() if counts != (key in known)}
                if news:
                    self._append({"counting": news, "of": name})
        self._unsaved.clear()

        outputs = self._watch.outputs
        stored_outputs = self._history.outputs.get(self._name, {})
        if outputs != stored_outputs:
            changed = {name for name, _ in outputs.items() ^ stored_outputs.items()}
            news_of_outputs = {name: outputs.get(name) for name in sorted(changed)}
            self._append({"outputs": news_of_outputs, "in": self._name})
