"""The points of instances that the user gives: files, and pairs of sequences in the config."""

import glob
import inspect
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, TypeAlias

import rflcs
from rflcs.errors import unknown_name
from rflcs_experiments.config.best_known import BestKnown, published_of
from rflcs_experiments.config.document import InMemory, Keys, error_at, errors_at, plain, validated
from rflcs_experiments.config.schema import FileKeys, as_list, grid_kind
from rflcs_experiments.record.experiment import Point
from rflcs_experiments.runner.solvers import PLAIN_PROBLEM
from rflcs_experiments.runner.task import Given

FileTest: TypeAlias = Callable[[Path], bool]


def given_points(grid: Keys, folder: Path, wants_file: FileTest | None) -> Iterator[Point]:
    """Expand a grid of files or pairs. It is read before any run, so a bad one stops none midway.

    Args:
        grid: Its keys, without those that state the problem.
        folder: Where files are looked for, before the current folder.
        wants_file: Which files to read. With None, only the keys are checked.

    Raises:
        ConfigError: A key, a file or a pair is bad.
    """
    if grid_kind(grid) == "pairs":
        _check_keys(grid, ["pairs"])
        if wants_file:
            yield from _pair_points(grid, wants_file)
    else:
        _check_keys(grid, [*FileKeys.model_fields, *_reading_keywords()])
        keys = validated(FileKeys, grid)
        if wants_file:
            yield from _file_points(grid, keys, folder, wants_file)


def _check_keys(grid: Keys, known: list[str]) -> None:
    for key in grid:
        if key not in known:
            raise error_at(unknown_name("key", key, [*known, *PLAIN_PROBLEM]), grid, key)


def _pair_points(grid: Keys, wants_file: FileTest) -> Iterator[Point]:
    """A pair's name stands where a file's would."""
    written = grid["pairs"]
    pairs = written.pairs if isinstance(written, InMemory) else plain(written)
    if isinstance(pairs, Mapping):
        named = {str(name): pair for name, pair in pairs.items()}
    elif isinstance(pairs, Iterable) and not isinstance(pairs, str):
        named = {f"pair {number}": pair for number, pair in enumerate(pairs, 1)}
    else:
        raise error_at("`pairs` is a list of pairs, or a mapping of names to pairs", grid, "pairs")
    for name, pair in named.items():
        if wants_file(Path(name)):
            with errors_at(grid, "pairs", prefix=f"{name}: "):
                yield _point(_instance_of(pair), name)


def _instance_of(pair: Any) -> rflcs.Instance:
    if isinstance(pair, rflcs.Instance):
        return pair
    is_sequence = hasattr(pair, "__len__") and not isinstance(pair, str | bytes | Mapping)
    if not is_sequence or len(pair) != 2 or not all(hasattr(one, "__len__") for one in pair):
        raise rflcs.InputError(f"expected two sequences, as in [x, y], not {repr(pair)[:60]}")
    x, y = pair
    return rflcs.Instance(x, y)


def _file_points(grid: Keys, keys: FileKeys, folder: Path, wants_file: FileTest) -> Iterator[Point]:
    options = {key: plain(grid[key]) for key in _reading_keywords() if key in grid}
    shared_files = []
    if options.get("families"):
        with errors_at(grid, "families"):
            options["families"] = _one_file(str(options["families"]), folder)
        shared_files.append(options["families"])
    with errors_at(grid, "best_known"):
        table_files = [_one_file(name, folder) for name in keys.best_known or () if name]
        tables = [BestKnown(path) for path in table_files]
    shared_files += table_files

    advice = f". {keys.obtain}" if keys.obtain else ""
    for index, item in enumerate(as_list(keys.files)):
        with errors_at(grid, "files", index, suffix=advice):
            instances = _instance_paths(item, folder)
        with errors_at(grid, "files", index):
            for paths in instances:
                fields: dict[str, Any] = {"published": published_of(paths[0], tables)}
                if not any(wants_file(path) for path in paths):
                    continue
                if keys.group:
                    fields["group"] = _group(paths[0], keys.group)
                # Files that are to be obtained elsewhere are not the user's to publish.
                own_files = [] if keys.obtain else paths
                fields["made_from"] = shared_files + own_files
                name = " + ".join(path.name for path in paths)
                yield _point(rflcs.read_instance(*paths, **options), name, **fields)

    for table in tables:
        if not table.is_used:
            message = f"{table.name} names none of the files: a row needs the end of a file's path"
            raise error_at(message, grid, "best_known")


