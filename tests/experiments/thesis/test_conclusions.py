"""Each conclusion can hold and can fail. The published numbers serve as the runs."""

import re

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
    refuted = BY_KEY[key].judge(scaled(runs, *REFUTATIONS[key]))
    assert refuted.verdict == "does not hold"
    assert re.fullmatch(r"[A-Z]((?!nan|unknown).)+\.", refuted.remark)


def test_no_conclusion_is_decided_when_every_run_hits_the_limit(runs):
    stopped = runs[runs.run < 6].assign(status="time_limit", seconds=1.0, nodes=1)
    stopped = stopped.assign(eliminated_percent=0)
    verdicts = {conclusion.judge(stopped)[0] for conclusion in CONCLUSIONS}
    assert verdicts == {"undecided at this time limit"}


def test_a_missing_solver_is_the_cause_and_scip_stands_beside_it(runs):
    scip = runs.query("solver == 'glpk'").assign(
        solver="scip (ours)", seconds=lambda r: r.seconds / 4
    )
    without = runs.assign(status=runs.status.mask(runs.solver == "cplex", "unavailable"))
    finding = BY_KEY["cplex-crossings"].judge(pd.concat([without, scip]))
    assert finding.verdict == "undecided: a solver is unavailable"
    assert finding.remark.count("cplex was unavailable for 80 of 80 runs") == 1
    assert "scip (ours) is 0.25 times that of glpk, in the median of 50 instances" in finding.remark
    assert finding.evidence == "Too few runs of B/crossing-n256 have a result."


def test_the_short_sequences_on_which_lcs_rr_loses_stand_beside_its_verdict(runs):
    both = runs.solver.isin(["lcs-rr", "match-bound-simple"]) & (runs.n <= 4000)
    lengths = runs.length.mask(both, runs.solver.map({"lcs-rr": 90, "match-bound-simple": 100}))
    finding = BY_KEY["lcs-rr-second"].judge(runs.assign(length=lengths))
    assert finding.remark.endswith(
        "Outside the verdict, the length of lcs-rr is 0.9 times that of match-bound-simple, "
        "in the median of 40 instances of C.1/eighth, n ≤ 4000."
    )


def test_a_ratio_of_one_is_said_as_equality(runs):
    same = runs.assign(cuts=100)
    assert "all equals that of all-but-rr-lcs" in BY_KEY["rr-lcs-redundant"].judge(same).evidence


@pytest.mark.parametrize("status", ["optimal", "time_limit"])
def test_five_instances_decide_nothing_at_any_limit(runs, status):
    few = runs.query("table == 'A.1/n200' and alphabet == 50 and run < 5").assign(status=status)
    finding = BY_KEY["odd-cycles-time"].judge(few)
    assert finding.verdict == "undecided with these runs"
    assert "where an interval needs 6" in finding.remark


def test_a_near_tie_needs_runs_though_other_points_hit_the_limit(runs):
    own = runs.query("table == 'A.1/n200'")
    faster = (own.solver == "plain") == (own.run % 2 == 0)
    tied = own.assign(
        seconds=2.0 - faster, status=own.status.mask(own.alphabet == 50, "time_limit")
    )
    finding = BY_KEY["odd-cycles-time"].judge(tied)
    assert finding.verdict == "undecided with these runs"
    assert finding.remark.startswith(
        "Too few runs: 50 observations cannot tell the median (0.5 to 2) from 1"
    )
    finding = BY_KEY["odd-cycles-time"].judge(
        tied.assign(status=tied.status.where(faster | (own.run > 0), "time_limit"))
    )
    assert finding.remark.startswith(
        "Too few runs: 50 observations, of which the limit cut short 5, cannot tell"
    )
    finding = BY_KEY["odd-cycles-time"].judge(
        tied.assign(status=tied.status.where(faster, "time_limit"))
    )
    assert finding.verdict == "undecided at this time limit"
    assert finding.remark.startswith("Too little time: the limit cut short 50 of 50 observations")


def test_the_published_tables_are_blamed_only_where_they_side_with_us(runs):
    assert "own numbers do not bear it out" in BY_KEY["rr-lcs-shortest"].judge(runs).remark
    slowed = BY_KEY["nakatsu-fastest"].judge(scaled(runs, "lcs-dp", "seconds", "0.1"))
    assert slowed.remark == (
        "Our nakatsu is as fast as the dissertation's, "
        "but our lcs-dp is 10 times as fast as the dissertation's."
    )
    assert slowed.checks == "8 hold, 1 fails"


@pytest.mark.parametrize(
    ("metrics", "cause"),
    [
        (["seconds"], "the time per cut"),
        (["seconds", "cuts"], "the number of cuts"),
    ],
)
def test_a_gap_in_branch_and_cut_is_traced_to_the_cuts_or_to_their_cost(runs, metrics, cause):
    for metric in metrics:
        runs = scaled(runs, "lcs-rr", metric, "0.8")
    assert f"What differs is {cause}" in BY_KEY["primal-best"].judge(runs).remark


def test_a_near_tie_is_set_beside_the_published_tables(runs):
    lcs_rr = runs.query("solver == 'lcs-rr' and table == 'C.1/eighth'")
    lengths = lcs_rr.length + lcs_rr.run % 2 - 0.5
    rival = lcs_rr.assign(solver="match-bound-simple", length=lengths)
    others = runs.query("solver != 'match-bound-simple' or table != 'C.1/eighth'")
    finding = BY_KEY["lcs-rr-second"].judge(pd.concat([others, rival]))
    assert finding.verdict == "undecided with these runs"
    assert "lcs-rr is 1.01 times that of match-bound-simple (here 1)" in finding.remark


@pytest.mark.parametrize(
    ("key", "options", "words"),
    [
        ("lcs-rr-second", "ties=random", "broke ties by position"),
        ("odd-cycles-time", "odd_cycle_search=all odd_cycles=true", "fractional matches"),
        ("thresholds-inside", "separation=dp-brute-force", "Algorithm 4"),
    ],
)
def test_a_difference_is_named_only_if_the_runs_have_it(runs, key, options, words):
    conclusion = BY_KEY[key]._replace(also_measured=())
    assert words in conclusion.judge(runs).remark
    assert conclusion.judge(runs.assign(options=options)).remark == ""
