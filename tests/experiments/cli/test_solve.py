import _thread
import io
import json
import sys
import time
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import rflcs
from annotations import gff
from oracles import random_pairs, rflcs_length
from rflcs.outcome import feasible, stopped
from rflcs.registry import Solver
from rflcs_experiments.cli import main

FILES = {
    "circles.txt": ">one\n1 2 3 4 5 6 )\n>two\n4 5 6 1 2 3 )\n",
    "viruses.gff": gff("v CDS 9 20 ID=v2\nv CDS 1 8 ID=v1\nw CDS 1 8 ID=w1\nw CDS 9 20 ID=w2"),
    "families.tsv": "v1\tF\nv2\tG\nw1\tG\nw2\tF\n",
    "filled.txt": "3 2\nABCAB\nCB\nAA\n",
    "inverted.txt": ">one\na b c d e f g $\n>two\n-g -f c d e -b -a $\n",
    "three.fa": ">cat\nABCD\n>dog\nDCBA\n>fox\nABBD\n",
    "human.dcj": "h1 10 1 1\nh2 -20 1 1\nh3 30 X 1\n",
    "mouse.dcj": "m1 -30 1 1\nm2 20 2 1\nm3 10 2 1\n",
}


@pytest.fixture(autouse=True)
def _folder_of_samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content)


@pytest.fixture
def solve(capsys):
    """Standard output of a command that ends with `status` and writes no other text."""

    def run(command, status=0):
        assert main(["solve", *command.split()]) == status
        out, err = capsys.readouterr()
        assert err == ""
        return json.loads(out) if "--json" in command else out

    return run


@pytest.fixture
def register(monkeypatch):
    """Make a function the solver "spy"."""

    def add(function):
        entry = Solver("spy", "", "", exact=False)
        vars(entry)["function"] = function
        monkeypatch.setitem(rflcs.registry._BY_NAME, "spy", entry)

    return add


def test_text_shows_symbols_positions_ids_and_how_the_input_was_read(solve):
    lines = solve("human.dcj mouse.dcj --as-given --try-reverse").splitlines()
    assert lines[1].split() == ["10", "1", "1", "h1", "3", "2", "m3"]
    assert "x: human from human.dcj, read as gene-table: 3 genes on 2 chromosomes" in lines
    assert lines[-3:] == [
        "direction: reversed (forward 1, y reversed 3)",
        "subsequence: 10 20 30",
        "length: 3, proved optimal",
    ]


def test_json_has_the_fields_of_the_result_and_the_gene_ids(solve):
    printed = solve("human.dcj mouse.dcj --chromosomes X --second-chromosomes 1 --json")
    expected = rflcs.solve(["30"], ["30"]).to_dict()
    for field in expected.keys() - {"seconds"}:
        assert printed[field] == expected[field]
    assert (printed["x"]["matched_ids"], printed["y"]["matched_ids"]) == (["h3"], ["m1"])


def test_trying_the_reverse_finds_the_better_way_at_the_original_positions(solve):
    for x, y in random_pairs(25):
        if not x or not y:
            continue
        x, y = ("".join("abcdefghij"[symbol] for symbol in sequence) for sequence in (x, y))
        printed = solve(f"--literal {x} {y} --try-reverse --json")
        forward, backward = rflcs_length(x, y), rflcs_length(x, y[::-1])
        assert (printed["length"], printed["status"]) == (max(forward, backward), "optimal")
        assert printed["direction"] == ("reversed" if backward > forward else "forward")
        assert "".join(y[j] for _, j in printed["matches"]) == printed["subsequence"]


def test_one_proved_direction_does_not_prove_both(solve, register):
    register(lambda pair, budget: feasible(np.empty((0, 2), int), int(pair.y[0] != 0)))
    printed = solve("--literal ab ab --try-reverse --solver spy --json")
    assert printed["directions"]["forward"] == {"length": 0, "upper_bound": 0}
    assert (printed["status"], printed["upper_bound"]) == ("feasible", 1)


@pytest.mark.parametrize("argument", ["", "-"])
def test_reads_standard_input(solve, monkeypatch, argument):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"ab cd ef\nab ef\n")))
    assert solve(f"{argument} --json")["subsequence"] == ["ab", "ef"]


def test_a_symbol_outside_the_locale_is_escaped(monkeypatch):
    written = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written, "ascii", "surrogateescape"))
    assert main(["solve", "--literal", "aé", "aé"]) == 0
    assert rb"subsequence: a\xe9" in written.getvalue()


