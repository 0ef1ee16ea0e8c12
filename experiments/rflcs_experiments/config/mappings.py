"""A config given as Python objects, in the form that a YAML document has."""

import math
import os
from collections.abc import Iterable, Mapping
from numbers import Number
from typing import Any

from rflcs.result import plain
from rflcs_experiments.config.documents import MAX_DEPTH, TEXT_KEYS
from rflcs_experiments.config.located import ConfigError, Items, Keys


def document_of(config: Mapping[str, Any], place: str = "config") -> Keys:
    """A value's place is the expression that leads to it.

    >>> document_of({"instances": {"n": range(2, 4)}})["instances"].places
    {'n': "config['instances']['n']"}
    """
    return _built(config, place, as_text=False, depth=0)


def _built(value: Any, place: str, *, as_text: bool, depth: int) -> Any:
    if depth > MAX_DEPTH:
        raise ConfigError(f"{place[:80]}: the config is nested too deeply")
    if isinstance(value, Mapping):
        keys = Keys(place)
        for key, item in value.items():
            if not isinstance(key, str):
                raise ConfigError(f"{place}: a key must be a name, not {key!r}")
            keys.places[key] = f"{place}[{key!r}]"
            keys[key] = _built(item, keys.places[key], as_text=key in TEXT_KEYS, depth=depth + 1)
        return keys
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        items = Items()
        for index, item in enumerate(sorted(value, key=str) if isinstance(value, set) else value):
            items.places.append(f"{place}[{index}]")
            items.append(_built(item, items.places[-1], as_text=as_text, depth=depth + 1))
        return items
    value = os.fspath(value) if isinstance(value, os.PathLike) else plain(value)
    if isinstance(value, float) and not math.isfinite(value):
        raise ConfigError(f"{place}: expected a finite number, not {value}")
    if callable(value) or isinstance(value, str | int | float | None):
        return str(value) if as_text and isinstance(value, Number) else value
    raise ConfigError(
        f"{place}: a config holds numbers, text, lists, mappings and functions, and no "
        f"{type(value).__name__}; bind that to your function with functools.partial"
    )
