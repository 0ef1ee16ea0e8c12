"""Genomes for which a wrong length was once called optimal, through the command line."""

import json
import shutil
from pathlib import Path

import pytest

from rflcs_experiments.cli import main

CASES = Path(__file__).parents[2] / "solvers" / "formats" / "genome_cases"
PROVED = "proved optimal"
ARRANGED = "proved optimal for this arrangement"


@pytest.fixture
def run(capsys, monkeypatch):
    """The output of a command in a case's folder."""

    def run_in(case, command, status=0):
        monkeypatch.chdir(CASES / case)
        assert main(command.split()) == status
        return "".join(capsys.readouterr())

    return run_in


@pytest.mark.parametrize(
    ("case", "arguments", "length", "verdict"),
    [
        ("strands", "pair.grimm --strands", 3, PROVED),
        ("reversals", "pair.grimm --reversals 2", 6, PROVED),
        ("long-inversion", "pair.grimm --reversals 1 --strands", 10, PROVED),
        ("ties", "str-low-a.gff str-low-b.gff --strands", 1, PROVED),
        ("ties", "str-high-a.gff str-high-b.gff --strands", 1, PROVED),
        ("anticodons", "a.gb b.gb", 5, PROVED),
        ("anticodons", "a.gb b.gb --required trnL-CAA,trnS-GCU", 5, PROVED),
        ("one-gene-twice", "a.gb a.gb", 4, PROVED),
        ("product-as-name", "a.gff3 b.gff3", 0, PROVED),
        ("trna-suffix", "a.gff3 b.gb", 4, PROVED),
        ("pair-lists", "p.bed q.bed --families pq.anchors", 4, PROVED),
        ("pair-lists", "p.bed q.bed --families qp.anchors", 4, PROVED),
        ("pair-lists", "p.bed q.bed --families pq.collinearity", 4, PROVED),
        ("grimm", "semicolons.txt", 5, ARRANGED),
        ("grimm", "comments.txt", 5, ARRANGED),
        ("grimm", "brackets.txt", 5, PROVED),
        ("gtf-note", "a.gtf b.gtf", 2, PROVED),
        ("bed-quote", "a.bed a.bed", 4, PROVED),
        ("embl-contig", "a.embl a.embl", 2, PROVED),
        ("partial-marks", "a.gff3 a.gff3", 3, PROVED),
    ],
)
def test_gives_the_right_length(run, case, arguments, length, verdict):
    assert run(case, f"solve {arguments}").endswith(f"length: {length}, {verdict}\n")


@pytest.mark.parametrize("file", ["draft.grimm", "two.grimm"])
def test_nothing_is_turned_for_no_gain(run, file):
    printed = json.loads(run("needless-turning", f"solve {file} --json"))
    assert printed["length"] == printed["shared_families"]
    assert printed["verdict"] == "optimal for this arrangement"
    assert not any(each["reversed"] for side in "xy" for each in printed[side]["arrangement"])


def test_two_species_in_one_file_get_advice_that_works(run):
    command = "solve pq.gff --families pairs.tsv"
    advice = "--pick 1 1 --chromosomes pa1,... --second-chromosomes qb1,..."
    assert advice in run("two-species-one-file", command, status=2)
    followed = run("two-species-one-file", f"{command} {advice.replace(',...', '')}")
    assert followed.endswith(f"length: 6, {PROVED}\n")


def test_files_of_one_name_are_called_by_their_folders(run, tmp_path):
    folders = [f"GCF_00000000{number}.1" for number in (1, 2, 3)]
    paths = " ".join(f"{folder}/genomic.gff" for folder in folders)
    assert "2: GCF_000000002.1 from" in run("same-file-names", f"solve {paths} --all-pairs")
    for folder in folders:  # further up, if the nearest are alike too
        shutil.copytree(CASES / "same-file-names" / folder, tmp_path / folder / "data")
    deeper = paths.replace("/", "/data/")
    printed = json.loads(run(tmp_path, f"solve {deeper} --all-pairs --json"))
    assert [sequence["name"] for sequence in printed["sequences"]] == folders


@pytest.mark.parametrize(
    ("case", "arguments", "optimum", "has_other_names"),
    [
        ("anticodons", "a.gb b.gb", 3, True),
        ("one-gene-twice", "a.gb a.gb", 6, True),
        ("product-as-name", "a.gff3 b.gff3 --chromosomes contig_1", 2, True),
        ("trna-suffix", "a.gff3 b.gb", 2, True),
        ("pair-lists", "p.bed q.bed --families qp.anchors", 2, True),
        ("ties", "str-low-a.gff str-low-b.gff", 2, False),
        ("segments", "a.gb b.gb", 3, False),
        ("spelling", "a.gb b.gb", 5, False),
    ],
)
def test_a_certificate_of_format_2_checks_and_says_if_it_has_other_names(
    run, tmp_path, case, arguments, optimum, has_other_names
):
    said = run(case, f"check {arguments} --certificate format-2.gz")
    assert f"proved: the optimum is {optimum}" in said
    assert ("as an earlier release named them" in said) == has_other_names

    today = json.loads(run(case, f"solve {arguments} --json --certificate {tmp_path / 'proof'}"))
    said = run(case, f"check {arguments} --certificate {tmp_path / 'proof'}")
    assert said.endswith(f"proved: the optimum is {today['length']} for this arrangement\n")
