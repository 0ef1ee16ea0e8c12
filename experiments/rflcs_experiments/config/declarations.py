"""A config's figures and tables, checked against the names that its experiment has."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from rflcs.errors import unknown_name
from rflcs_experiments.config.located import Keys, mapping_at, mistake, plain, validated
from rflcs_experiments.config.schema import as_list
from rflcs_plots.specs import BUILT_IN_AXES, FigureSpec, Spec, TableSpec

_MODELS: dict[str, type[Spec]] = {"figures": FigureSpec, "tables": TableSpec}


class Names(NamedTuple):
    solvers: set[str]  # labels, and those without their varied options
    axes: set[str]


def declared(document: Keys, key: str) -> list[dict[str, Any]]:
    return [plain(keys) for keys, _ in _specs(document, [key])]


def check_names(document: Keys, own: str, names: dict[str, Names]) -> None:
    """A spec that draws on an experiment which is not at hand is left to the report."""
    for keys, spec in _specs(document, _MODELS):
        drawn_on = spec.experiments or (own,)
        if not names.keys() >= set(drawn_on):
            continue
        for label in () if spec.experiments else spec.solvers:
            if label not in names[own].solvers:
                message = unknown_name("solver label", label, names[own].solvers)
                raise mistake(message, keys, "solvers")
        axes = {axis for name in drawn_on for axis in names[name].axes}
        for path, axis in spec.axis_names():
            if axis not in axes:
                known = [*axes, *BUILT_IN_AXES, *(["solver"] if path == ("curves",) else [])]
                raise mistake(f"{path[0]}: {unknown_name('axis', axis, known)}", keys, *path)


def _specs(document: Keys, kinds: Iterable[str]) -> Iterator[tuple[Keys, Spec]]:
    for kind in kinds:
        for index in range(len(as_list(document.get(kind) or []))):
            keys = mapping_at(document, kind, index, example="`name:`")
            yield keys, validated(_MODELS[kind], keys)
