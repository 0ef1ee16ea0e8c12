"""The shipped configs make every figure and table of the dissertation."""

from collections import Counter
from functools import cache

import pytest

from rflcs.options import declared_options
from rflcs.polyhedral.branch_and_cut import branch_and_cut
from rflcs_experiments.config.loading import load_experiments
from rflcs_experiments.config.resolve import Choices
from rflcs_experiments.record.experiment import PROFILES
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
    "odd_cycle_search": "fractional",
}
PLAIN = {"heuristics": [], "elimination": False}
VARIANTS = {
    "heuristics+elimination": {},
    "heuristics": {"elimination": False},
    "all-but-rr-lcs": {"elimination": False},
    "all": {"heuristics": ["rr-lcs", *BRANCH_AND_CUT["heuristics"]], "elimination": False},
    "plain": PLAIN,
    "no-heuristic": PLAIN,
    "plain-dp-separation": PLAIN | {"separation": "dp-brute-force"},
    "plain+odd-cycles": PLAIN | {"odd_cycles": True, "odd_cycle_search": "all"},
    "glpk": {},
    "cplex": {},
    "scip (ours)": {},
} | {name: PLAIN | {"heuristics": [name]} for name in ("rr-lcs", "lcs-rr", "greedy", "match-bound")}


@cache
def shipped(profile):
    return {experiment.name: experiment for experiment in load_experiments([], Choices(profile))}


def specs(profile, kind):
    """Each figure or table, with the (label, n, alphabet) that it shows."""
    model = {"figures": FigureSpec, "tables": TableSpec}[kind]
    for experiment in shipped(profile).values():
        for spec in map(model.model_validate, getattr(experiment, kind)):
            spec = spec.model_copy(update={"experiments": spec.experiments or [experiment.name]})
            sources = [shipped(profile)[name] for name in spec.experiments]
            yield spec, {cell for source in sources for cell in cells(source, spec)}


def cells(experiment, spec):
    for entry in experiment.solvers:
        for point in map(experiment.points.__getitem__, entry.points):
            if not spec.solvers or entry.label in spec.solvers:
                yield entry.label, point.n, point.alphabet


def published_points(table):
    return set(published_values(table)[["n", "alphabet"]].itertuples(index=False, name=None))


@pytest.mark.parametrize("profile", ["standard", "reference", "full"])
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


@pytest.mark.parametrize("profile", PROFILES)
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


@pytest.mark.parametrize("profile", PROFILES)
def test_no_figure_or_table_mixes_limits(profile):
    for spec, _ in (*specs(profile, "figures"), *specs(profile, "tables")):
        sources = [shipped(profile)[name] for name in spec.experiments]
        limits = {(entry.time_limit, e.memory_limit) for e in sources for entry in e.solvers}
        assert len(limits) == 1, spec.name


def test_the_reference_profile_has_its_documented_limits_and_runs():
    limits = {"A.1": 120, "C.5": 120, "C.10": 120, "open-ranges": 1800}
    runs = {"A.1-n200": 50, "C.1-eighth": 100, "C.11-half": 30}
    runs |= {f"C.9-alphabet{a}": 30 for a in (5, 10, 15, 20)}
    for name, experiment in shipped("reference").items():
        assert experiment.time_limit == limits.get(name, limits.get(name.split("-")[0], 30)), name
        assert experiment.runs == (100 if name.endswith("-cheap") else runs.get(name, 10)), name
        skips = [
            [e.skip_harder for e in one.solvers] for one in (experiment, shipped("standard")[name])
        ]
        assert skips[0] == skips[1], name


@pytest.mark.parametrize("profile", PROFILES)
def test_the_cheap_points_are_some_of_their_table_with_all_its_solvers(profile):
    cheap = [e for name, e in shipped(profile).items() if name.endswith("-cheap")]
    assert len(cheap) == 3
    for experiment in cheap:
        whole = shipped(profile)[experiment.name.removesuffix("-cheap")]
        assert {point.key for point in experiment.points} <= {point.key for point in whole.points}
        assert [(e.label, e.key) for e in experiment.solvers] == [
            (e.label, e.key) for e in whole.solvers
        ]


def test_linear_growth_is_a_straight_line_in_the_figures_of_6_3():
    figures = [spec for spec, _ in specs("reference", "figures") if spec.section == "6.3"]
    assert {(spec.log_x, spec.log_y) for spec in figures} == {(True, True)}


def test_ties_are_random_in_c1_and_its_tables_say_so():
    tables = [spec for spec, _ in specs("reference", "tables") if spec.section == "4.4"]
    assert len(tables) == 4
    for spec in tables:
        options = {e.label: e.options for e in shipped("reference")[spec.name].solvers}
        assert options["match-bound-simple"] == {"ties": "random"}
        assert "ties at random" in spec.caption


def test_each_figure_of_appendix_b_has_three_solvers():
    for spec, _ in specs("reference", "figures"):
        if spec.section == "B":
            backends = {
                e.label: e.options.get("backend")
                for e in shipped("reference")[spec.experiments[0]].solvers
            }
            assert backends == {"cplex": "cplex", "glpk": None, "scip (ours)": "scip"}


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
    points = {(point.n, point.alphabet) for point in shipped("reference")["open-ranges"].points}
    assert points == set(zip(ranges.n, ranges.alphabet, strict=True))
    curve = {(point.n, point.alphabet) for point in shipped("standard")["open-curve"].points}
    assert curve == published_points("C.1/n1000")


@pytest.mark.parametrize(
    ("name", "experiments"),
    [
        ("C.5/n512", {"C.5-n512"}),
        ("5.3", {"C.3-half", "C.3-half-cheap", "C.3-n256", "C.3-n256-cheap"}),
        ("6.3-memory-from-20", {"C.9-alphabet20", "C.9-alphabet25"}),
    ],
)
def test_one_table_section_or_figure_can_be_asked_for(name, experiments):
    assert {experiment.name for experiment in load_experiments([name], Choices())} == experiments


def test_the_reference_profile_gives_1800_s_to_just_the_cells_that_the_dissertation_finished():
    times = published_values().query("metric == 'seconds' and relation == '='")
    for name, experiment in shipped("reference").items():
        own = times[times.table.str.replace("/", "-") == name]
        finished = set(zip(own.series, own.n, own.alphabet, strict=True))
        for run in experiment.planned() if finished else ():
            cell = (run.entry.label, run.point.n, run.point.alphabet)
            assert run.limits.seconds == (1800 if cell in finished else experiment.time_limit)
    assert shipped("reference")["C.5-n512"].solvers[0].point_limits == dict.fromkeys(
        range(1, 8), 1800
    )