def _reading_keywords() -> list[str]:
    """The keywords of `read_instance` that a grid may give."""
    parameters = inspect.signature(rflcs.read_instance).parameters.values()
    keywords = [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
    return [name for name in keywords if name != "progress"]


def _one_file(name: str, folder: Path) -> Path:
    files = _matching(name, folder)
    if len(files) > 1:
        raise rflcs.InputError(f"expected one file, and {name!r} stands for {len(files)}")
    return files[0]


def _group(path: Path, by: list[Literal["folder", "name"]]) -> str:
    """The row of a table that a file belongs to.

    >>> _group(Path("type0/512_n-div-8.17"), ["folder", "name"]), _group(Path("rat_3.fa"), ["name"])
    ('type0/512_n-div-8', 'rat')
    """
    without_extensions = re.sub(r"(\.[A-Za-z]\w*)+$", "", path.name)
    without_number = re.sub(r"[._ -]?\d+$", "", without_extensions)
    parts = {"folder": path.absolute().parent.name, "name": without_number or without_extensions}
    return "/".join(parts[kind] for kind in by)


def _instance_paths(item: Any, folder: Path) -> list[list[Path]]:
    """The instances of an item of `files`. Each has one file, or one for x and one for y."""
    if isinstance(item, str):
        return [[path] for path in _matching(item, folder)]
    if isinstance(item, list) and all(isinstance(name, str) for name in item):
        paths = []
        for name in item:
            paths += _matching(name, folder)
        if len(paths) == 2:
            return [paths]
    raise rflcs.InputError(f"expected a file, a pattern or a pair of files, not {item!r}")


def _matching(pattern: str, folder: Path) -> list[Path]:
    """The files that a name, a folder or a pattern stands for. There is at least one."""
    pattern = os.path.expanduser(pattern)
    for root in (folder, Path()):
        if files := _matching_under(root, pattern):
            return files
    message = f"no file matches {pattern!r}, beside the config or in the current folder"
    raise rflcs.InputError(message)


def _matching_under(root: Path, pattern: str) -> list[Path]:
    if (root / pattern).is_file():
        return [root / pattern]
    if (root / pattern).is_dir():
        pattern = os.path.join(glob.escape(pattern), "*")
    names = glob.glob(pattern, root_dir=root, recursive=True)
    paths = [root / name for name in sorted(names, key=_natural_order)]
    return [path for path in paths if path.is_file()]


def _natural_order(name: str) -> list[int | str]:
    """A sort key that puts a2 before a10."""
    parts = re.split(r"(\d+)", name)
    return [int(part) if part.isdecimal() else part for part in parts]


def _point(instance: rflcs.Instance, name: str, **fields: Any) -> Point:
    recipe = Given.of(instance)
    alphabet = recipe.pair.alphabet
    source = instance.x_source
    if source and source.format in ("benchmark", "filled") and source.alphabet:
        # Benchmark files with one header are one point, though each lacks some of its symbols.
        alphabet = source.alphabet
    return Point(
        key=f"file/{recipe.digest}",
        n=max(len(recipe.pair.x), len(recipe.pair.y)),
        alphabet=alphabet,
        source=name,
        problem=None if instance.fill is None else "fill",
        recipe=recipe,
        **fields,
    )
