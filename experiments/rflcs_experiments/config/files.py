"""Points that are files. They are read before anything runs, so a bad one stops nothing midway."""

import glob
import inspect
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import rflcs
from rflcs.encoding import encode
from rflcs.errors import unknown_name
from rflcs.formats.counted import read_header
from rflcs.formats.document import Document
from rflcs.formats.loading import load
from rflcs_experiments.config.located import Keys, blamed_on, mistake, plain
from rflcs_experiments.config.recipes import Given, digest
from rflcs_experiments.config.schema import as_list
from rflcs_experiments.record.experiment import Point


def file_points(grid: Keys, folder: Path | None) -> Iterator[Point]:
    options = _reading_options(grid)
    if folder is None:
        return
    for index, item in enumerate(as_list(grid["files"])):
        with blamed_on(grid, "files", index):
            for paths in _instance_paths(item, folder):
                yield _point(paths, options)


def _reading_options(grid: Keys) -> dict[str, Any]:
    parameters = inspect.signature(rflcs.read_instance).parameters.values()
    known = [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
    for key in grid:
        if key != "files" and key not in known:
            raise mistake(unknown_name("key", key, ["files", *known]), grid, key)
    return {key: plain(grid[key]) for key in known if key in grid}


def _instance_paths(item: Any, folder: Path) -> list[list[Path]]:
    if isinstance(item, str):
        return [[path] for path in _matching(item, folder)]
    if isinstance(item, list) and all(isinstance(name, str) for name in item):
        paths = [path for name in item for path in _matching(name, folder)]
        if len(paths) == 2:
            return [paths]
    raise rflcs.InputError(f"expected a file, a pattern or a pair of files, not {item!r}")


def _matching(pattern: str, folder: Path) -> list[Path]:
    pattern = os.path.expanduser(pattern)
    for root in (folder, Path()):
        if (root / pattern).is_file():
            return [root / pattern]
        within = os.path.join(glob.escape(pattern), "*") if (root / pattern).is_dir() else pattern
        names = sorted(glob.glob(within, root_dir=root, recursive=True), key=_natural_order)
        if files := [root / name for name in names if (root / name).is_file()]:
            return files
    raise rflcs.InputError(f"no file matches {pattern!r}, in {folder} or the current folder")


def _natural_order(name: str) -> list[Any]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _point(paths: list[Path], options: dict[str, Any]) -> Point:
    instance = rflcs.read_instance(*paths, **options)
    pair = encode(instance.x, instance.y)
    return Point(
        key=f"file/{digest(pair)}",
        n=max(len(pair.x), len(pair.y)),
        alphabet=_stated_alphabet(instance, paths[0]) or pair.alphabet,
        source=" + ".join(path.name for path in paths),
        recipe=Given(pair),
    )


def _stated_alphabet(instance: rflcs.Instance, path: Path) -> int | None:
    """Benchmark files with one header are one point, though each lacks some of its symbols."""
    if instance.x_source is None or instance.x_source.format != "benchmark":
        return None
    return read_header(Document.from_bytes(*load(path)))[0].alphabet
