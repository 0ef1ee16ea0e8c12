"""The shipped configs make every figure and table of the dissertation."""

from collections import Counter
from functools import cache

import pytest

from rflcs.options import declared_options
from rflcs.polyhedral.branch_and_cut import branch_and_cut
from rflcs_experiments.config.loading import load_experiments
from rflcs_experiments.config.resolve import Choices
from rflcs_experiments.thesis import published_values
from rflcs_plots.specs import FigureSpec, TableSpec

FIGURES = {"4.4": 5, "5.2.3": 3, "5.3": 2, "5.4": 2, "5.6": 6, "6.2": 2, "6.3": 6, "6.4": 4}
FIGURES |= {"7.11": 3, "B": 3}
TABLES = set(published_values().table)
BRANCH_AND_CUT = {
    "separation": "thresholds",
    "heuristics": ["lcs-rr", "greedy", "match-bound"],
    "elimination": True,
    "odd_cycles": False,
}
PLAIN = {"heuristics": [], "elimination": False}
VARIANTS = {
    "heuristics+elimination": {},
    "heuristics": {"elimination": False},
    "all-but-rr-lcs": {"elimination": False},
    "all": {"heuristics": ["rr-lcs", *BRANCH_AND_CUT["heuristics"]], "elimination": False},
    "plain": PLAIN,
    "no-heuristic": PLAIN,
    "plain-dp-separation": PLAIN | {"separation": "dp"},
    "plain+odd-cycles": PLAIN | {"odd_cycles": True},
    "glpk": {},
    "cplex": {},
} | {name: PLAIN | {"heuristics": [name]} for name in ("rr-lcs", "lcs-rr", "greedy", "match-bound")}


@cache
def shipped(profile):
    return {experiment.name: experiment for experiment in load_experiments([], Choices(profile))}


def specs(profile, kind):
    """Each figure or table, with the (label, n, alphabet) that it shows."""
    model = {"figures": FigureSpec, "tables": TableSpec}[kind]
    for experiment in shipped(profile).values():
        for spec in map(model.model_validate, getattr(experiment, kind)):
            sources = [shipped(profile)[name] for name in spec.experiments] or [experiment]
            yield spec, {cell for source in sources for cell in cells(source, spec)}


def cells(experiment, spec):
    for entry in experiment.solvers:
        for point in map(experiment.points.__getitem__, entry.points):
            wanted = not spec.solvers or entry.label in spec.solvers
            if wanted and spec.where.admits(point.n, point.alphabet):
                yield entry.label, point.n, point.alphabet


def published_points(table):
    return set(published_values(table)[["n", "alphabet"]].itertuples(index=False, name=None))


@pytest.mark.parametrize("profile", ["standard", "full"])
def test_every_published_cell_is_made_on_exactly_the_published_grid(profile):
    tables = {spec.published: (spec, shown) for spec, shown in specs(profile, "tables")}
    for table in TABLES:
        spec, shown = tables[table]
        made = {
            (*cell, column.metric)
            for cell in shown
            for column in spec.metrics
            if not column.solvers or cell[0] in column.solvers
        }
        wanted = published_values(table)[["series", "n", "alphabet", "metric"]]
        assert set(wanted.itertuples(index=False, name=None)) <= made, table
        assert {cell[1:] for cell in shown} == published_points(table), table


@pytest.mark.parametrize("profile", ["quick", "standard", "full"])
def test_each_section_has_its_figures(profile):
    sections = Counter(spec.section for spec, _ in specs(profile, "figures") if spec.section)
    assert sections == FIGURES
    assert sections.total() == 36


def test_quick_has_every_series_and_keeps_to_published_points():
    tables = {spec.published: shown for spec, shown in specs("quick", "tables")}
    for table in TABLES:
        assert set(published_values(table).series) <= {cell[0] for cell in tables[table]}, table
        assert {cell[1:] for cell in tables[table]} <= published_points(table), table
    for spec, shown in specs("quick", "figures"):
        assert min(Counter(cell[0] for cell in shown).values()) >= 2, spec.name


def test_the_whole_profiles_follow_the_dissertations_method():
    def settings(profile):
        experiments = shipped(profile).values()
        return {(e.runs, e.seed, entry.time_limit) for e in experiments for entry in e.solvers}

    assert settings("full") == {(10, 0, 1800)}
    ((runs, seed, limit),) = settings("standard")
    assert (runs, seed) == (10, 0)
    assert limit < 60
    assert not any(entry.skip_harder for e in shipped("full").values() for entry in e.solvers)


def test_each_label_of_branch_and_cut_stands_for_the_dissertations_variant():
    entries = [entry for experiment in shipped("full").values() for entry in experiment.solvers]
    defaults = {name: option.default for name, option in declared_options(branch_and_cut).items()}
    keys = {}
    for entry in (entry for entry in entries if entry.algorithm == "branch-and-cut"):
        options = {name: entry.options.get(name, defaults[name]) for name in BRANCH_AND_CUT}
        options["heuristics"] = list(options["heuristics"])
        assert options == BRANCH_AND_CUT | VARIANTS[entry.label], entry.label
        keys[entry.label] = entry.key
    assert keys["plain"] == keys["no-heuristic"]
    assert keys["glpk"] == keys["heuristics+elimination"] != keys["cplex"]


def test_the_fast_solvers_get_every_cell_that_was_left_open():
    ranges = published_values().query("relation == 'range'")
    points = {(point.n, point.alphabet) for point in shipped("standard")["open-ranges"].points}
    assert points == set(zip(ranges.n, ranges.alphabet, strict=True))
    curve = {(point.n, point.alphabet) for point in shipped("standard")["open-curve"].points}
    assert curve == published_points("C.1/n1000")


@pytest.mark.parametrize(
    ("name", "experiments"),
    [
        ("C.5/n512", {"C.5-n512"}),
        ("5.3", {"C.3-half", "C.3-n256"}),
        ("6.3-memory-from-20", {"C.9-alphabet20", "C.9-alphabet25"}),
    ],
)
def test_one_table_section_or_figure_can_be_asked_for(name, experiments):
    assert {experiment.name for experiment in load_experiments([name], Choices())} == experiments
