"""Times from several machines or releases: their measured ratios, and what these could change."""

import pandas as pd

from rflcs_experiments.record import Record
from rflcs_experiments.record.provenance import release_of
from rflcs_experiments.thesis.assessment import conclusion_verdicts
from rflcs_experiments.thesis.published import runs_by_table

_QUARTILES = {"Lower quartile": 0.25, "Median": 0.5, "Upper quartile": 0.75}


def _origin(machine: str, version: str) -> str:
    return f"{machine}, rflcs {release_of(version)}"


def _rounded(ratio: float) -> float:
    return float(f"{ratio:.3g}")


def _origins(runs: pd.DataFrame) -> pd.Series:
    return pd.Series(map(_origin, runs["machine"], runs["code_version"]), runs.index, dtype=object)


def measured_ratios(record: Record) -> pd.DataFrame:
    """For each origin of stored runs and each place where some were timed again: new over old."""
    rows = [
        (
            *(_origin(run["machine"], run["code"]) for run in runs),
            runs[1]["seconds"] / runs[0]["seconds"],
        )
        for runs in ((pair["then"], pair["again"]) for pair in record.retimed)
    ]
    pairs = pd.DataFrame(rows, columns=["Stored by", "Timed again by", "ratio"])
    ratios = (
        pairs.astype({"ratio": float}).groupby(["Stored by", "Timed again by"], sort=False).ratio
    )
    columns = {name: ratios.quantile(share).map(_rounded) for name, share in _QUARTILES.items()}
    return pd.DataFrame({"Runs": ratios.size(), **columns}).reset_index()


def _factors(ratios: pd.DataFrame) -> pd.DataFrame:
    """For each origin, the quartiles of what brings its times to the latest sample's speed."""
    latest = ratios["Timed again by"].iloc[-1]
    factors = ratios[ratios["Timed again by"] == latest].set_index("Stored by")[list(_QUARTILES)]
    factors.loc[latest] = 1.0
    # The place of an earlier sample may have no finished run to time again. It compares through
    # an origin that both samples timed, by opposite quartiles so that the range is not too narrow.
    for stored, place, _, *quartiles in ratios[::-1].itertuples(index=False):
        if stored in factors.index and place not in factors.index:
            factors.loc[place] = factors.loc[stored] / quartiles[::-1]
    return factors


def verdicts_at_risk(record: Record) -> list[str] | None:
    """The conclusions whose verdicts change if all times are brought to one speed.

    Each origin's times are multiplied by the quartiles of its ratios in turn.

    Returns:
        Their statements, or None if the record has no verdicts, or times of an unmeasured speed.
    """
    ratios = measured_ratios(record)
    if ratios.empty or (runs := runs_by_table(record.detailed, record.experiments)).empty:
        return None
    factors = _factors(ratios)
    if not _origins(record.runs.dropna(subset="seconds")).isin(factors.index).all():
        return None
    stated, origins = conclusion_verdicts(runs), _origins(runs)
    changed = pd.Series(False, stated.index)
    for name in _QUARTILES:
        factor = origins.map(factors[name]).fillna(1)
        scaled = runs.assign(seconds=runs.seconds * factor, time_limit=runs.time_limit * factor)
        changed |= conclusion_verdicts(scaled).verdict != stated.verdict
    return stated.conclusion[changed].tolist()
