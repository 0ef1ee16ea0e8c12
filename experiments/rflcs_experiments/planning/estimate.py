"""The size of what is left of a plan."""

from dataclasses import dataclass

from rflcs_experiments.planning.durations import expected_seconds, presumed_out_of_reach
from rflcs_experiments.planning.plan import Plan, identity
from rflcs_experiments.record.experiment import Experiment


@dataclass(frozen=True)
class Estimate:
    """Times are seconds of CPU. A run that no reference run foretells is expected at its limit."""

    experiments: list[Experiment]
    jobs: int
    runs: int
    to_do: int
    worst_seconds: float
    longest_seconds: float
    expected_seconds: float
    foretold: int  # of the runs to do
    reasons: list[str]  # for redoing stored runs

    def __str__(self) -> str:
        lines = [
            f"{each.name}: {each.planned_runs:,} runs ({len(each.points):,} points, "
            f"{len(each.solvers)} solvers, {each.runs:,} runs a point)"
            for each in self.experiments
        ]
        lines += [f"{self.runs:,} distinct runs, {self.to_do:,} to do", *self.reasons]
        if self.foretold:
            lines.append(f"Expected: {self.expectation()}")
        wall = duration(max(self.worst_seconds / self.jobs, self.longest_seconds))
        worst = f"Worst case: {duration(self.worst_seconds)} of CPU, {wall} with {self.jobs} job(s)"
        return "\n".join([*lines, worst])

    def expectation(self) -> str:
        unknown = self.to_do - self.foretold
        return (
            f"about {duration(self.expected_seconds / self.jobs)} with {self.jobs} job(s), "
            "going by the reference run"
            + (
                f" and taking the {unknown:,} run(s) that it lacks at their limit"
                if unknown
                else ""
            )
        )


def estimate(plan: Plan, jobs: int) -> Estimate:
    runs = plan.open_runs()
    limits = [run.limits.seconds for run in runs]
    likely = plan.open_runs(presumed_out_of_reach) if runs else []
    expected = [(expected_seconds(run), run.limits.seconds) for run in likely]
    unknown = sum(seconds is None for seconds, _ in expected)
    return Estimate(
        plan.experiments,
        jobs,
        runs=len(set(map(identity, plan.runs))),
        to_do=len(runs),
        worst_seconds=sum(limits),
        longest_seconds=max(limits, default=0),
        expected_seconds=sum(seconds or limit for seconds, limit in expected),
        foretold=len(runs) - unknown,
        reasons=[
            f"redoing {count:,} run(s) of {label}: {reason}"
            for (label, reason), count in plan.reasons(runs).items()
        ],
    )


def duration(seconds: float) -> str:
    """
    >>> duration(90), duration(9000), duration(1e6)
    ('90 s', '2.5 h', '11.6 days')
    """
    for size, unit in ((86400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.3g} s"
