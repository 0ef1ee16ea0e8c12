"""What a solver answered, reported or raised, as the fields of its run's line."""

import math
import traceback
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from rflcs import InvalidSolutionError, RflcsError, UnavailableError
from rflcs.encoding import Pair
from rflcs_experiments.record.privacy import scrubbed
from rflcs_experiments.runner.meter import rounded
from rflcs_experiments.runner.methods.method import Answer
from rflcs_experiments.runner.methods.replies import check_bound, verified
from rflcs_experiments.runner.task import Task
from rflcs_experiments.runner.trace import Trace

Fields: TypeAlias = dict[str, Any]

_MAX_TEXT_LENGTH = 1000


def of_answer(answer: Answer, task: Task) -> Fields:
    stats = {str(name): _statistic(value) for name, value in (answer.stats or {}).items()}
    return {
        "status": answer.status,
        "length": answer.length,
        "bound": answer.upper_bound,
        "seconds": rounded(answer.seconds),
        "stats": {name: value for name, value in stats.items() if value is not None} or None,
        "matches": _witness(answer.matches, task),
    }


def of_failure(error: BaseException) -> Fields:
    if isinstance(error, MemoryError):
        return {"status": "memory_limit", "error": str(error) or "out of memory"}
    if isinstance(error, UnavailableError):
        return {"status": "unavailable", "error": str(error)}
    if isinstance(error, InvalidSolutionError):
        return {"status": "error", "error": f"invalid solution: {error}"}
    if isinstance(error, RflcsError):
        return {"status": "error", "error": str(error)}
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{Path(frame.filename).name}, line {frame.lineno}"
    return {"status": "error", "error": f"{type(error).__name__}: {str(error)[:200]} ({where})"}


def with_reports(fields: Fields, trace: Trace, task: Task, pair: Pair) -> Fields:
    """However the run ended, it has the best solution and bound that it ever gave."""
    try:
        trace.verify(partial(verified, pair=pair, problem=task.method.problem))
    except InvalidSolutionError as error:
        fields = _failed(fields, error)
    fields, best = dict(fields), trace.best
    if best.solution is not None and len(best.solution) > (fields.get("length") or 0):
        fields |= {"length": len(best.solution), "matches": _witness(best.solution, task)}
    if best.bound is not None and (fields.get("bound") is None or best.bound < fields["bound"]):
        fields["bound"] = best.bound
    try:
        check_bound(fields.get("bound"), fields.get("length") or 0)
    except InvalidSolutionError as error:
        return _failed(fields, error)
    if "error" not in fields and best.bound is not None and fields["length"] == fields["bound"]:
        fields["status"] = "optimal"
    return fields | {"trace": trace.stored(fields.get("seconds", 0), fields.get("length"))}


def _failed(fields: Fields, error: InvalidSolutionError) -> Fields:
    measured = {name: fields.get(name) for name in ("seconds", "cpu", "mb")}
    return measured | of_failure(error)


def _witness(matches: Any, task: Task) -> list[list[int]] | None:
    if matches is None or task.witness_above is None or len(matches) <= task.witness_above:
        return None
    return np.asarray(matches).tolist()


def _statistic(value: Any) -> int | float | str | None:
    """A finite number, None for a missing one, or else text.

    >>> [_statistic(v) for v in (True, np.array(1 / 3), math.nan, -math.inf, "dual", [1, 2])]
    [1, 0.333333, None, '-inf', 'dual', '[1, 2]']
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and not math.isinf(value):
        return None if math.isnan(value) else rounded(float(value))
    if value is None:
        return None
    text = scrubbed(str(value))
    return text if len(text) <= _MAX_TEXT_LENGTH else f"{text[:_MAX_TEXT_LENGTH]}..."
