"""The items of `solvers` as mappings, one for each combination of the options that they vary."""

from collections.abc import Iterator
from itertools import product
from math import prod

from rflcs_experiments.config.axes import any_values
from rflcs_experiments.config.located import Keys, blamed_on, mapping_at, mistake, place_of
from rflcs_experiments.config.profiles import under_profile
from rflcs_experiments.config.schema import ClaimKeys, EntryKeys, as_list
from rflcs_experiments.record.columns import RESERVED

MAX_COMBINATIONS = 10_000


def solver_items(document: Keys, profile: str) -> Iterator[Keys]:
    """A bare name is short for `solver: NAME`, and a bare function for `python: FUNCTION`."""
    for index, item in enumerate(as_list(document["solvers"])):
        place = place_of(document, "solvers", index)
        if isinstance(item, str):
            yield from (_single(place, "solver", name) for name in item.split(","))
        elif callable(item):
            yield _single(place, "python", item)
        else:
            keys = mapping_at(document, "solvers", index, example="`solver: greedy`")
            yield from _combinations(under_profile(keys, profile))


def _single(place: str, key: str, value: object) -> Keys:
    keys = Keys(place)
    keys[key], keys.places[key] = value, place
    return keys


def _combinations(item: Keys) -> Iterator[Keys]:
    if item.get("vary") is None:
        yield item
        return
    vary, axes = mapping_at(item, "vary", example="`restarts: [1, 4, 16]`"), {}
    for name in vary:
        if name in EntryKeys.model_fields or name in ClaimKeys.model_fields:
            message = f"`vary` takes options, and {name!r} is none: list the solver for each value"
            raise mistake(message, vary, name)
        if name in RESERVED:
            raise mistake(f"{name!r} names a column of the results: rename the option", vary, name)
        if name in item:
            raise mistake(f"{name!r} is both set and varied", vary, name)
        with blamed_on(vary, name, prefix=f"{name}: "):
            axes[name] = any_values(vary[name])
    if (count := prod(map(len, axes.values()))) > MAX_COMBINATIONS:
        message = f"`vary` makes {count:,} solvers; the most is {MAX_COMBINATIONS:,}"
        raise mistake(message, item, "vary")
    for values in product(*axes.values()):
        chosen = vary.overridden_by(vary)
        chosen.update(zip(axes, values, strict=True))
        yield item.overridden_by(chosen)
