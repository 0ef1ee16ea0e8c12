"""A config as a caller varies it: with other solvers (`--solvers`), or fewer points (`--where`)."""

from collections.abc import Collection, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path, PurePath
from typing import Any

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.config.document import Items, Keys, document_of, place_of
from rflcs_experiments.config.schema import as_list
from rflcs_experiments.config.shorthand import is_library_solver, solver_item, split_list
from rflcs_experiments.record.experiment import Point
from rflcs_plots.specs import Condition, value_text

SOLVERS_FLAG = "--solvers"

_SHOWN_VALUES = 6


def solver_names(document: Keys) -> set[str]:
    """The names by which `--solvers` can keep a document's own solvers."""
    return {name for item, _ in _listed_solvers(document) for name in _names_of(item)}


def with_solvers(document: Keys, wanted: Sequence[Any], known_names: Collection[str]) -> Keys:
    """Replace a document's solvers.

    Args:
        document: A config with its profile applied.
        wanted: Items as in a config, or text as after `--solvers`. A name that the config has
            keeps that solver, with its options and its grid.
        known_names: The `solver_names` of all the configs that are run together. A name that only
            another of them knows is passed over.

    Returns:
        A copy of the document. Its list of solvers may be empty.
    """
    listed = _listed_solvers(document)
    chosen = Items([], [])
    for solver in _one_by_one(wanted, known_names):
        kept = [(item, place) for item, place in listed if solver in _names_of(item)]
        for item, place in kept:
            chosen.add(item, place)
        if not kept and not _is_label_elsewhere(solver, known_names):
            chosen.add(_new_item(solver), SOLVERS_FLAG)
    varied = document.copy()
    varied.add("solvers", chosen, SOLVERS_FLAG)
    return varied


def _listed_solvers(document: Keys) -> list[tuple[Any, str]]:
    """Each item of `solvers`, with its place. Text may name several solvers, with commas."""
    listed = []
    for index, item in enumerate(as_list(document.get("solvers") or [])):
        place = place_of(document, "solvers", index)
        if isinstance(item, str):
            listed += [(name.strip(), place) for name in item.split(",")]
        else:
            listed.append((item, place))
    return listed


def _names_of(item: Any) -> list[str]:
    """An item answers to its label. Without one, it answers to its solver or its function."""
    if isinstance(item, str):
        return [item, item.lower()]
    if not isinstance(item, Keys):
        return []
    if item.get("label"):
        return [str(item["label"]).strip()]
    if isinstance(item.get("python"), str):
        function = item["python"].rpartition(":")[2]
        return [item["python"], function]
    return _names_of(item.get("solver"))


def _one_by_one(wanted: Sequence[Any], known_names: Collection[str]) -> list[Any]:
    """Split text at its commas, unless it is a label that has one."""
    solvers = []
    for solver in wanted:
        if isinstance(solver, str) and solver not in known_names:
            solvers += split_list([solver])
        else:
            solvers.append(solver)
    return solvers


def _is_label_elsewhere(solver: Any, known_names: Collection[str]) -> bool:
    if not isinstance(solver, str) or solver not in known_names:
        return False
    is_function = ":" in solver
    return not is_function and not is_library_solver(solver)


def _new_item(solver: Any) -> Keys:
    if isinstance(solver, str):
        solver = solver_item(solver)
    elif callable(solver):
        solver = {"python": solver}
    elif not isinstance(solver, Mapping):
        raise InputError(f"a solver is a name, a function or a mapping, not {repr(solver)[:60]}")
    item = document_of(solver, SOLVERS_FLAG)
    item.places = dict.fromkeys(item, SOLVERS_FLAG)
    return item


def for_other_solvers(spec: Keys, labels: Collection[str], newcomers: Sequence[str]) -> Keys | None:
    """Fit a figure or a table to the solvers that are run in place of its config's.

    Args:
        spec: Its keys.
        labels: The labels of all solvers that are run.
        newcomers: The labels of those that the config does not have.

    Returns:
        Its keys without the solvers that are gone, and without the columns that were for these
        alone. If it lists its solvers, the newcomers join them. With newcomers it has the default
        title and caption. None if nothing is left to show.
    """
    fitted = spec.copy()
    if newcomers:  # these words were written about other solvers
        fitted.pop("title", None)
        fitted.pop("caption", None)
    if spec.get("solvers"):
        staying = [label for label in as_list(spec["solvers"]) if label in labels]
        fitted["solvers"] = [*staying, *newcomers]
        if not fitted["solvers"]:
            return None
    if spec.get("baseline") and spec["baseline"] not in labels:
        return None
    for key in ("metrics", "columns"):
        if spec.get(key):
            fitted[key] = _staying_columns(as_list(spec[key]), labels)
            if not fitted[key]:
                return None
    return fitted


def _staying_columns(columns: list[Any], labels: Collection[str]) -> list[Any]:
    staying = []
    for column in columns:
        if isinstance(column, Keys):
            column = for_other_solvers(column, labels, newcomers=[])
        if column is not None:
            staying.append(column)
    return staying


class PointFilter:
    """Picks the points that meet `--where`, and notes what it saw in case none does.

    Args:
        where: A condition on each of some parameters. Text may be a pattern, as in a shell. The
            patterns of `file` are for the end of a file's path.
    """

    def __init__(self, where: Mapping[str, Condition]) -> None:
        self._where = where
        self._seen: dict[str, dict[str, None]] = {}  # each parameter's values, in order

    def admits_file(self, path: Path) -> bool:
        """Whether a file is wanted. It is asked before the file is read."""
        if "file" not in self._where:
            return True
        whole_path = path.absolute()
        self._note("file", f"{whole_path.parent.name}/{path.name}")
        patterns = [PurePath(value_text(pattern)) for pattern in self._where["file"].only]
        return any(whole_path.match(str(pattern)) for pattern in patterns if pattern.parts)

    def admits(self, point: Point) -> bool:
        """Whether a point has each parameter that is named, with a value that is wanted."""
        if not self._where:
            return True
        values = {**point.parameters, "generator": point.generator}
        for name, value in values.items():
            self._note(name, value)
        for name, condition in self._where.items():
            if name == "file" and point.source:
                continue  # `admits_file` has seen to it
            if name not in values or not _meets(condition, values[name], point.n):
                return False
        return True

    def why_nothing_is_left(self) -> str:
        """Say which values the parameters of `--where` do have."""
        facts = []
        for name in self._where:
            if name in self._seen:
                facts.append(f"{name} is {_some_of(list(self._seen[name]))}")
            elif "generator" in self._seen:  # if every file was turned away, no point was seen
                return f"--where: {unknown_name('parameter', name, self._seen)}"
        return f"--where leaves no point: {'; '.join(facts)}"

    def _note(self, name: str, value: Any) -> None:
        self._seen.setdefault(name, {})[value_text(value)] = None


def _meets(condition: Condition, value: Any, n: int | None) -> bool:
    if condition.admits(value, n):
        return True
    if not isinstance(value, str):
        return False
    return any(fnmatchcase(value, value_text(pattern)) for pattern in condition.only)


def _some_of(values: list[str]) -> str:
    shown = ", ".join(values[:_SHOWN_VALUES])
    hidden = len(values) - _SHOWN_VALUES
    if hidden > 0:
        return f"{shown} or one of {hidden:,} more"
    return shown
