"""Packs a folder's record into a zip file, with the configs and the files that its runs need."""

import os
import re
import shlex
import stat
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from rflcs import InputError
from rflcs_experiments.record.experiment import Experiment, Origin
from rflcs_experiments.record.files import ABSENT, Files, file_digest, located
from rflcs_experiments.record.history import FILE_NAME, History, existing_history
from rflcs_experiments.record.reuse import results
from rflcs_experiments.record.snapshots import Snapshot
from rflcs_experiments.record.user_files import (
    files_below,
    is_machine_code,
    is_secret,
    is_source,
    is_source_to_compile,
)

_RESULTS, _VERSIONS, _GUIDE = "results", "rflcs-versions.txt", "rflcs-README.txt"
_RUN_AGAIN = "Run its config again with this folder as --out; runs that still hold are reused"


@dataclass(frozen=True)
class Archive:
    """What an archive holds.

    Attributes:
        packed: The size in bytes of each file, by its name in the archive.
        left_out: The files that runs may have read and that are not packed, each with the reason.
    """

    packed: dict[str, int]
    left_out: dict[Path, str]


class _Member(NamedTuple):
    content: bytes
    mode: int = 0o644


@dataclass
class _Selection:
    files: dict[Path, Path] = field(default_factory=dict)  # where each is, by where it belongs
    folders: list[Path] = field(default_factory=list)  # from which the configs' paths start
    configs: dict[Path, tuple[Path, Experiment]] = field(default_factory=dict)  # with its folder
    shipped: list[Experiment] = field(default_factory=list)
    left_out: dict[Path, str] = field(default_factory=dict)

    def take(self, path: Path, folder: Path) -> None:
        """Pack a file that a config in the `folder` needs, unless it may be private."""
        if _is_hidden(path, folder):
            self.left_out[path] = "it is hidden"
        elif is_secret(path):
            self.left_out[path] = "it looks like a licence or a key"
        else:
            self.files[path] = path


def write_archive(folder: Path, out: Path, added: Iterable[Path] = ()) -> Archive:
    """Pack the record, its configs, the files that they name and those that the runs need.

    Args:
        folder: A folder of results.
        out: The zip file to make.
        added: More files to pack, such as those that would be left out.

    Returns:
        What was packed, and what was left out.

    Raises:
        InputError: `out` exists, or a file is gone, has changed since the runs, or is a config that
            names the home folder. Nothing is written then.
    """
    history = existing_history(folder)
    selection = _Selection()
    if os.path.lexists(out):
        raise InputError(f"{out} exists already: remove it, or choose another --out")
    for path in added:
        if not path.is_file():
            raise InputError(f"--add: {path} is not a file")
        selection.files[path.parent.resolve() / path.name] = path
    for stored in history.experiments.values():
        _select(Experiment(**stored), history, folder.resolve(), selection)
    if not (selection.files or selection.shipped):
        raise InputError(f"{folder} was not run from a config file: name your code with --add")
    top = _top_folder(selection)

    members = {
        _GUIDE: _Member(_guide(selection, top).encode()),
        _VERSIONS: _Member(_versions(history).encode()),
        f"{_RESULTS}/{FILE_NAME}": _Member((folder / FILE_NAME).read_bytes()),
    }
    for place, path in sorted(selection.files.items()):
        content = path.read_bytes()
        if place in selection.configs:
            home, _ = selection.configs[place]
            content = _portable(content, path, home, top)
        mode = 0o755 if os.access(path, os.X_OK) else 0o644
        members.setdefault(place.relative_to(top).as_posix(), _Member(content, mode))
    _write_zip(members, out)
    left_out = {p: why for p, why in selection.left_out.items() if p not in selection.files}
    return Archive({name: len(member.content) for name, member in members.items()}, left_out)


def _top_folder(selection: _Selection) -> Path:
    """The folder that the top of the archive stands for."""
    folders = [path.parent for path in selection.files]
    folders += selection.folders
    if not folders:
        return Path()
    top = Path(os.path.commonpath(folders))
    if Path.home().resolve().is_relative_to(top) and top != Path.home().resolve():
        raise InputError(f"the files have only {top} in common: move them into one folder")
    return top


def _select(experiment: Experiment, history: History, out: Path, selection: _Selection) -> None:
    if experiment.is_shipped and not experiment.has_own_code:
        selection.shipped.append(experiment)
        return
    origin = experiment.origin or Origin(folder="gone")
    folder = located([origin.folder], out).get(origin.folder)
    if folder is None:
        raise InputError(f"the config of {experiment.name!r} is not found. {_RUN_AGAIN}")
    named = _unchanged(origin.files, folder)
    config = named.pop(origin.config or "", None)
    if config:
        selection.folders.append(folder)
    if experiment.is_shipped:  # a reader has its config and its tables already
        selection.shipped.append(experiment)
        named = {name: path for name, path in named.items() if is_source(path)}
    elif config:
        # A sweep's config is saved with the results, but its paths start from the current folder.
        place = config if config.suffix == ".py" else folder / config.name
        selection.files[place] = config
        if experiment.role == "test" or place not in selection.configs:
            selection.configs[place] = folder, experiment
    for path in named.values():
        selection.take(path, folder)

    lines = (line for _, line in results(history, experiment))
    used = {name for line in lines for name in line.get("snapshots", ())}
    outputs = history.outputs.get(origin.folder, {})
    for name in used & history.snapshots.keys():
        for path in _needed_files(history.snapshots[name], outputs, folder, selection):
            if path.resolve().is_relative_to(folder) or _is_hidden(path, folder):
                selection.take(path, folder)
            else:
                selection.left_out[path] = "it is outside the config's folder"