def test_all_pairs_gives_each_optimum_and_a_heat_map(solve):
    printed = solve("three.fa --all-pairs --json --plot map.svg")
    sequences = ["ABCD", "DCBA", "ABBD"]
    for (i, x), (j, y) in product(enumerate(sequences), repeat=2):
        assert printed["lengths"][i][j] == printed["upper_bounds"][i][j] == rflcs_length(x, y)
        assert printed["similarity"][i][j] == rflcs_length(x, y) / min(len(set(x)), len(set(y)))
    assert "fox" in Path("map.svg").read_text()
    assert "1 4 4r 3" in " ".join(solve("three.fa --all-pairs --try-reverse").split())


def test_a_circle_is_cut_where_the_output_says_or_rotated(solve):
    cut = solve("circles.txt --as-given")
    assert "circular, cut where the file starts it: before '4'" in cut
    assert cut.endswith("length: 3, proved optimal\n")
    assert "rotation: y from position 4 (1), the best of all" in solve("circles.txt")
    printed = solve("circles.txt --circular --json")
    assert (printed["length"], printed["status"], printed["y"]["starts"]) == (6, "optimal", [3])


def test_all_pairs_of_an_annotation_says_once_what_was_taken_as_a_gene(solve):
    text = solve("viruses.gff --families families.tsv --features CDS --all-pairs --try-reverse")
    assert text.count("taken as genes, by position: 2 CDS features") == 1
    assert "1 2 2r" in " ".join(text.split())


def test_genomes_state_their_arrangement_and_their_shared_families(solve):
    lines = solve("human.dcj mouse.dcj --plot dots.svg").splitlines()
    assert "shared families: 3 of 3 in x, and of 3 in y" in lines
    assert lines[-1] == "length: 3, proved optimal for this arrangement"
    printed = solve("human.dcj mouse.dcj --json")
    x, y = (printed[side]["arrangement"] for side in "xy")
    assert [[c["chromosome"] for c in own] for own in (x, y)] == [["1", "X"], ["2", "1"]]
    assert x[0]["reversed"] != y[0]["reversed"]
    assert sorted(printed["matches"]) == [[0, 2], [1, 1], [2, 0]]
    assert "mouse, arranged" in Path("dots.svg").read_text()
    assert solve("human.dcj mouse.dcj --as-given --json")["length"] == 1
    joined = solve("human.dcj mouse.dcj --chromosomes X,1 --second-chromosomes 1,2 --json")
    assert joined["length"] == 2


@pytest.mark.parametrize(
    ("given", "verdict"),
    [
        ("human.dcj mouse.dcj", "y: 2"),
        ("circles.txt", "y: forward from position 4 (1)\nproved: the optimum is 6"),
        ("inverted.txt --strands --pick 2 1", "y: reversed\nproved: the optimum is 4"),
        ("circles.txt --as-given", "proved: the optimum is 3"),
        ("--literal abc cba --try-reverse", "y: reversed\nproved: the optimum is 3"),
        ("--literal ab ba --required ab", "proved: there is no solution"),
        ("filled.txt --format filled", "proved: the optimum is 4"),
    ],
)
def test_a_certificate_says_which_arrangement_it_proves(solve, capsys, given, verdict):
    solve(f"{given} --certificate proof")
    assert main(["check", *given.split(), "--certificate", "proof"]) == 0
    assert verdict in capsys.readouterr().out
    assert main(["check", "inverted.txt", "--certificate", "proof"]) == 1


@pytest.mark.parametrize(
    ("flags", "subsequence"),
    [
        ("aabb aabb --at-most 2", "aabb"),
        ("aabb aabb --at-most inf", "aabb"),
        ("aabb aabb --at-most a=2,b=0", "aa"),
        ("abcd bcda --required a", "a"),
        ("abcda abcda --containing da", "bcda"),
        ("abc b --fill a,c", "abc"),
        ("ab ba --required a,b", None),
        ("10,20,30 20,30,10 --required 10", ["10"]),
    ],
)
def test_flags_state_the_problem(solve, flags, subsequence):
    assert solve(f"--literal {flags} --json")["subsequence"] == subsequence
    ending = "proved optimal\n" if subsequence else "proved infeasible\n"
    assert solve(f"--literal {flags} --plot dots.svg").endswith(ending)


def test_reversals_are_named_by_their_genes_and_counted_from_none(solve):
    text = solve("inverted.txt --reversals 2 --strands --plot dots.svg")
    assert (
        "reversals length 0 4 1 7 2 7 reversed in y: e (position 5) to c (position 3)"
        in " ".join(text.split())
    )
    assert "e – c" in Path("dots.svg").read_text()
    printed = solve("inverted.txt --reversals 2 --strands --json")
    assert (printed["direction"], printed["reversed_genes"]) == ("reversed", [["e", "c"]])


