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
