"""A model of how long a run takes, fitted to the committed runs by `make durations`.

For one solver and one generator, the logarithm of a run's seconds is taken to be normal. Its mean
is a quadratic in log n and log(alphabet / n). A run that was stopped or skipped says only that it
needs more than its limit, so the fit is a censored (Tobit) regression.
"""

import csv
import math
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from rflcs_experiments.record.experiment import Experiment, PlannedRun, Point
from rflcs_experiments.record.history import existing_history
from rflcs_experiments.record.reuse import results

MODELS_FILE = Path(__file__).with_name("durations.csv")

_OVERHEAD_SECONDS = 0.001  # of the harness, for each run
_LEAST_SECONDS = 1e-4  # differences below this do not matter, and would bend the fit
_LEAST_SIGMA = 0.1
_RIDGE = 0.01  # keeps the coefficients small where the points do not determine them
_ALL_STOPPED = 0.9  # a point is expected to make `skip_harder` skip from this chance on
_MARGIN = 1.05  # around the fitted shares of n, since an alphabet is rounded down

Subject: TypeAlias = tuple[str, str]  # a solver's key, and a generator


class Model(NamedTuple):
    """The seconds of one solver on one generator's instances, and the sizes fitted to."""

    least_n: float
    most_n: float
    least_share: float  # alphabet / n
    most_share: float
    sigma: float  # the standard deviation of the log of the seconds
    coefficients: tuple[float, ...]  # of `terms`

    def covers(self, n: int, alphabet: int) -> bool:
        """A smaller n is covered too, by the time at the least one."""
        within = self.least_share / _MARGIN <= alphabet / n <= self.most_share * _MARGIN
        return within and n <= self.most_n

    def terms(self, n: int, alphabet: int) -> list[float]:
        """The monomials of the quadratic, whose variables are 0 at the largest n and share."""
        x = math.log(max(n, self.least_n) / self.most_n)
        y = math.log(alphabet / n / self.most_share)
        return [1, x, y, x * x, x * y, y * y]

    def predict(self, n: int, alphabet: int, limit: float) -> "Prediction":
        """The seconds are the mean of the log-normal distribution, cut off at the limit."""
        mean = float(np.dot(self.coefficients, self.terms(n, alphabet)))
        z = (math.log(limit) - mean) / self.sigma
        stopped, below = _normal_cdf(-z), _normal_cdf(z - self.sigma)
        ended = math.exp(mean + self.sigma**2 / 2 + math.log(below)) if below else 0
        return Prediction(ended + stopped * limit, stopped)


class Prediction(NamedTuple):
    """A run's expected seconds under its limit, and the chance that the limit stops it."""

    seconds: float
    stopped: float


class Sample(NamedTuple):
    """A committed run. If it was stopped or skipped, its seconds are its limit."""

    n: int
    alphabet: int
    limit: float
    seconds: float
    stopped: bool


def expected_seconds(run: PlannedRun) -> float | None:
    """How long a `run` is expected to take, or None if no model covers it."""
    prediction = _prediction(run)
    return None if prediction is None else prediction.seconds + _OVERHEAD_SECONDS


def expected_to_hit_limit(run: PlannedRun) -> bool:
    """Whether the time limit is expected to stop every run at the point of this `run`."""
    prediction = _prediction(run)
    return prediction is not None and prediction.stopped >= _ALL_STOPPED


def _prediction(run: PlannedRun) -> Prediction | None:
    point = run.point
    model = read_models().get((run.key.solver, point.generator))
    if model is None or (size := _size(point)) is None or not model.covers(*size):
        return None
    return _cached_prediction(model, *size, run.limits.seconds)


_cached_prediction = cache(Model.predict)


def _size(point: Point) -> tuple[int, int] | None:
    """None where n and the alphabet say too little: for another m, or a file of no benchmark."""
    other_m = (point.model_extra or {}).get("m", point.n) != point.n
    if not point.n or not point.alphabet or other_m or (point.source and not point.published):
        return None
    return point.n, point.alphabet


