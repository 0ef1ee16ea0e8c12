"""The figures and tables of a config: their keys, and the solvers and axes that they name."""

from collections.abc import Iterator, Mapping

from rflcs.errors import unknown_name
from rflcs_experiments.config.document import (
    ConfigError,
    Keys,
    error_at,
    mapping_at,
    plain,
    validated,
)
from rflcs_experiments.config.resolve import Resolved
from rflcs_experiments.config.schema import as_list
from rflcs_experiments.config.variation import for_other_solvers
from rflcs_plots.specs import BUILT_IN_AXES, FigureSpec, Spec, TableSpec


def add_figures_and_tables(own: Resolved, everyone: Mapping[str, Resolved]) -> None:
    """Check an experiment's figures and tables, and store them in it.

    Args:
        own: The experiment.
        everyone: The experiments of the invocation, by name. A figure or a table that draws on any
            other is left for the report to check.

    Raises:
        ConfigError: A key, a label or an axis is unknown, or a value is bad.
    """
    figures = _specs(own, everyone, "figures", FigureSpec)
    tables = _specs(own, everyone, "tables", TableSpec)
    own.experiment.figures = [plain(keys) for keys in figures]
    own.experiment.tables = [plain(keys) for keys in tables]


def _specs(
    own: Resolved, everyone: Mapping[str, Resolved], key: str, model: type[Spec]
) -> Iterator[Keys]:
    document = own.draft.document
    for index in range(len(as_list(document.get(key) or []))):
        keys = mapping_at(document, key, index, example="`name:`")
        spec = validated(model, keys)
        names = spec.experiments or (own.experiment.name,)
        drawn_on = [everyone[name] for name in names if name in everyone]
        if not own.draft.choices.solvers:
            if len(drawn_on) == len(names):
                _check_names(keys, spec, drawn_on)
            yield keys
        elif fitted := _fitted(keys, model, drawn_on):
            yield fitted


def _check_names(keys: Keys, spec: Spec, drawn_on: list[Resolved]) -> None:
    if not spec.experiments:  # across experiments, a label may get a suffix
        labels = drawn_on[0].labels
        for label in spec.solver_names():
            if label not in labels:
                raise error_at(unknown_name("solver label", label, labels), keys, "solvers")
    axes = _axes_of(drawn_on)
    for path, axis in spec.axis_names():
        if axis not in axes:
            known = [*axes, *BUILT_IN_AXES]
            if path == ("curves",):
                known.append("solver")
            raise error_at(f"{path[0]}: {unknown_name('axis', axis, known)}", keys, *path)


def _fitted(keys: Keys, model: type[Spec], drawn_on: list[Resolved]) -> Keys | None:
    """A figure or a table for the caller's solvers. None if it needs a solver that is gone."""
    labels: set[str] = set()
    newcomers: dict[str, None] = {}
    for resolved in drawn_on:
        labels |= resolved.labels
        newcomers |= dict.fromkeys(resolved.newcomers)
    fitted = for_other_solvers(keys, labels, list(newcomers))
    if fitted is None:
        return None
    try:
        spec = validated(model, fitted)
    except ConfigError:  # it was valid, so it has lost a part that it needs
        return None
    axes = _axes_of(drawn_on)
    has_its_axes = all(axis in axes for _, axis in spec.axis_names())
    has_its_solvers = labels.issuperset(spec.solver_names())
    return fitted if has_its_axes and has_its_solvers else None


def _axes_of(experiments: list[Resolved]) -> set[str]:
    return {axis for resolved in experiments for axis in resolved.axes}
