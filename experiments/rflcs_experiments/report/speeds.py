"""Times from several machines or releases: their measured ratios, and what these could change.

An origin is a machine with a release. `--rerun sample` times some stored runs of other origins
again, and the record keeps both times of each.
"""

import pandas as pd

from rflcs_experiments.record import Record
from rflcs_experiments.record.provenance import release_of
from rflcs_experiments.thesis.assessment import conclusion_verdicts
from rflcs_experiments.thesis.published import runs_by_table

_QUARTILES = {"Lower quartile": 0.25, "Median": 0.5, "Upper quartile": 0.75}
_STORED = "Stored by"
_AGAIN = "Timed again by"


class Speeds:
    """What the samples of a record say about the speeds of its origins.

    Attributes:
        ratios: For each origin of stored runs and each origin that timed some of them again, the
            quartiles of the new time over the old.
    """

    def __init__(self, record: Record) -> None:
        self._record = record
        self.ratios = _measured_ratios(record)
        self._factors = _factors(self.ratios)

    def widest_factor(self, runs: pd.DataFrame) -> float | None:
        """How much slower the slowest origin of the runs is than the fastest, if all are known."""
        medians = self._factors["Median"].reindex(_origins(runs).unique())
        return None if medians.isna().any() else medians.max() / medians.min()

    def verdicts_at_risk(self) -> list[str] | None:
        """The conclusions whose verdicts change if all times are brought to one speed.

        Each origin's times are multiplied by the quartiles of its ratios in turn.

        Returns:
            Their statements, or None if the record has no verdicts, or times of an unknown speed.
        """
        record = self._record
        if self.ratios.empty or self.widest_factor(record.runs.dropna(subset="seconds")) is None:
            return None
        runs = runs_by_table(record.detailed, record.experiments)
        if runs.empty:
            return None
        stated = conclusion_verdicts(runs)
        origins = _origins(runs)
        changed = pd.Series(False, stated.index)
        for quartile in _QUARTILES:
            factor = origins.map(self._factors[quartile]).fillna(1)
            scaled = runs.assign(seconds=runs.seconds * factor, time_limit=runs.time_limit * factor)
            changed |= conclusion_verdicts(scaled).verdict != stated.verdict
        return stated.conclusion[changed].tolist()


def _origin(machine: str, version: str) -> str:
    return f"{machine}, rflcs {release_of(version)}"


def _origins(runs: pd.DataFrame) -> pd.Series:
    return pd.Series(map(_origin, runs["machine"], runs["code_version"]), runs.index, dtype=object)


def _measured_ratios(record: Record) -> pd.DataFrame:
    samples: dict[tuple[str, str], list[float]] = {}
    for pair in record.retimed:
        then = pair["then"]
        again = pair["again"]
        origins = _origin(then["machine"], then["code"]), _origin(again["machine"], again["code"])
        samples.setdefault(origins, []).append(again["seconds"] / then["seconds"])
    rows = []
    for origins, ratios in samples.items():
        quartiles = pd.Series(ratios).quantile(list(_QUARTILES.values()))
        rows.append([*origins, len(ratios), *map(_to_three_digits, quartiles)])
    return pd.DataFrame(rows, columns=[_STORED, _AGAIN, "Runs", *_QUARTILES])


def _to_three_digits(ratio: float) -> float:
    return float(f"{ratio:.3g}")


def _factors(ratios: pd.DataFrame) -> pd.DataFrame:
    """For each origin, the quartiles of what brings its times to the latest sample's speed."""
    factors = pd.DataFrame(columns=list(_QUARTILES), dtype=float)
    if ratios.empty:
        return factors
    latest = ratios[_AGAIN].iloc[-1]
    factors = ratios[ratios[_AGAIN] == latest].set_index(_STORED)[list(_QUARTILES)]
    factors.loc[latest] = 1.0
    # The origin of an earlier sample may have no finished run to time again. It compares through
    # an origin that both samples timed, by opposite quartiles so that the range is not too narrow.
    for row in reversed(ratios.to_dict("records")):
        if row[_STORED] in factors.index and row[_AGAIN] not in factors.index:
            opposite = [row[quartile] for quartile in reversed(_QUARTILES)]
            factors.loc[row[_AGAIN]] = factors.loc[row[_STORED]] / opposite
    return factors
