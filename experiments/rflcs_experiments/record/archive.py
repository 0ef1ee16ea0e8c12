"""Packs a folder's record into a zip file, with the configs and the files that its runs need."""

import os
import re
import shlex
import stat
from collections.abc import Iterable
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from rflcs import InputError
from rflcs_experiments.record.experiment import Experiment, Origin
from rflcs_experiments.record.files import ABSENT, file_digest, located
from rflcs_experiments.record.history import FILE_NAME, History, existing_history
from rflcs_experiments.record.reuse import results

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


@dataclass
class _Selection:
    files: dict[Path, Path] = field(default_factory=dict)  # where each is, by where it belongs
    configs: dict[Path, tuple[Path, Experiment]] = field(default_factory=dict)  # with its folder
    left_out: dict[Path, str] = field(default_factory=dict)


def write_archive(folder: Path, out: Path, added: Iterable[Path] = ()) -> Archive:
    """Pack the record, its configs, the files that they name and those that the runs read.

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
    history, selection = existing_history(folder), _Selection()
    if os.path.lexists(out):
        raise InputError(f"{out} exists already: remove it, or choose another --out")
    for path in added:
        if not path.is_file():
            raise InputError(f"--add: {path} is not a file")
        selection.files[path.parent.resolve() / path.name] = path
    for stored in history.experiments.values():
        _select(Experiment(**stored), history, folder.resolve(), selection)
    if not selection.files:
        raise InputError(f"{folder} was not run from a config file: name your code with --add")
    folders = [path.parent for path in selection.files]
    top = Path(os.path.commonpath(folders + [home for home, _ in selection.configs.values()]))
    if Path.home().resolve().is_relative_to(top) and top != Path.home().resolve():
        raise InputError(f"the files have only {top} in common: move them into one folder")

    members = {
        _GUIDE: (_guide(selection, top).encode(), 0o644),
        _VERSIONS: (_versions(history).encode(), 0o644),
        f"{_RESULTS}/{FILE_NAME}": ((folder / FILE_NAME).read_bytes(), 0o644),
    }
    for place, path in sorted(selection.files.items()):
        content = path.read_bytes()
        if place in selection.configs:
            content = _portable(content, path, selection.configs[place][0], top)
        mode = 0o755 if os.access(path, os.X_OK) else 0o644
        members.setdefault(place.relative_to(top).as_posix(), (content, mode))
    out.write_bytes(_zipped(members))
    left_out = {p: why for p, why in selection.left_out.items() if p not in selection.files}
    return Archive({name: len(content) for name, (content, _) in members.items()}, left_out)


def _select(experiment: Experiment, history: History, out: Path, selection: _Selection) -> None:
    origin = experiment.origin or Origin(folder="gone")
    folder = located([origin.folder], out).get(origin.folder)
    if folder is None:
        raise InputError(f"the config of {experiment.name!r} is not found. {_RUN_AGAIN}")
    named = _unchanged(origin.files, folder)
    config = named.pop(origin.config or "", None)
    selection.files |= {path: path for path in named.values()}
    if config:
        # A sweep's config is saved with the results, but its paths start from the current folder.
        place = config if config.suffix == ".py" else folder / config.name
        selection.files[place] = config
        selection.configs[place] = folder, experiment

    lines = [line for _, line in results(history, experiment) if "reads" in line]
    observed = {name for line in lines if not line.get("reads_assumed") for name in line["reads"]}
    read = {name: digest for line in lines for name, digest in line["reads"].items()}
    text = config.read_bytes() if config else b""
    for name, path in _unchanged(read, folder).items():
        if not path.resolve().is_relative_to(folder):
            selection.left_out[path] = "it is outside the config's folder"
        elif any(step.startswith(".") for step in path.relative_to(folder).parts):
            selection.left_out[path] = "it is hidden"
        elif name not in observed and os.fsencode(path.name) not in text:
            selection.left_out[path] = "this system does not tell whether a program read it"
        else:
            selection.files[path] = path


def _unchanged(digests: dict[str, str], folder: Path) -> dict[str, Path]:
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
        absolute = rb"(?<![\w./-])" + re.escape(os.fsencode(f"{inner}/"))
        content = re.sub(absolute, f"{os.path.relpath(inner, folder)}/".encode(), content)
    if os.fsencode(f"{Path.home()}/") in content:
        raise InputError(
            f"{config} has a path into your home folder, which would be published and would not "
            "work elsewhere: make it relative, and run the config again"
        )
    return content


def _guide(selection: _Selection, top: Path) -> str:
    lines = [f"Install rflcs; {_VERSIONS} has the versions that the runs used. In this folder:", ""]
    lines.append(f"rflcs report {_RESULTS}  # the figures and tables of the stored runs")
    for place, (_, experiment) in selection.configs.items():
        path = f"./{place.relative_to(top)}"
        words = ["rflcs", "run", path, "--profile", experiment.profile, "--out", "again"]
        for name, value in experiment.overrides.items():
            words += [f"--{name.replace('_', '-')}", f"{value:g}"]
        if experiment.origin and experiment.origin.runs:
            words += ["--runs", str(experiment.origin.runs)]
        command = shlex.join(["python", path] if place.suffix == ".py" else words)
        lines.append(f"{command}  # the runs afresh")
    return "\n".join([*lines, ""])


def _versions(history: History) -> str:
    """Each distinct set that a session had."""
    sets = (
        "".join(f"{name}=={version}\n" for name, version in session.get("versions", {}).items())
        + (f"# commit {session['commit']}\n" if session.get("commit") else "")
        for session in history.sessions
    )
    return "\n".join(dict.fromkeys(sets))


def _zipped(members: dict[str, tuple[bytes, int]]) -> bytes:
    content = BytesIO()
    with ZipFile(content, "w") as archive:
        for name, (data, mode) in members.items():
            member = ZipInfo(name)
            member.external_attr = (stat.S_IFREG | mode) << 16
            archive.writestr(member, data, ZIP_DEFLATED)
    return content.getvalue()
