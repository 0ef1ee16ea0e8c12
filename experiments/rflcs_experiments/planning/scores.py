"""What the training runs of a tuned solver are worth: each run's loss under the metric."""

from collections.abc import Iterable

import pandas as pd

from rflcs import InputError
from rflcs.runtime.jit import Floats
from rflcs_experiments.record.experiment import PlannedRun
from rflcs_experiments.record.frame import row_of
from rflcs_experiments.record.runs import Line
from rflcs_plots.metrics import fault_in, is_effort, is_time, metric_names, sense, values_of
from rflcs_plots.runs import MEASURED, solved
from rflcs_plots.specs import Better

_FAILURES = ("error", "unavailable")


class Scores:
    """The training runs of one solver so far.

    Args:
        metric: What the search aims at.
        better: Which way the metric points, if the config says.

    Attributes:
        sign: A run's loss is its metric times this, so that a lower loss is always better.

    Raises:
        InputError: It is not known which way the metric points.
    """

    def __init__(self, metric: str, better: Better | None) -> None:
        self._metric = metric
        self.sign = -sense(metric, better)
        if self.sign == 0:
            advice = "add `better: higher` or `better: lower` to `tuning`"
            raise InputError(f"it is not known which values of {metric!r} are better: {advice}")
        self._runs = pd.DataFrame()

    def add(self, results: Iterable[tuple[PlannedRun, Line]]) -> None:
        """Take in more runs.

        Raises:
            InputError: Runs have ended, and the metric is none of their values.
        """
        rows = [row_of(run, line) for run, line in results]
        numbers = dict.fromkeys(("length", "upper_bound", "seconds"), float)
        self._runs = pd.concat([self._runs, pd.DataFrame(rows).astype(numbers)], ignore_index=True)
        if self._runs["status"].isin(MEASURED).any():
            fault = fault_in(self._metric, metric_names(self._runs))
            if fault:
                raise InputError(f"tuning: {fault}")

    def losses(self) -> Floats:
        """The loss of each run, in the order in which they were added. A failed run has NaN."""
        runs = _with_gaps(self._runs)
        values = values_of(runs, self._metric)
        values = values.mask(runs["status"].isin(_FAILURES))
        if is_effort(self._metric) and not is_time(self._metric):
            # A run that is stopped has done little work, and would win by that.
            values = values.where(solved(runs))
        return self.sign * values.to_numpy()

    def cause_of_failures(self) -> str:
        """The most frequent reason why a run has no loss."""
        failed = self._runs[pd.isna(self.losses())]
        no_value = f"no value of {self._metric} from a run with the status " + failed["status"]
        causes = failed["error"].where(failed["error"] != "", no_value)
        return str(causes.mode().iloc[0])


def _with_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """Add `gap` and `hit`. A run that reached a limit with no solution has the length 0."""
    lengths = runs["length"].fillna(0)
    known = runs.reindex(columns=["published_length", "best_known_length"]).max(axis="columns")
    known = known.where(runs["problem"] != "lcs")  # the tables are for the file's own problem
    at_least = lengths.clip(lower=known)
    best = at_least.groupby([runs["instance"], runs["problem"]]).transform("max")
    gaps = 100 * (best - lengths) / best.clip(lower=1)
    return runs.assign(length=lengths, gap=gaps, hit=lengths == best)
