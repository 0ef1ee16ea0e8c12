"""Fits a power law y = factor * x ** exponent to each curve of a line figure.

The exponent is the slope of the least-squares line through the logarithms of the curve's points.
So it is a weighted sum of the logarithms of the averages, and its variance follows from theirs.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betainc

from rflcs_plots.figures.chart import Chart, join_remarks
from rflcs_plots.grid import POINT_ID
from rflcs_plots.metrics import values_of
from rflcs_plots.runs import INSTANCE_ID, SEQUENCES_ID
from rflcs_plots.specs import Average
from rflcs_plots.summary import half_interval, half_interval_of_sum

_FEWEST_POINTS = 3
_FIT = (
    "A dashed line is a power law, fitted by least squares to the logarithms of a curve's positive "
    "points whose runs all finished. The exponents, with their 95% intervals: {}."
)
_NO_FIT = "none, as it has fewer than three such points along a numeric axis"


class Sample(NamedTuple):
    """The instances of one point.

    Attributes:
        pair_ids: The id of each instance's pair of sequences. Instances that pose different
            problems on one pair have the same id.
        values: The metric on each instance.
    """

    pair_ids: np.ndarray
    values: np.ndarray


class PowerLaw(NamedTuple):
    factor: float
    exponent: float
    half_interval: float  # of the exponent, at 95%


def with_fits(chart: Chart, runs: pd.DataFrame) -> Chart:
    """Add a power law to each curve, and its exponent to the legend and the caption."""
    samples = _samples(runs, chart.spec.y)
    curves = []
    exponents = []
    for curve in chart.curves:
        points = curve.points
        usable = points[(points["x"] > 0) & (points["y"] > 0) & ~points["unfinished"]]
        if chart.categories or usable["x"].nunique() < _FEWEST_POINTS:
            curves.append(curve)
            exponents.append(f"{curve.label}, {_NO_FIT}")
            continue
        own = [samples[key] for key in zip(usable["solver"], usable[POINT_ID], strict=True)]
        law = power_law(usable["x"].to_numpy(float), own, chart.spec.average)
        words = f"{law.exponent:.2f} ± {law.half_interval:.2f}"
        points = points.assign(fitted=law.factor * usable["x"] ** law.exponent)
        remark = join_remarks(f"exponent {words}", curve.remark)
        curves.append(curve._replace(points=points, remark=remark))
        exponents.append(f"{curve.label}, {words}")
    return replace(chart, curves=curves, notes=[*chart.notes, _FIT.format("; ".join(exponents))])


def _samples(runs: pd.DataFrame, metric: str) -> dict[tuple, Sample]:
    """The sample of each solver at each point id."""
    keys = [runs[key] for key in ("solver", POINT_ID, SEQUENCES_ID, INSTANCE_ID)]
    of_instances = values_of(runs, metric).groupby(keys).mean().dropna()
    return {
        key: Sample(own.index.get_level_values(SEQUENCES_ID).to_numpy(), own.to_numpy())
        for key, own in of_instances.groupby(["solver", POINT_ID])
    }


def power_law(x: np.ndarray, samples: Sequence[Sample], average: Average = "mean") -> PowerLaw:
    """Fit a power law to the averages of some points.

    Args:
        x: Positive values, of which three or more differ.
        samples: The instances at each x, whose average is positive.
        average: How they are averaged.

    Returns:
        The law. Its interval comes from the variance within each point, which may differ from
        point to point. If a point has just one pair of sequences, it comes from the scatter about
        the line.
    """
    average_of = np.mean if average == "mean" else np.median
    log_y = np.log([average_of(sample.values) for sample in samples])
    log_x = np.log(x)
    centred = log_x - log_x.mean()
    weights = centred / (centred @ centred)
    exponent = weights @ log_y
    log_factor = log_y.mean() - exponent * log_x.mean()
    if all(len(set(sample.pair_ids)) > 1 for sample in samples):
        half = _half_interval_within(samples, weights, average)
    else:
        residuals = log_y - log_factor - exponent * log_x
        half = _half_interval_about_line(centred, weights, residuals)
    return PowerLaw(float(np.exp(log_factor)), float(exponent), half)


def _half_interval_within(
    samples: Sequence[Sample], weights: np.ndarray, average: Average
) -> float:
    """Half the interval of a weighted sum of the logarithms of the samples' averages.

    One pair of sequences may occur at several points, as it does along a varied option. Its errors
    there move together, so they are added up before they are squared.
    """
    error_of_pair: dict[int, float] = {}
    first_point_of_pair: dict[int, int] = {}
    for point, (sample, weight) in enumerate(zip(samples, weights, strict=True)):
        shares = weight * _shares_of_error(sample.values, average)
        for pair_id, share in zip(sample.pair_ids, shares, strict=True):
            error_of_pair[pair_id] = error_of_pair.get(pair_id, 0) + share
            first_point_of_pair.setdefault(pair_id, point)
    # Satterthwaite's formula wants independent groups. The pairs that a point is the first to have
    # are one, whose variance has one degree of freedom fewer than it has pairs, but at least one.
    groups = list(first_point_of_pair.values())
    squared_errors = np.square(list(error_of_pair.values()))
    variances = np.bincount(groups, weights=squared_errors)
    pairs_in_group = np.bincount(groups)
    freedoms = np.maximum(pairs_in_group - 1, 1)
    return half_interval_of_sum(variances, freedoms)


def _shares_of_error(values: np.ndarray, average: Average) -> np.ndarray:
    """Each value's share in the error of the average's logarithm.

    The squares of the shares add up to the variance of that logarithm.
    """
    count = len(values)
    deviations = values - values.mean()
    if not deviations.any():
        return deviations
    if average == "median":
        # Only the total is known. It is shared out by the deviations, which keeps their signs.
        error = _standard_error_of_median(values) / np.median(values)
        return error * deviations / np.linalg.norm(deviations)
    means_of_others = (values.sum() - values) / (count - 1)
    if means_of_others.min() <= 0:  # these have no logarithm, so the delta method must do
        return deviations / values.mean() / np.sqrt(count * (count - 1))
    # The jackknife leaves out each value in turn. It allows for skewed values, such as times.
    without_each = np.log(means_of_others)
    return (without_each.mean() - without_each) * np.sqrt((count - 1) / count)


def _standard_error_of_median(values: np.ndarray) -> float:
    """Maritz and Jarrett's estimate: how much the median of a resample would vary."""
    count = len(values)
    middle = (count + 1) / 2
    chances = np.diff(betainc(middle, middle, np.arange(count + 1) / count))
    in_order = np.sort(values)
    deviations = in_order - chances @ in_order
    return float(np.sqrt(chances @ deviations**2))


def _half_interval_about_line(
    centred: np.ndarray, weights: np.ndarray, residuals: np.ndarray
) -> float:
    """Half the interval of a line's slope, where the variances of its points may differ.

    The variance is MacKinnon and White's HC3, which enlarges the residuals of the points that pull
    hardest on the line.
    """
    count = len(residuals)
    leverages = 1 / count + centred * weights
    error = np.linalg.norm(weights * residuals / (1 - leverages))
    return float(half_interval(deviation=error, count=1, freedom=count - 2))
