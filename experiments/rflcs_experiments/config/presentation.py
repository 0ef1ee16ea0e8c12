"""The figures and tables of a config: their keys, and the solvers and axes that they name."""

from collections.abc import Iterator, Mapping

from rflcs.errors import unknown_name
from rflcs_experiments.config.document import (
    Keys,
    error_at,
    errors_at,
    mapping_at,
    plain,
    validated,
)
from rflcs_experiments.config.resolve import Resolved
from rflcs_experiments.config.schema import as_list
from rflcs_experiments.config.variation import for_other_solvers
from rflcs_experiments.record.experiment import Experiment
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
    figures = list(_specs(own, everyone, "figures", FigureSpec))
    tables = list(_specs(own, everyone, "tables", TableSpec))
    own.experiment.figures = [plain(keys) for keys, _ in figures]
    own.experiment.tables = [plain(keys) for keys, _ in tables]
    published_limit = own.draft.keys.published_time_limit
    if published_limit and not own.draft.choices.time_limit:
        _extend_limits(own.experiment, figures + tables, published_limit)


def _specs(
    own: Resolved, everyone: Mapping[str, Resolved], key: str, model: type[Spec]
) -> Iterator[tuple[Keys, Spec]]:
    document = own.draft.document
    for index in range(len(as_list(document.get(key) or []))):
        keys = mapping_at(document, key, index, example="`name:`")
        spec = validated(model, keys)
        names = spec.experiments or (own.experiment.name,)
        drawn_on = [everyone[name] for name in names if name in everyone]
        if not own.draft.choices.solvers:
            if len(drawn_on) == len(names):
                _check_names(keys, spec, drawn_on)
            yield keys, spec
        elif fitted := _fitted(keys, spec, drawn_on):
            yield fitted, validated(model, fitted)


def _check_names(keys: Keys, spec: Spec, drawn_on: list[Resolved]) -> None:
    if not spec.experiments:  # across experiments, a label may get a suffix
        labels = drawn_on[0].labels
        for label in spec.solvers:
            if label not in labels:
                raise error_at(unknown_name("solver label", label, labels), keys, "solvers")
    axes = _axes_of(drawn_on)
    for path, axis in spec.axis_names():
        if axis not in axes:
            known = [*axes, *BUILT_IN_AXES]
            if path == ("curves",):
                known.append("solver")
            raise error_at(f"{path[0]}: {unknown_name('axis', axis, known)}", keys, *path)


def _fitted(keys: Keys, spec: Spec, drawn_on: list[Resolved]) -> Keys | None:
    """A figure or a table for the caller's solvers. None if it needs a solver that is gone."""
    axes = _axes_of(drawn_on)
    if any(axis not in axes for _, axis in spec.axis_names()):
        return None
    labels = {label for resolved in drawn_on for label in resolved.labels}
    newcomers = [label for resolved in drawn_on for label in resolved.newcomers]
    return for_other_solvers(keys, labels, list(dict.fromkeys(newcomers)))


def _axes_of(experiments: list[Resolved]) -> set[str]:
    return {axis for resolved in experiments for axis in resolved.axes}


def _extend_limits(experiment: Experiment, specs: list[tuple[Keys, Spec]], seconds: float) -> None:
    """Give this limit to the cells that have a time in the published tables that the specs name."""
    from rflcs_experiments.thesis.published import finished_cells  # it needs pandas

    cells = set()
    for keys, spec in specs:
        if spec.published:
            with errors_at(keys, "published"):
                cells |= finished_cells(spec.published)
    for entry in experiment.solvers:
        entry.point_limits = {}
        for number in entry.points:
            point = experiment.points[number]
            if (entry.label, point.n, point.alphabet) in cells:
                entry.point_limits[number] = seconds
