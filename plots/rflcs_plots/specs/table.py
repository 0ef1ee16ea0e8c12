"""The keys of a table."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from rflcs.errors import unknown_name
from rflcs_plots.specs.common import Axis, Better, KeyPath, Names, Spec, Strict, listed

Statistic: TypeAlias = Literal[
    "mean", "median", "best", "worst", "deviation", "geometric-mean", "sum"
]

# What `columns` can name beside metrics, by the kind of table.
_COUNTS = {
    "means": ("proved", "new_records", "new_proofs"),
    "comparison": (
        *("runs", "proved", "longer", "faster", "unfinished", "shared"),
        *("new_records", "new_proofs", "both_proved", "both_seconds", "both_published_seconds"),
    ),
    "tests": (),
}
# The keys that only some kinds of table take.
_KINDS_OF_KEY = {
    "average_over": ("means",),
    "columns": ("means", "comparison"),
    "sort": ("means", "comparison"),
}


class MetricSpec(Strict):
    """A metric in a table, which gets a column for each solver that has it."""

    metric: str
    solvers: Names = ()  # none: all of the table's
    label: str | None = None
    better: Better | None = None  # none: as `metrics.sense` has it
    digits: Annotated[int, Field(ge=0, le=12)] | None = None
    baseline: str | None = None  # the solver whose value on the same instance it is divided by
    over_repeats: Statistic = "mean"
    over_instances: Statistic = "mean"  # `TableSpec.listed_columns` has the table's own default

    @property
    def is_deviation(self) -> bool:
        return "deviation" in (self.over_repeats, self.over_instances)

    @property
    def formula(self) -> str:
        """Its name in the data for scripts. For a plain mean or median, that is the metric.

        >>> MetricSpec(metric="length", over_repeats="best").formula
        'mean(best(length))'
        >>> MetricSpec(metric="seconds", baseline="auto", over_instances="worst").formula
        'worst(mean(seconds)/auto)'
        """
        is_average = self.over_repeats == "mean" and self.over_instances in ("mean", "median")
        if is_average and self.baseline is None:
            return self.metric
        of_instance = f"{self.over_repeats}({self.metric})"
        if self.baseline is not None:
            of_instance += f"/{self.baseline}"
        return f"{self.over_instances}({of_instance})"


def _metric_keys(items: Any) -> Any:
    """A name alone stands for `{metric: NAME}`."""
    return [{"metric": item} if isinstance(item, str) else item for item in listed(items)]


Metrics: TypeAlias = Annotated[tuple[MetricSpec, ...], BeforeValidator(_metric_keys)]
Axes: TypeAlias = Annotated[tuple[Axis, ...], BeforeValidator(listed)]


class TableSpec(Spec):
    """A table of means has a row a point; a comparison a row a solver, and tests a row a pair.

    `rows` names the first columns, and whatever else tells the points apart follows. Points are
    averaged together only along the axes in `average_over`. A varied option that `rows` names
    moves from the columns to the rows.

    A table shows its `metrics` with the columns that usually go with them, or else exactly its
    `columns`.
    """

    kind: Literal["means", "comparison", "tests"] = "means"
    rows: Axes = ()
    average_over: Axes = ()
    metrics: Annotated[Metrics, Field(min_length=1)] = (
        MetricSpec(metric="length"),
        MetricSpec(metric="seconds"),
    )
    columns: Metrics = ()
    sort: Names = ()  # axes and columns; a minus sign before one sorts it in descending order

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        if self.rows and self.kind != "means":
            raise ValueError(f"a table of kind {self.kind} has solvers as rows: leave out `rows`")
        for key, kinds in _KINDS_OF_KEY.items():
            if getattr(self, key) and self.kind not in kinds:
                raise ValueError(f"a table of kind {self.kind} takes no `{key}`")
        if self.kind != "tests":
            return self
        if self.average == "median":
            raise ValueError("a table of tests has no medians: leave out `average`")
        if any(metric.baseline or metric.over_instances != "mean" for metric in self.metrics):
            raise ValueError(
                "a test compares two solvers instance by instance: leave out `baseline` and "
                "`over_instances`"
            )
        return self

    @model_validator(mode="after")
    def _check_axes(self) -> Self:
        if len(set(self.rows)) < len(self.rows):
            raise ValueError("`rows` has a name twice")
        for axis in self.average_over:
            if axis in self.rows:
                raise ValueError(f"{axis} is in both `rows` and `average_over`")
        if self.average_over and self.published:
            raise ValueError("the dissertation's values are for single points, not `average_over`")
        return self

    @model_validator(mode="after")
    def _check_columns(self) -> Self:
        if self.columns and "metrics" in self.model_fields_set:
            raise ValueError("give `metrics`, or `columns` for just these columns, but not both")
        for column in self.columns:
            other_keys = sorted(column.model_fields_set - {"metric", "label"})
            if self.is_count(column) and other_keys:
                raise ValueError(f"{column.metric} is no metric, and takes no `{other_keys[0]}`")
        if self.kind == "comparison":
            for name in self.sorting_axes():
                if name != "solver":
                    known = ["solver", *self._column_names()]
                    raise ValueError(f"sort: {unknown_name('column', name, known)}")
        return self

    def is_count(self, column: MetricSpec) -> bool:
        """Whether an item of `columns` names one of the table's own counts, and no metric."""
        return bool(self.columns) and column.metric in _COUNTS[self.kind]

    def listed_columns(self) -> list[MetricSpec]:
        """Its `columns` or `metrics`, with the statistic over instances filled in."""
        filled = []
        for column in self.columns or self.metrics:
            # A mean of ratios would depend on which solver is the baseline.
            is_mean_of_ratios = column.baseline is not None and self.average == "mean"
            usual = "geometric-mean" if is_mean_of_ratios else self.average
            if "over_instances" in column.model_fields_set:
                filled.append(column)
            else:
                filled.append(column.model_copy(update={"over_instances": usual}))
        return filled

    def listed_metrics(self) -> list[MetricSpec]:
        """Those of `listed_columns` that are metrics."""
        return [column for column in self.listed_columns() if not self.is_count(column)]

    def metric_names(self) -> list[str]:
        """The metrics that it shows."""
        return [column.metric for column in self.listed_metrics()]

    def baselines(self) -> tuple[str, ...]:
        return tuple(column.baseline for column in self.listed_metrics() if column.baseline)

    def solver_names(self) -> list[str]:
        of_columns = [name for column in self.listed_metrics() for name in column.solvers]
        return list(dict.fromkeys([*self.solvers, *of_columns, *self.baselines()]))

    def _column_names(self) -> list[str]:
        """The names by which `sort` can refer to a column."""
        columns = self.listed_columns()
        labels = [column.label for column in columns if column.label]
        return [*(column.metric for column in columns), *labels, *_COUNTS[self.kind]]

    def sorting_axes(self) -> list[str]:
        """The names in `sort` that are no columns."""
        names = [name.removeprefix("-") for name in self.sort]
        return [name for name in names if name not in self._column_names()]

    def _own_axes(self) -> list[tuple[KeyPath, str]]:
        if self.kind != "means":
            return []
        named = {"rows": self.rows, "average_over": self.average_over, "sort": self.sorting_axes()}
        return [((key,), axis) for key, axes in named.items() for axis in axes]
