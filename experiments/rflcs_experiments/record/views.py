"""A record's tables and figures from Python, with the keys that they have in a config."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd
from pydantic import ValidationError

from rflcs.errors import InputError, unknown_name
from rflcs_experiments.thesis.published import published_values
from rflcs_plots.grid import axes_of
from rflcs_plots.metrics import fault_in, metric_names
from rflcs_plots.runs import prepare
from rflcs_plots.selection import select
from rflcs_plots.specs import FigureSpec, TableSpec, first_mistake
from rflcs_plots.tables import make_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Spec = TypeVar("_Spec", FigureSpec, TableSpec)


def table_of(runs: pd.DataFrame, keys: Mapping[str, Any], *, data: bool) -> pd.DataFrame:
    """What `Record.table` returns, given `Record.detailed`."""
    spec = _validated(TableSpec, keys)
    published = published_values(spec.published) if spec.published else None
    table = make_tables(_checked_selection(runs, spec), spec, published)[""]
    assert table.data is not None
    frame = table.data if data else table.frame()
    frame.attrs["note"] = " ".join(table.notes)
    return frame


def figure_of(runs: pd.DataFrame, keys: Mapping[str, Any]) -> "Figure":
    """What `Record.figure` returns, given `Record.detailed`."""
    from rflcs_plots.figures import make_figure  # a table needs no matplotlib

    spec = _validated(FigureSpec, keys)
    published = published_values(spec.published) if spec.overlay else None
    return make_figure(_checked_selection(runs, spec), spec, published)


def _validated(model: type[_Spec], keys: Mapping[str, Any]) -> _Spec:
    try:
        return model.model_validate({"name": "unnamed", **keys})
    except ValidationError as failure:
        raise InputError(first_mistake(model, failure).message) from None


def _checked_selection(runs: pd.DataFrame, spec: FigureSpec | TableSpec) -> pd.DataFrame:
    """The spec's runs. A name that the record lacks is an error, where a report would go on."""
    runs = prepare(runs)
    _check_names("experiment", list(spec.experiments), runs["experiment"].unique().tolist())
    drawn_on = runs[runs["experiment"].isin(spec.experiments)]
    _check_names("solver", spec.solver_names(), [*drawn_on["solver"], *drawn_on["series"]])
    _check_names("axis", [axis for _, axis in spec.axis_names()], axes_of(drawn_on))
    for metric in spec.metric_names():
        if fault := fault_in(metric, metric_names(drawn_on)):
            raise InputError(fault)
    selected = select(runs, spec)
    if selected.empty:
        raise InputError("the record has no run that meets these keys")
    return selected


def _check_names(kind: str, names: list[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(unknown_name(kind, name, dict.fromkeys(known)))
