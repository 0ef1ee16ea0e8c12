import pytest

from rflcs import InputError, generate
from rflcs_experiments.config.loading import load_experiments
from rflcs_experiments.config.resolve import Choices
from rflcs_experiments.record.experiment import PROFILES

CONFIG = """\
name: sweep
runs: 4
time_limit: 2 min
instances:
  n: [1e2, 200]
  alphabet: n/2
solvers:
  - GREEDY
  - {solver: lcs-rr, label: off}
"""


def sizes(experiment, entry):
    return [(experiment.points[i].n, experiment.points[i].alphabet) for i in entry.points]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(experiments_of, encoding, newline):
    (experiment,) = experiments_of(f"title: É\n{CONFIG}".replace("\n", newline).encode(encoding))
    assert (experiment.title, experiment.time_limit, experiment.planned_runs) == ("É", 120, 16)
    assert [entry.label for entry in experiment.solvers] == ["greedy", "off"]
    assert sizes(experiment, experiment.solvers[0]) == [(100, 50), (200, 100)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("runs", "run", "2: unknown key 'run'; did you mean 'runs'"),
        ("solvers", "solver", "7: unknown key 'solver'; did you mean 'solvers'"),
        ("alphabet", "alfabet", "6: unknown key 'alfabet'; did you mean 'alphabet'"),
        ("GREEDY", "gredy", "8: unknown solver 'gredy'; did you mean 'greedy'"),
        ("label", "lable", "9: unknown lcs-rr option 'lable'; did you mean 'label'"),
        ("label: off", "label: greedy", "9: two solvers have the label 'greedy'"),
        ("time_limit: 2 min", "runs: 5", "3: the key 'runs' repeats that of line 2"),
        ("2 min", "-1", "3: time_limit: expected a time above zero"),
        ("runs: 4", "runs: 2.5", "2: runs: expected a whole number"),
        ("runs: 4", "runs: 1e6", "2: the plan has 4,000,000 runs"),
        ("1e2", "1e9", "5: n: a value must be from 0 to 100000000, not 1000000000"),
        ("1e2", "1,000", "5: 000 has a leading zero"),
        ("n/2", "m/2", "6: alphabet: expected a number"),
        ("  alphabet", "\talphabet", "6: YAML is indented with spaces"),
        ("200]", "200", "6: bad YAML"),
        ("  n:", "  generator: unifrom\n  n:", "5: unknown generator .* did you mean 'uniform'"),
        ("runs: 4", "profiles: {quik: {}}", "2: unknown profile 'quik'; did you mean 'quick'"),
        ("runs: 4", "profiles: {full: {instances: {k: 1}}}", "2: unknown key 'k'"),
        ("runs: 4", "figures: {name: a, logy: true}", "2: .* did you mean 'log_y'"),
        ("runs: 4", "tables: {name: a, solvers: gredy}", "2: .* did you mean 'greedy'"),
        ("runs: 4", "tables: {name: ../a}", "2: name: '../a' cannot name a file"),
        ("runs: 4", "runs: &loop [*loop]", "2: the config is too large"),
        (CONFIG, "- greedy", "1: expected keys"),
        (CONFIG, "# nothing", " the config is empty"),
    ],
)
def test_a_mistake_is_reported_with_its_line(experiments_of, old, new, message):
    with pytest.raises(InputError, match=rf"config\.yaml:{message}"):
        experiments_of(CONFIG.replace(old, new))


def test_two_experiments_cannot_share_a_name(experiments_of):
    with pytest.raises(InputError, match="also named 'sweep'"):
        experiments_of(f"{CONFIG}---\n{CONFIG}seed: 1")


def test_profiles_and_flags_override_in_turn(experiments_of):
    config = f"""{CONFIG}\
  - solver: rr-lcs
    instances: {{n: 1000}}
    profiles: {{quick: {{instances: {{n: 10}}}}}}
profiles:
  quick: {{runs: 3, instances: {{alphabet: 4}}}}
"""
    (standard,) = experiments_of(config)
    assert sizes(standard, standard.solvers[2]) == [(1000, 500)]
    (quick,) = experiments_of(config, profile="quick", time_limit=7)
    assert (quick.runs, quick.solvers[0].time_limit) == (3, 7)
    assert sizes(quick, quick.solvers[0]) == [(100, 4), (200, 4)]
    assert sizes(quick, quick.solvers[2]) == [(10, 4)]


def test_quick_cuts_down_a_config_that_declares_no_profiles(experiments_of):
    (quick,) = experiments_of(CONFIG, profile="quick")
    assert (quick.runs, quick.time_limit) == (2, 1)


