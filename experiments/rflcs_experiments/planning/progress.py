"""The progress bar of an invocation, in a terminal, a log file or a notebook."""

import sys
import threading
import warnings
from collections.abc import Iterable

from rflcs_experiments.planning.durations import expected_seconds, presumed_out_of_reach
from rflcs_experiments.planning.plan import Plan, identity
from rflcs_experiments.record.experiment import PlannedRun

_LAYOUT = "{percentage:3.0f}%|{bar}| {desc} [{elapsed}<{remaining}]"
_LEAST_WEIGHT = 1e-6


class ProgressBar:
    """A run weighs what the reference run took, where known, so that the time left is fair."""

    def __init__(self, plan: Plan, runs: list[PlannedRun]) -> None:
        with warnings.catch_warnings(action="ignore"):  # a notebook without widgets gets text
            from tqdm.auto import tqdm
            from tqdm.notebook import IProgress  # type: ignore[attr-defined]
        if IProgress is None:
            from tqdm import tqdm  # type: ignore[assignment]

        self._counting = threading.Lock()
        self._weights = dict.fromkeys(map(identity, runs), _LEAST_WEIGHT)
        self._count = len(runs)
        likely = plan.open_runs(presumed_out_of_reach) if runs else []
        expected = {identity(run): expected_seconds(run) for run in likely}
        known = [seconds for seconds in expected.values() if seconds]
        usual = sum(known) / len(known) if known else 1.0
        self._weights |= {name: seconds or usual for name, seconds in expected.items()}
        self._left = sum(self._weights.values())
        # A log file gets a line now and then, not five a second.
        interval = 0.2 if sys.stderr.isatty() or "ipykernel" in sys.modules else 30
        self._bar = tqdm(
            total=self._left,
            desc=self._counted(),
            bar_format=_LAYOUT,
            smoothing=0,
            miniters=0,
            mininterval=interval,
            maxinterval=interval,
            disable=not runs,
        )

    def settle(self, runs: Iterable[PlannedRun], *, done: bool) -> None:
        """Runs that turn out not to be needed shorten the bar, and do not count as speed."""
        with self._counting:
            weight = sum(self._weights.pop(identity(run), 0) for run in runs)
            if weight:
                self._bar.set_description_str(self._counted(), refresh=False)
                counted = self._bar.n + weight * done
                self._left = max(0, self._left - weight) if self._weights else 0
                self._bar.total = max(counted + self._left, _LEAST_WEIGHT)
                self._bar.update(weight * done)

    def close(self) -> None:
        self._bar.close()

    def _counted(self) -> str:
        return f"{self._count - len(self._weights)}/{self._count} runs"
