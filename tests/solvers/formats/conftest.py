from pathlib import Path

import pytest

import rflcs


@pytest.fixture
def read(tmp_path):
    """`read_instance` on files a.txt and b.txt with these contents."""

    def read_contents(*contents, **options):
        paths = [tmp_path / name for name in ("a.txt", "b.txt")[: len(contents)]]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return rflcs.read_instance(*paths, **options)

    return read_contents


@pytest.fixture
def orders(tmp_path, monkeypatch):
    """Each genome's symbols by its name, from files that are given as `name=content`."""
    monkeypatch.chdir(tmp_path)

    def read_files(families=None, features=None, **contents):
        for name, content in {**contents, "families": families or ""}.items():
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        records = rflcs.read_sequences(
            *contents, families=families and "families", features=features
        )
        read_files.sources = [record.source for record in records]
        return {record.source.name: " ".join(record) for record in records}

    return read_files
