"""Each conclusion can hold and can fail. The published numbers serve as the runs."""

import pandas as pd
import pytest

from rflcs_experiments.thesis.conclusions import CONCLUSIONS, FINAL

BY_KEY = {conclusion.key: conclusion for conclusion in CONCLUSIONS}

# What turns each verdict round: (series, metric, factor), the factor being any expression.
REFUTATIONS = {
    "slow-heuristics": ("min-conflicts", "seconds", "0.3"),
    "fast-greedy": ("greedy", "seconds", "3"),
    "match-bound-longest": ("match-bound", "length", "0.95"),
    "lcs-rr-second": ("match-bound-simple", "length", "1.1"),
    "rise-and-fall": ("greedy", "length", "alphabet"),
    "thresholds-alone": ("separation-thresholds", "seconds", "10"),
    "thresholds-inside": ("plain", "seconds", "0.1"),
    "separation-alphabet": ("separation-thresholds", "seconds", "alphabet ** 2"),
    "rr-lcs-redundant": ("all", "cuts", "0.9"),
    "primal-time": ("greedy", "seconds", "2"),
    "primal-best": ("lcs-rr", "seconds", "0.8"),
    "primal-cuts": ("lcs-rr", "cuts", "2"),
    "primal-cuts-share": ("all-but-rr-lcs", "cuts", "1.25"),
    "elimination-time": (FINAL, "seconds", "10"),
    "elimination-share": (FINAL, "eliminated_percent", "0.5"),
    "elimination-three-quarters": (FINAL, "eliminated_percent", "1.2"),
    "small-alphabets-hard": (FINAL, "cuts", "alphabet ** 4"),
    "variants-order": ("plain-dp-separation", "seconds", "0.3"),
    "tight-root": (FINAL, "root_bound", "1.05"),
    "stars-beat-crossings": ("plain", "seconds", "1000"),
    "stars-beat-distinct": ("distinct-symbols", "seconds", "0.3"),
    "bounds-help": ("enumeration-bb", "seconds", "100"),
    "cuts-beat-enumeration": (FINAL, "seconds", "1000"),
    "subset-dp-time": ("subset-dp", "seconds", "n"),
    "subset-dp-memory": ("subset-dp", "memory_kb", "n ** -0.5"),
    "subset-dp-early-stop": ("subset-dp", "seconds", "n ** -1.3"),
    "whole-alphabet": ("subset-dp", "length", "0.9"),
    "cliques-win-small": ("clique-ostergard", "seconds", "100"),
    "cuts-win-large": ("clique-konc-janezic", "seconds", "0.1"),
    "thresholds-scale": ("hunt-szymanski", "seconds", "n"),
    "lcs-alphabet": ("kuo-cross", "seconds", "alphabet"),
    "hunt-szymanski-slowest": ("hunt-szymanski", "seconds", "0.5"),
    "nakatsu-fastest": ("lcs-dp", "seconds", "0.1"),
    "tables-steady": ("lcs-dp", "seconds", "alphabet ** -0.5"),
    "jumps-between": ("kuo-cross", "seconds", "0.1"),
    "jumps-alike": ("match-jumps-recursive", "seconds", "2"),
    "odd-cycles-nodes": ("plain+odd-cycles", "nodes", "2"),
    "odd-cycles-time": ("plain+odd-cycles", "seconds", "0.01"),
    "odd-cycles-gain": ("plain+odd-cycles", "seconds", "0.01"),
    "cplex-crossings": ("cplex", "seconds", "5"),
    "glpk-stars": ("cplex", "seconds", "0.1"),
    "rr-lcs-shortest": ("rr-lcs", "length", "2"),
    "rr-lcs-costs": ("rr-lcs", "seconds", "0.5"),
}
# The dissertation's own tables do not bear these out, so they need help to hold.
SUPPORT = {
    "rr-lcs-shortest": ("greedy-diagonal", "length", "1.1"),
    "rr-lcs-costs": ("rr-lcs", "seconds", "1.2"),
}


def scaled(runs, series, metric, factor):
    floats = runs[["n", "alphabet"]].astype(float)
    changed = runs[metric] * floats.eval(factor)
    return runs.assign(**{metric: changed.where(runs.solver == series, runs[metric])})


@pytest.fixture(scope="module")
def runs(their_runs):
    """With the branch-and-cut runs that 6.2 mentions and does not print."""
    unprinted = their_runs.query("solver == 'enumeration'").assign(solver=FINAL, seconds=0.1)
    # A stopped run can never show that its solver is the faster, and most of C.7's were stopped.
    kept = their_runs.query("solver != 'crossing-ip' or status == 'optimal'")
    return pd.concat([kept, unprinted], ignore_index=True)


@pytest.mark.parametrize("key", BY_KEY)
def test_a_conclusion_can_hold_and_can_fail(runs, key):
    if key in SUPPORT:
        assert BY_KEY[key].judge(runs)[0] != "holds"
        runs = scaled(runs, *SUPPORT[key])
    assert BY_KEY[key].judge(runs)[0] == "holds"
    assert BY_KEY[key].judge(scaled(runs, *REFUTATIONS[key]))[0] == "does not hold"


def test_no_conclusion_is_decided_when_every_run_hits_the_limit(runs):
    stopped = runs[runs.run < 6].assign(status="time_limit", seconds=1.0, nodes=1)
    stopped = stopped.assign(eliminated_percent=0)
    verdicts = {conclusion.judge(stopped)[0] for conclusion in CONCLUSIONS}
    assert verdicts == {"undecided at this time limit"}


def test_a_missing_solver_is_named_as_the_cause(runs):
    without = runs.assign(status=runs.status.mask(runs.solver == "cplex", "unavailable"))
    assert BY_KEY["glpk-stars"].judge(without)[0] == "undecided: a solver is unavailable"


def test_five_instances_decide_nothing(runs):
    few = runs.query("table == 'A.1/n200' and alphabet == 50 and run < 5")
    assert BY_KEY["odd-cycles-time"].judge(few)[0] == "undecided with these runs"