def _normal_cdf(z: float) -> float:
    return math.erfc(-z / math.sqrt(2)) / 2


@cache
def read_models() -> dict[Subject, Model]:
    """The models that ship with the package."""
    with MODELS_FILE.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    models = {}
    for solver, generator, *numbers, coefficients in rows:
        fields = [*map(float, numbers), tuple(map(float, coefficients.split()))]
        models[solver, generator] = Model._make(fields)
    return models


def samples_in(folders: Iterable[Path]) -> dict[Subject, list[Sample]]:
    """Collect the runs to fit.

    Args:
        folders: Folders of results.

    Returns:
        Their runs by solver and generator. A run that experiments share counts once.

    Raises:
        InputError: A folder holds no record.
    """
    samples: dict[Subject, dict[object, Sample]] = defaultdict(dict)
    for history in map(existing_history, folders):
        for stored in history.experiments.values():
            for run, line in results(history, Experiment(**stored)):
                if size := _size(run.point):
                    limit, stopped = line["limit"], line["status"] in ("time_limit", "skipped")
                    seconds = limit if stopped else line.get("seconds", 0)
                    own = samples[run.key.solver, run.point.generator]
                    own[run.key, limit] = Sample(*size, limit, seconds, stopped)
    return {subject: list(own.values()) for subject, own in sorted(samples.items())}


def fit(samples: list[Sample]) -> Model:
    """Fit a model by maximum likelihood.

    Args:
        samples: The runs of one solver on one generator's instances.

    Returns:
        The model. Times have a heavier tail than a log-normal distribution, so its constant term is
        then moved until it gives the samples' total time, which is what an estimate is for.
    """
    from scipy import optimize, special  # too slow an import for every run

    lengths, shares = [s.n for s in samples], [s.alphabet / s.n for s in samples]
    model = Model(min(lengths), max(lengths), min(shares), max(shares), 1, ())
    terms = np.array([model.terms(s.n, s.alphabet) for s in samples])
    logs = np.log([max(s.seconds, _LEAST_SECONDS) for s in samples])
    stopped = np.array([s.stopped for s in samples])

    def loss(parameters: np.ndarray) -> float:
        sigma, coefficients = parameters[0], parameters[1:]
        z = (logs - terms @ coefficients) / sigma
        likelihoods = np.where(stopped, special.log_ndtr(-z), -z * z / 2 - math.log(sigma))
        return _RIDGE * (coefficients[1:] ** 2).sum() - likelihoods.sum()

    start = [1, *np.linalg.lstsq(terms, logs, rcond=1e-3)[0]]
    bounds = [(_LEAST_SIGMA, None)] + [(None, None)] * terms.shape[1]
    sigma, constant, *others = optimize.minimize(loss, start, bounds=bounds, tol=1e-12).x.tolist()

    def shifted(shift: float) -> Model:
        return model._replace(sigma=sigma, coefficients=(constant + shift, *others))

    counts = Counter((s.n, s.alphabet, s.limit) for s in samples)
    total = sum(s.seconds for s in samples)

    def error(shift: float) -> float:
        predict = shifted(shift).predict
        return abs(sum(count * predict(*case).seconds for case, count in counts.items()) - total)

    return shifted(optimize.minimize_scalar(error, bounds=(-3, 3)).x)


def main(folders: Iterable[str]) -> None:
    """Fit the models to the records in `folders`, and write them to `MODELS_FILE`."""
    models = {subject: fit(own) for subject, own in samples_in(map(Path, folders)).items()}
    with MODELS_FILE.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["solver", "generator", *Model._fields])
        for subject, (least_n, most_n, *numbers, coefficients) in models.items():
            rounded = [f"{number:.4g}" for number in numbers]
            joined = " ".join(f"{coefficient:z.5f}" for coefficient in coefficients)
            writer.writerow([*subject, least_n, most_n, *rounded, joined])


if __name__ == "__main__":
    main(sys.argv[1:])