def _needed_files(
    snapshot: Snapshot, outputs: Files, folder: Path, selection: _Selection
) -> Iterator[Path]:
    """The files that a solver is known to use, and its sources. Notes the others as left out."""
    known = {name: digest for name, digest in snapshot.stated.items() if name not in outputs}
    known |= snapshot.read
    for name, path in located(snapshot.assumed.keys() - known.keys(), folder).items():
        if is_source(path):
            known[name] = snapshot.assumed[name]
        elif name not in outputs:
            selection.left_out[path] = "it is only assumed to be read"
    paths = _unchanged(known, folder).values()
    yield from paths
    if any(map(is_machine_code, paths)):  # the runs do not depend on its sources, but a reader does
        yield from filter(is_source_to_compile, files_below(folder))


def _is_hidden(path: Path, folder: Path) -> bool:
    """Whether a file is hidden or lies in a hidden folder, under its own path or through a link."""
    for way in (path, path.resolve()):
        steps = [step.name for step in (way, *way.parents) if not folder.is_relative_to(step)]
        if any(step.startswith(".") for step in steps):
            return True
    has_hard_links = path.stat().st_nlink > 1
    hidden_files = (other for other in folder.glob(".*") if other.is_file())
    return has_hard_links and any(map(path.samefile, hidden_files))


def _unchanged(digests: Files, folder: Path) -> dict[str, Path]:
    """The paths of these files, which must be as the runs found them."""
    present = {name: digest for name, digest in digests.items() if digest != ABSENT}
    paths = located(present, folder)
    for name, digest in present.items():
        if name not in paths:
            raise InputError(f"a file that the runs used is gone from {folder}. {_RUN_AGAIN}")
        if file_digest(paths[name]) != digest:
            raise InputError(f"{paths[name]} has changed since the runs. {_RUN_AGAIN}")
    return paths


def _portable(content: bytes, config: Path, folder: Path, top: Path) -> bytes:
    """The config with its absolute paths into the archive made relative."""
    for inner in (folder, top):
        relative = Path(os.path.relpath(inner, folder)).as_posix()
        content = re.sub(
            rb"(?<![\w./-])" + _start_of_paths(inner), f"{relative}/".encode(), content
        )
    if re.search(_start_of_paths(Path.home()), content):
        raise InputError(
            f"{config} has a path into your home folder, which would be published and would not "
            "work elsewhere: make it relative, and run the config again"
        )
    return content


def _start_of_paths(folder: Path) -> bytes:
    """A pattern for the folder and a separator, however a config on Windows writes those."""
    steps = folder.as_posix().split("/")
    return b"".join(re.escape(os.fsencode(step)) + rb"(?:/|\\+)" for step in steps)


def _guide(selection: _Selection, top: Path) -> str:
    lines = [f"Install rflcs; {_VERSIONS} has the versions that the runs used. In this folder:", ""]
    lines.append(f"rflcs report {_RESULTS}  # the figures and tables of the stored runs")
    commands = []
    for place, (_, experiment) in selection.configs.items():
        path = f"./{place.relative_to(top).as_posix()}"
        if place.suffix == ".py":
            commands.append(["python", path])
        else:
            commands.append(["rflcs", "run", path, *_flags(experiment)])
    names_by_flags: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for experiment in selection.shipped:
        if experiment.role == "test":
            names_by_flags[_flags(experiment)].append(experiment.name)
    for flags, names in names_by_flags.items():
        commands.append(["rflcs", "run", *names, *flags])
    lines += [f"{shlex.join(command)}  # the runs afresh" for command in commands]
    return "\n".join([*lines, ""])


def _flags(experiment: Experiment) -> tuple[str, ...]:
    words = ["--profile", experiment.profile, "--out", "again"]
    for name, value in experiment.overrides.items():
        words += [f"--{name.replace('_', '-')}", f"{value:g}"]
    if experiment.origin and experiment.origin.runs:
        words += ["--runs", str(experiment.origin.runs)]
    return (*words, *experiment.flags)


def _versions(history: History) -> str:
    """Each distinct set of versions that a session had."""
    texts = []
    for session in history.sessions:
        lines = [f"{name}=={version}\n" for name, version in session.get("versions", {}).items()]
        if session.get("commit"):
            lines.append(f"# commit {session['commit']}\n")
        texts.append("".join(lines))
    return "\n".join(dict.fromkeys(texts))


def _write_zip(members: dict[str, _Member], out: Path) -> None:
    """Write the whole archive, or leave no file."""
    file = out.open("xb")
    try:
        with file, ZipFile(file, "w") as archive:
            for name, member in members.items():
                entry = ZipInfo(name)
                entry.external_attr = (stat.S_IFREG | member.mode) << 16
                archive.writestr(entry, member.content, ZIP_DEFLATED)
    except BaseException:
        out.unlink()
        raise
