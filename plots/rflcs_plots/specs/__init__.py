"""Figures and tables as a config declares them. Imports neither matplotlib nor pandas.

>>> figure = FigureSpec.model_validate(
...     {"name": "time", "x": "n", "y": "seconds", "where": {"alphabet": "n/2"}, "log_y": True}
... )
>>> table = TableSpec.model_validate(
...     {"name": "search", "metrics": ["seconds", {"metric": "nodes", "solvers": "plain"}]}
... )
>>> [(column.metric, column.solvers) for column in table.metrics]
[('seconds', ()), ('nodes', ('plain',))]
"""

from rflcs_plots.specs.common import (
    BUILT_IN_AXES,
    NO_LIMIT,
    Average,
    Better,
    Condition,
    Spec,
    is_number,
    value_text,
)
from rflcs_plots.specs.figure import FigureSpec
from rflcs_plots.specs.mistakes import first_mistake
from rflcs_plots.specs.table import MetricSpec, Statistic, TableSpec

__all__ = [
    "BUILT_IN_AXES",
    "NO_LIMIT",
    "Average",
    "Better",
    "Condition",
    "FigureSpec",
    "MetricSpec",
    "Spec",
    "Statistic",
    "TableSpec",
    "first_mistake",
    "is_number",
    "value_text",
]
