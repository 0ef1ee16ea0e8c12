import errno
import tempfile

import pytest

from rflcs import InputError
from rflcs_experiments.record.history import encode_line, read_history
from rflcs_experiments.record.store import Store, StoreError

SESSION = {"format": 1, "session": {}}


def run(number):
    return {"solver": "greedy", "point": "uniform/8/2", "seed": 0, "run": number, "status": "error"}


def stored_numbers(folder):
    return [key.run for key in read_history(folder).runs]


@pytest.mark.parametrize(("cut", "kept"), [(10, [0, 2]), (1, [0, 1, 2])])
def test_a_line_cut_short_spoils_no_other(tmp_path, capsys, cut, kept):
    content = b"".join(map(encode_line, [SESSION, run(0), run(1)]))
    (tmp_path / "runs.jsonl").write_bytes(content[:-cut])
    with Store(tmp_path) as store:
        store.append(run(2))
    assert stored_numbers(tmp_path) == kept
    assert capsys.readouterr().err == ""
    assert [path.name for path in tmp_path.iterdir()] == ["runs.jsonl"]


def test_a_damaged_line_is_named_and_passed_over(tmp_path, capsys):
    (tmp_path / "runs.jsonl").write_bytes(encode_line(SESSION) + b"\xff{\n" + encode_line(run(4)))
    assert stored_numbers(tmp_path) == [4]
    assert "from line 2" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"format":9,"new":1}\n', "has format 9.*upgrade"),
        *((text, "is not a record") for text in (b'{"a":1}\nb', b"my notes", b'{"output":1}\n')),
    ],
)
def test_a_file_that_is_not_ours_to_extend_is_left_alone(tmp_path, content, cause):
    (tmp_path / "runs.jsonl").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        Store(tmp_path)
    assert (tmp_path / "runs.jsonl").read_bytes() == content


def test_the_reserve_saves_the_run_that_finds_the_disk_full(tmp_path, monkeypatch):
    write, make, reserves = Store._write, tempfile.TemporaryFile, []

    def remembered(**keys):
        reserves.append(make(**keys))
        return reserves[-1]

    def write_if_there_is_room(store, content):
        if not reserves[0].closed:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(store, content)

    monkeypatch.setattr(tempfile, "TemporaryFile", remembered)
    monkeypatch.setattr(Store, "_write", write_if_there_is_room)
    with Store(tmp_path) as store, pytest.raises(StoreError, match="No space left"):
        store.append(run(0))
    assert stored_numbers(tmp_path) == [0]


def test_a_record_cut_in_its_first_line_starts_again_and_spares_other_files(tmp_path):
    (tmp_path / "runs.jsonl").write_bytes(encode_line(SESSION)[:-3])
    (tmp_path / ".reserve").write_text("mine")
    with Store(tmp_path) as store:
        store.append(SESSION)
    assert (tmp_path / "runs.jsonl").read_bytes() == encode_line(SESSION)
    assert (tmp_path / ".reserve").read_text() == "mine"
