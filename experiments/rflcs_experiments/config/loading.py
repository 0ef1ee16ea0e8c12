"""The experiments that a caller names."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from rflcs import InputError
from rflcs_experiments.config.declarations import check_names
from rflcs_experiments.config.located import Keys, mistake
from rflcs_experiments.config.mappings import document_of
from rflcs_experiments.config.profiles import under_profile
from rflcs_experiments.config.resolve import Choices, Source, resolve
from rflcs_experiments.config.shipped import shipped_folder, shipped_sources, sources_in
from rflcs_experiments.record.experiment import MAX_PLANNED_RUNS, Experiment

Config: TypeAlias = Mapping[str, Any] | str | os.PathLike[str]


def load_experiments(configs: Sequence[Config], choices: Choices) -> list[Experiment]:
    """Each is a mapping, a path or a shipped name. With none, the dissertation's."""
    sources: dict[str, Source] = {}
    for source in _sources(configs or [shipped_folder() / "thesis"]):
        first = sources.setdefault(source.name, source)
        if first.document != source.document:
            message = f"the experiment at {first.document.place} is also named {source.name!r}"
            raise mistake(message, source.document, "name")
    resolved = {name: resolve(source, choices) for name, source in sources.items()}
    names = {name: own for name, (_, own) in resolved.items()}
    for name, source in sources.items():
        check_names(under_profile(source.document, choices.profile), name, names)
    experiments = [experiment for experiment, _ in resolved.values()]
    total = sum(experiment.planned_runs for experiment in experiments)
    if total > MAX_PLANNED_RUNS:
        raise InputError(f"the plan has {total:,} runs; the most is {MAX_PLANNED_RUNS:,}")
    return experiments


def _sources(configs: Sequence[Config]) -> Iterable[Source]:
    for number, config in enumerate(configs):
        if isinstance(config, Mapping):
            alone = len(configs) == 1
            place = "config" if alone else f"config[{number}]"
            document = config if isinstance(config, Keys) else document_of(config, place)
            yield Source(document, "experiment" if alone else f"experiment-{number + 1}", Path())
        elif isinstance(config, str | os.PathLike):
            yield from _named_sources(os.fspath(config))
        else:
            raise InputError(f"a config is a mapping, a path or a name, not {repr(config)[:60]}")


def _named_sources(name: str) -> list[Source]:
    path = Path(name)
    if not path.exists():
        return shipped_sources(name)
    if path.is_dir() and not any(path.glob("*.y*ml")):
        try:
            return shipped_sources(name)  # a folder of results may be named after its config
        except InputError:
            pass
    return sources_in(path)
