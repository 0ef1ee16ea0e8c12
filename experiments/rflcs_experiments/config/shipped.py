"""The configs that come with the package, and the names that select them."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import rflcs_experiments
from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.config.documents import read_documents
from rflcs_experiments.config.located import Keys
from rflcs_experiments.config.resolve import Source
from rflcs_experiments.config.schema import as_list


def shipped_folder() -> Path:
    package = Path(rflcs_experiments.__file__).parent
    return package / "configs" if (package / "configs").is_dir() else package.parents[1] / "configs"


def sources_in(path: Path) -> list[Source]:
    """The experiments of a file, or of all the YAML files in a folder."""
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if file.suffix in (".yaml", ".yml"))
        if not files:
            raise InputError(f"the folder {path} holds no .yaml file")
        return [source for file in files for source in sources_in(file)]
    documents = read_documents(path)
    return [
        Source(document, path.stem if len(documents) == 1 else f"{path.stem}-{number}", path.parent)
        for number, document in enumerate(documents, 1)
    ]


def shipped_sources(name: str) -> list[Source]:
    """The shipped experiments of a config, an experiment, a section, a table or a figure."""
    wanted, shipped = name.lower().removesuffix(".yaml").rstrip("/"), _shipped()
    needed = {
        experiment
        for names in shipped.values()
        for known, experiments in names
        if known.lower() == wanted or known.lower().startswith((f"{wanted}/", f"{wanted}."))
        for experiment in experiments
    }
    if not needed:
        known = {known for names in shipped.values() for known, _ in names}
        raise InputError(f"no such file, and {unknown_name('shipped config', name, known)}")
    return [source for path in shipped for source in sources_in(path) if source.name in needed]


@cache
def _shipped() -> dict[Path, list[tuple[str, list[str]]]]:
    return {
        path: [pair for source in sources_in(path) for pair in _names(path, source)]
        for path in sorted(shipped_folder().rglob("*.yaml"))
    }


def _names(path: Path, source: Source) -> Iterator[tuple[str, list[str]]]:
    """Each name that the source answers to, and the experiments that it then takes."""
    relative = path.relative_to(shipped_folder()).with_suffix("").as_posix()
    specs: list[Keys] = [
        spec for key in ("figures", "tables") for spec in as_list(source.document.get(key) or [])
    ]
    for name in (relative, path.stem, source.name):
        yield name, [source.name]
    for spec in specs:
        for key in ("name", "section", "published"):
            if spec.get(key):
                yield spec[key], [source.name, *as_list(spec.get("experiments") or [])]
