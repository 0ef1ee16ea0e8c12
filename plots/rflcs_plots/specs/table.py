"""The keys of a table."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    model_validator,
)

from rflcs_plots.specs.common import Axis, Better, KeyPath, Names, Spec, Strict, listed


class MetricSpec(Strict):
    """One group of a table's columns: a column for each solver that has the metric."""

    metric: str
    solvers: Names = ()  # none: all of the table's
    label: str | None = None
    better: Better | None = None  # none: as `metrics.sense` has it
    digits: Annotated[int, Field(ge=0, le=12)] | None = None


def _metrics(value: Any) -> Any:
    return [{"metric": item} if isinstance(item, str) else item for item in listed(value)]


class TableSpec(Spec):
    """A table of means has a row a point; a comparison a row a solver, and tests a row a pair.

    `rows` names the first columns. Points are never averaged together, so whatever else tells
    them apart follows. A varied option that it names moves from the columns to the rows.
    """

    kind: Literal["means", "comparison", "tests"] = "means"
    rows: Annotated[tuple[Axis, ...], BeforeValidator(listed)] = ()
    metrics: Annotated[tuple[MetricSpec, ...], BeforeValidator(_metrics), Field(min_length=1)] = (
        MetricSpec(metric="length"),
        MetricSpec(metric="seconds"),
    )

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if self.rows and self.kind != "means":
            raise ValueError(f"a table of kind {self.kind} has solvers as rows: leave out `rows`")
        if self.kind == "tests" and self.average == "median":
            raise ValueError("a table of tests has no medians: leave out `average`")
        if len(set(self.rows)) < len(self.rows):
            raise ValueError("`rows` has a name twice")
        return self

    def metric_names(self) -> list[str]:
        """The metrics that it shows."""
        return [column.metric for column in self.metrics]

    def _own_axes(self) -> list[tuple[KeyPath, str]]:
        return [(("rows",), name) for name in self.rows]
