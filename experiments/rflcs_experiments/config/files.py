"""Points that are files. They are read before anything runs, so a bad one stops nothing midway."""

import glob
import inspect
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict

import rflcs
from rflcs.encoding import encode
from rflcs.errors import unknown_name
from rflcs_experiments.config.best_known import BestKnown
from rflcs_experiments.config.located import Keys, blamed_on, mistake, plain, validated
from rflcs_experiments.config.recipes import Given, digest
from rflcs_experiments.config.schema import AnyCase, Listed, as_list
from rflcs_experiments.record.experiment import Point


class _FileKeys(BaseModel):
    """Any other key goes to `rflcs.read_instance`."""

    model_config = ConfigDict(extra="allow")

    files: Any
    best_known: str | None = None
    group: Annotated[list[Annotated[Literal["folder", "name"], AnyCase]], Listed] = []
    obtain: str = ""  # where to get the files, for the error when they are missing


def file_points(grid: Keys, folder: Path, read_files: bool) -> Iterator[Point]:
    options = _reading_options(grid)
    keys = validated(_FileKeys, grid)
    if not read_files:
        return
    with blamed_on(grid, "families"):
        if options.get("families"):
            options["families"] = _one_file(str(options["families"]), folder)
    with blamed_on(grid, "best_known"):
        known = BestKnown(_one_file(keys.best_known, folder)) if keys.best_known else None
    any_known = False
    for index, item in enumerate(as_list(keys.files)):
        with blamed_on(grid, "files", index, suffix=f". {keys.obtain}" if keys.obtain else ""):
            instances = _instance_paths(item, folder)
        with blamed_on(grid, "files", index):
            for paths in instances:
                fields: dict[str, Any] = (
                    {"group": _group(paths[0], keys.group)} if keys.group else {}
                )
                point = _point(paths, options, published=known and known.of(paths[0]), **fields)
                any_known |= point.published is not None
                yield point
    if known and not any_known:
        message = f"{keys.best_known} names none of the files: a row needs the end of a file's path"
        raise mistake(message, grid, "best_known")


def _reading_options(grid: Keys) -> dict[str, Any]:
    parameters = inspect.signature(rflcs.read_instance).parameters.values()
    known = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY and p.name != "progress"]
    for key in grid:
        if key not in _FileKeys.model_fields and key not in known:
            raise mistake(unknown_name("key", key, [*_FileKeys.model_fields, *known]), grid, key)
    return {key: plain(grid[key]) for key in known if key in grid}


def _one_file(name: str, folder: Path) -> Path:
    first, *more = _matching(name, folder)
    if more:
        raise rflcs.InputError(f"expected one file, and {name!r} stands for {len(more) + 1}")
    return first


def _group(path: Path, by: list[Literal["folder", "name"]]) -> str:
    """
    >>> _group(Path("type0/512_n-div-8.17"), ["folder", "name"]), _group(Path("rat_3.fa"), ["name"])
    ('type0/512_n-div-8', 'rat')
    """
    stem = re.sub(r"(\.[A-Za-z]\w*)+$", "", path.name)
    parts = {
        "folder": path.absolute().parent.name,
        "name": re.sub(r"[._ -]?\d+$", "", stem) or stem,
    }
    return "/".join(parts[kind] for kind in by)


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
    raise rflcs.InputError(
        f"no file matches {pattern!r}, beside the config or in the current folder"
    )


def _natural_order(name: str) -> list[Any]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _point(paths: list[Path], options: dict[str, Any], **fields: Any) -> Point:
    instance = rflcs.read_instance(*paths, **options)
    pair, source = encode(instance.x, instance.y), instance.x_source
    # Benchmark files with one header are one point, though each lacks some of its symbols.
    stated = source.alphabet if source and source.format == "benchmark" else None
    return Point(
        key=f"file/{digest(pair)}",
        n=max(len(pair.x), len(pair.y)),
        alphabet=stated or pair.alphabet,
        source=" + ".join(path.name for path in paths),
        recipe=Given(pair),
        **fields,
    )
