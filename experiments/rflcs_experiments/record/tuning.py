"""The tuning of one solver, in the form that the record stores."""

from typing import Any, Literal

from pydantic import BaseModel


class Trial(BaseModel):
    """One setting of the tuned options, and how it did on the training instances.

    Attributes:
        label: The label of its runs in the training experiment.
        setting: The value of each tuned option.
        outcome: A `complete` trial ran on every training instance. A `pruned` one was dropped
            after some, since it was doing worse than the best. A `failed` one had a run that
            crashed, or gave no value of the metric.
        instances: The number of training instances that it ran on.
        score: The mean of the metric. For a pruned trial it is an estimate: the best trial's
            mean, plus the mean difference between the two on the instances that both ran on.
            A failed trial has none.
    """

    label: str
    setting: dict[str, Any]
    outcome: Literal["complete", "pruned", "failed"]
    instances: int
    score: float | None = None


class Tuning(BaseModel):
    """The search for the best setting of one solver.

    Attributes:
        solver: The solver's label in the experiment that tests it.
        metric: What the search aims at.
        better: Whether higher or lower values of the metric are better.
        axes: The values that each tuned option may take.
        budget: The number of trials in the whole search.
        points: The training set, as indices into the training experiment's points. Each of these
            points is one instance, with a seed of its own.
        trials: The trials so far, in the order in which they were chosen.
        winner: The index of the best trial. It is None until the search has ended.
    """

    solver: str
    metric: str
    better: Literal["higher", "lower"]
    axes: dict[str, list[Any]]
    budget: int
    points: list[int]
    trials: list[Trial] = []
    winner: int | None = None
