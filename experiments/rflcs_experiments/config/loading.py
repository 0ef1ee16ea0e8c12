"""The experiments that a caller names: mappings, files, folders, and the shipped configs."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from rflcs import InputError
from rflcs.errors import unknown_name
from rflcs_experiments.config.document import document_of, error_at, read_documents
from rflcs_experiments.config.presentation import add_figures_and_tables
from rflcs_experiments.config.profiles import apply_profile, profiles_in
from rflcs_experiments.config.resolve import Choices, Draft, Resolved, Source, check_size, resolve
from rflcs_experiments.config.schema import as_list
from rflcs_experiments.config.variation import PointFilter, solver_names, with_solvers
from rflcs_experiments.record.experiment import MAX_PLANNED_RUNS, Experiment

Config: TypeAlias = Mapping[str, Any] | str | os.PathLike[str] | Source


def load_experiments(configs: Sequence[Config], choices: Choices) -> list[Experiment]:
    """Read configs and resolve them. Nothing is written, and none of a user's code is run.

    Args:
        configs: Mappings, paths and shipped names. With none, the dissertation's configs.
        choices: The profile, and what overrides it.

    Returns:
        Their experiments, in the order given. One that is named twice counts once, and one of
        which the choices leave nothing is left out.

    Raises:
        InputError: A config is not found or has a mistake, or there are too many runs.
    """
    sources = _distinct_sources(configs or _shipped_sources("thesis"))
    drafts = _drafts(sources, choices)
    check_size(drafts)
    resolved = _resolve_all(drafts, choices)
    for own in resolved.values():
        add_figures_and_tables(own, resolved)
    experiments = [own.experiment for own in resolved.values()]
    total = sum(experiment.planned_runs for experiment in experiments)
    if total > MAX_PLANNED_RUNS:
        raise InputError(f"the plan has {total:,} runs; the most is {MAX_PLANNED_RUNS:,}")
    return experiments


def _distinct_sources(configs: Sequence[Config]) -> list[Source]:
    sources: dict[str, Source] = {}
    for source in _sources(configs):
        first = sources.setdefault(source.name, source)
        if first.document != source.document:
            message = f"the experiment at {first.document.place} is also named {source.name!r}"
            raise error_at(message, source.document, "name")
    return list(sources.values())


def _drafts(sources: list[Source], choices: Choices) -> list[Draft]:
    """Each config under the chosen profile, and then under each other one that it declares."""
    documents = []
    known_names: set[str] = set()
    for source in sources:
        for profile in dict.fromkeys([choices.profile, *profiles_in(source.document)]):
            document = apply_profile(source.document, profile)
            documents.append((source, profile, document))
            known_names |= solver_names(document)
    drafts = []
    for source, profile, document in documents:
        if choices.solvers:
            document = with_solvers(document, choices.solvers, known_names)
            if not document["solvers"]:
                continue
        drafts.append(Draft(source, document, profile, choices))
    return drafts


def _resolve_all(drafts: list[Draft], choices: Choices) -> dict[str, Resolved]:
    wanted = PointFilter(choices.where)
    resolved = {}
    for draft in drafts:
        if not draft.is_chosen:
            continue
        others = [other for other in drafts if other.source is draft.source and other is not draft]
        if found := resolve(draft, others, wanted):
            resolved[draft.source.name] = found
    if not resolved and choices.where:
        raise InputError(wanted.why_nothing_is_left())
    if not resolved:
        raise InputError(f"--solvers: these have no points under the profile {choices.profile}")
    return resolved


def _sources(configs: Sequence[Config]) -> Iterable[Source]:
    for index, config in enumerate(configs):
        if isinstance(config, Mapping):
            place, name = "config", "experiment"
            if len(configs) > 1:
                place += f"[{index}]"
                name += f"-{index + 1}"
            yield Source(document_of(config, place), name, Path(), _running_script())
        elif isinstance(config, Source):
            yield config
        elif isinstance(config, str | os.PathLike):
            yield from _named_sources(os.fspath(config))
        else:
            raise InputError(f"a config is a mapping, a path or a name, not {repr(config)[:60]}")


def _running_script() -> Path | None:
    """The user's script, which stands for the file of a config that is given as a mapping.

    A notebook has none, and nor has a module that was started with `python -m`.
    """
    main = sys.modules["__main__"]
    if getattr(main, "__spec__", None) is not None:
        return None
    script = getattr(main, "__file__", "")
    return Path(script) if script.endswith(".py") else None


def _named_sources(name: str) -> list[Source]:
    """The experiments at a path, or else the shipped ones of that name."""
    path = Path(name)
    if not path.exists():
        return _shipped_sources(name)
    if path.is_dir() and not any(path.glob("*.y*ml")):
        with suppress(InputError):
            return _shipped_sources(name)  # a folder of results may be named after its config
    if path.is_dir():
        return _sources_in_folder(path)
    return _sources_in_file(path)


def _shipped_folder() -> Path:
    """A wheel has the configs inside the package, and a checkout at its top."""
    package = Path(__file__).parents[1]
    in_wheel = package / "configs"
    in_checkout = package.parents[1] / "configs"
    return in_wheel if in_wheel.is_dir() else in_checkout


def _sources_in_folder(folder: Path) -> list[Source]:
    files = sorted(file for file in folder.iterdir() if file.suffix in (".yaml", ".yml"))
    if not files:
        raise InputError(f"the folder {folder} holds no .yaml file")
    sources = []
    for file in files:
        sources += _sources_in_file(file)
    return sources


def _sources_in_file(path: Path) -> list[Source]:
    documents = read_documents(path)
    sources = []
    for number, document in enumerate(documents, 1):
        default_name = path.stem if len(documents) == 1 else f"{path.stem}-{number}"
        sources.append(Source(document, default_name, path.parent, path))
    return sources


def _shipped_sources(name: str) -> list[Source]:
    """The shipped experiments of a config, an experiment, a section, a table or a figure."""
    wanted = name.lower().removesuffix(".yaml").rstrip("/")
    known_names = set()
    needed = set()
    for path, source in _shipped():
        for known, experiments in _names_of(path, source):
            known_names.add(known)
            if _is_within(known.lower(), wanted):
                needed.update(experiments)
    if not needed:
        raise InputError(f"no such file, and {unknown_name('shipped config', name, known_names)}")
    return [source for _, source in _shipped() if source.name in needed]


def _is_within(name: str, wanted: str) -> bool:
    """Whether a name is the wanted one or a part of it, as 5.6 is of 5, and C.5/n512 of C.5."""
    return name == wanted or name.startswith((f"{wanted}/", f"{wanted}."))


@cache
def _shipped() -> list[tuple[Path, Source]]:
    """Every shipped experiment, after its file."""
    shipped = []
    for path in sorted(_shipped_folder().rglob("*.yaml")):
        shipped += [(path, source._replace(is_shipped=True)) for source in _sources_in_file(path)]
    return shipped


def _names_of(path: Path, source: Source) -> Iterator[tuple[str, list[str]]]:
    """Each name that the source answers to, and the experiments that it then takes."""
    relative = path.relative_to(_shipped_folder()).with_suffix("").as_posix()
    for name in (relative, path.stem, source.name):
        yield name, [source.name]
    figures = as_list(source.document.get("figures") or [])
    tables = as_list(source.document.get("tables") or [])
    for spec in figures + tables:
        drawn_on = as_list(spec.get("experiments") or [])
        for key in ("name", "section", "published"):
            if spec.get(key):
                yield spec[key], [source.name, *drawn_on]
