"""`read_instance`: from files to an instance."""

from rflcs.errors import InputError
from rflcs.formats import benchmark
from rflcs.formats.document import Document
from rflcs.formats.loading import FilePath, load
from rflcs.instance import Instance


def read_instance(
    path: FilePath, second_path: FilePath | None = None, *, format: str | None = None
) -> Instance:
    """Read two sequences from one file, or one from each of two."""
    paths = [path] if second_path is None else [path, second_path]
    records = [record for p in paths for record in benchmark.read(Document.from_bytes(*load(p)))]
    if len(records) != 2:
        raise InputError(f"{path} holds {len(records)} sequences, not two")
    return Instance(records[0].symbols, records[1].symbols)