def test_the_matrix_is_written_as_csv_with_names_as_text(solve):
    Path("named.fa").write_text(">=1+1\nABCD\n>b,c\nABDC\n")
    solve("named.fa --all-pairs --csv matrix.csv")
    assert Path("matrix.csv").read_text() == ',\'=1+1,"b,c"\n\'=1+1,1.0,0.75\n"b,c",0.75,1.0\n'


def test_plots_the_picked_pair(solve):
    assert "subsequence: ABD" in solve("three.fa --pick fox 1 --plot dots.png")
    assert Path("dots.png").read_bytes().startswith(b"\x89PNG")


def test_flags_reach_the_solver(solve, register):
    def spy(pair, budget, *, threads: int = 1, step_size: float = 1.0):
        seen = [threads, step_size, budget.seed, budget.time_limit, budget.memory_bytes]
        return feasible(np.empty((0, 2), int), seen=seen)

    register(spy)
    flags = "--threads 3 --option step-size=.5 --seed 7 --time-limit 90 --memory-limit 2"
    printed = solve(f"--literal a a --solver spy --json {flags}")
    assert printed["stats"]["seen"] == [3, 0.5, 7, pytest.approx(90, abs=20), 2 * 2**20]


def press_control_c(pair, budget):
    _thread.interrupt_main()
    while not budget.expired():
        time.sleep(0.01)
    return stopped(np.array([[0, list(pair.y).index(pair.x[0])]]))


def test_control_c_prints_the_best_so_far(solve, register):
    register(press_control_c)
    text = solve("--literal abc cab --solver spy --try-reverse", status=130)
    assert ", interrupted" in text
    assert text.endswith("subsequence: a\nlength: 1, not proved; the optimum is at most 3\n")
    printed = solve("three.fa --all-pairs --solver spy --json", status=130)
    assert (printed["lengths"][0], printed["interrupted"]) == ([4, 1, None], True)


def test_a_terminal_sees_the_bounds_on_standard_error_only(solve, register, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)

    def wait_to_be_seen(pair, budget):
        budget.report(1, 2)
        while "upper bound" not in terminal.getvalue() and not budget.expired():
            time.sleep(0.01)
        return feasible(np.array([[0, 0]]))

    register(wait_to_be_seen)
    assert solve("--literal ab ab --solver spy --time-limit 60 --json")["length"] == 1
    assert "length 1, upper bound 2" in terminal.getvalue()
    assert terminal.getvalue().endswith("  \r")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("three.fa", "--pick A B, or use --all-pairs"),
        ("missing.fa", "cannot read missing.fa"),
        ("caadbd abacdad", "add --literal"),
        ("--literal abc", "exactly two"),
        ("--literal a b --format fasta", "not as fasta"),
        ("three.fa human.dcj mouse.dcj", "one file or two"),
        ("- -", "only once"),
        ("human.dcj --all-pairs", "2 to 1,000 sequences"),
        ("--literal a b --solver gredy", "did you mean 'greedy'"),
        ("--literal a b --option threads", "NAME=VALUE"),
        ("--literal a b --solver greedy --threads 2", "one thread"),
        ("--literal a b --time-limit -1", "at least 0"),
        ("--literal a b --plot three.fa", "ends in .png"),
        ("human.dcj mouse.dcj --certificate ./mouse.dcj", "it is an input"),
        ("human.dcj mouse.dcj --certificate proof --reversals 1", "no certificates for reversals"),
        ("human.dcj mouse.dcj --csv matrix.csv", "the matrix of --all-pairs"),
        ("--literal ab ab --at-most -1", "a whole number from 0"),
        ("--literal ab ab --at-most a=1,2", "SYMBOL=N once for each"),
        ("--literal ab ab --fill a --containing b", "fill does not combine with containing"),
        ("--literal ab ab --at-most 2 --solver greedy", "does not take at_most; use auto"),
        ("--literal ab ab --reversals 1 --required a", "do not combine with required"),
        ("--literal ab ab --strands", "has no strands"),
        ("filled.txt --fill A", "has its own multiset"),
        ("three.fa --all-pairs --required A", "covers one pair"),
        ("three.fa --certificate proof --all-pairs", "covers one pair"),
        ("--literal a b --families families.tsv", "not for --literal"),
        ("--literal a b --plot no/dots.png", "no folder"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(capsys, command, cause):
    assert main(["solve", *command.split()]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err