def test_a_default_option_is_the_same_solver(experiments_of):
    (experiment,) = experiments_of(f"""{CONFIG}\
  - {{solver: branch-and-cut, label: spelt out, elimination: yes}}
  - branch-and-cut
  - {{solver: branch-and-cut, elimination: no}}
""")
    spelt_out, bare, changed = experiment.solvers[2:]
    assert spelt_out.key == bare.key != changed.key
    assert changed.label == "branch-and-cut elimination=false"


def test_repeats(experiments_of):
    config = "instances: {generator: repeats, alphabet: 8, reps: 3..4}\nsolvers: greedy"
    points = experiments_of(config)[0].points
    assert [(point.n, point.reps) for point in points] == [(16, 3), (20, 4)]
    assert (
        points[1].recipe.make(5, 1, {}).pair.y.tolist()
        == generate.repeats(8, 4, seed=5, run=1).y.tolist()
    )


def test_files(experiments_of, tmp_path):
    (tmp_path / "a10.txt").write_text("2 9\n3\n0 1 2\n3\n2 1 0\n")
    (tmp_path / "a2.txt").write_text("2 9\n3\n0 1 1\n3\n1 1 0\n")
    (tmp_path / "three.fa").write_text(">p\nACGT\n>q\nAC\n>r\nGGTAC\n")
    grids = "instances: [{files: 'a*.txt'}, {files: three.fa, pick: [q, r]}]\nsolvers: greedy"
    (experiment,) = experiments_of(grids)
    assert [
        (r.point.source, r.point.n, r.point.alphabet, r.number) for r in experiment.planned()
    ] == [
        ("a2.txt", 3, 9, 0),
        ("a10.txt", 3, 9, 1),
        ("three.fa", 5, 4, 0),
    ]
    with pytest.raises(InputError, match=r"config\.yaml:1: no file matches 'b\*\.txt'"):
        experiments_of(grids.replace("a*", "b*"))


@pytest.mark.parametrize(
    ("name", "selected"),
    [
        ("alphabet-sweep", ["alphabet-sweep"]),
        ("examples/alphabet-sweep.yaml", ["alphabet-sweep"]),
        ("c.11/N10000", ["C.11-n10000"]),
        ("C.11", ["C.11-half", "C.11-n10000"]),
        ("5.6-all-n", ["C.5-n512", "C.5-n1024", "C.5-n1536", "C.5-n2048"]),
    ],
)
def test_shipped_experiments_by_name(name, selected):
    assert [experiment.name for experiment in load_experiments([name], Choices())] == selected


def test_a_section_takes_its_own_experiments_alone():
    names = {experiment.name[:4] for experiment in load_experiments(["4.4"], Choices())}
    assert names == {"C.1-"}


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(InputError, match="did you mean 'alphabet-sweep'"):
        load_experiments(["alphabet-swep"], Choices())


@pytest.mark.parametrize("profile", PROFILES)
def test_the_shipped_examples_resolve(profile):
    assert len(load_experiments(["examples/irregular-grids"], Choices(profile))[0].solvers) == 3


@pytest.mark.parametrize("space", ["\N{NO-BREAK SPACE}", "\t"])
def test_quoted_text_keeps_its_spaces(experiments_of, tmp_path, space):
    (tmp_path / f"my{space}pair.txt").write_text("abc\ncab\n")
    config = f'instances:{space}{{files:{space}"my{space}pair.txt"}}\nsolvers:{space}greedy'
    assert experiments_of(config)[0].points[0].source == f"my{space}pair.txt"


LARGE = "{n: 1..300, alphabet: 1..300}"


@pytest.mark.parametrize(
    "text",
    [
        f"runs: 1\ninstances: []\nsolvers: [{f'{{solver: lcs, instances: {LARGE}}}, ' * 200}]",
        f"runs: 1\ninstances: {LARGE}\nsolvers: lcs\n---\n" * 200,
        "instances: {n: 1..300, alphabet: 2, at_most: 1..300, reversals: 0..9}\nsolvers: auto",
    ],
    ids=["solvers", "documents", "problems"],
)
def test_too_large_a_plan_is_refused_before_a_point_is_made(experiments_of, monkeypatch, text):
    monkeypatch.setattr("rflcs_experiments.config.instances.Point", None)
    with pytest.raises(InputError, match="may have"):
        experiments_of(text)


def test_the_limits_do_not_depend_on_what_the_tables_show(experiments_of):
    config = """\
published_time_limit: 1800
instances: {n: 512, alphabet: [64, 256]}
solvers: [{solver: branch-and-cut, label: LABEL}]
tables: [{name: times, published: C.5/n512}]
"""
    shipped = load_experiments(["C.5-n512"], Choices("reference"))[0]
    config = config.replace("LABEL", shipped.solvers[0].label)
    (shown,) = experiments_of(config)
    (hidden,) = experiments_of(config.replace(", published: C.5/n512", ""))
    assert shown.solvers[0].point_limits == hidden.solvers[0].point_limits == {1: 1800}
