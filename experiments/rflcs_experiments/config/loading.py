"""The experiments that a command line names."""

from collections.abc import Sequence
from pathlib import Path

from rflcs import InputError
from rflcs_experiments.config.located import mistake
from rflcs_experiments.config.resolve import Choices, Source, resolve
from rflcs_experiments.config.shipped import shipped_folder, shipped_sources, sources_in
from rflcs_experiments.record.experiment import MAX_PLANNED_RUNS, Experiment


def load_experiments(names: Sequence[str], choices: Choices) -> list[Experiment]:
    """Each name is a path or selects shipped experiments. With none, the dissertation's."""
    sources: dict[str, Source] = {}
    for name in names or [str(shipped_folder() / "thesis")]:
        for source in _sources(name):
            first = sources.setdefault(source.name, source)
            if first.document != source.document:
                message = f"the experiment at {first.document.place} is also named {source.name!r}"
                raise mistake(message, source.document, "name")
    experiments = [resolve(source, choices) for source in sources.values()]
    total = sum(experiment.planned_runs for experiment in experiments)
    if total > MAX_PLANNED_RUNS:
        raise InputError(f"the plan has {total:,} runs; the most is {MAX_PLANNED_RUNS:,}")
    return experiments


def _sources(name: str) -> list[Source]:
    path = Path(name)
    if not path.exists():
        return shipped_sources(name)
    if path.is_dir() and not any(path.glob("*.y*ml")):
        try:
            return shipped_sources(name)  # a folder of results may be named after its config
        except InputError:
            pass
    return sources_in(path)
