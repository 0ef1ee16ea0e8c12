"""Mappings that remember where each key was written, and the errors that say so."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from rflcs import InputError, RflcsError
from rflcs.errors import unknown_name

Model = TypeVar("Model", bound=BaseModel)


class ConfigError(InputError):
    """A mistake in a config. The message starts with the file and line."""


class Keys(dict[str, Any]):
    def __init__(self, place: str) -> None:
        super().__init__()
        self.place = place
        self.places: dict[str, str] = {}

    def overridden_by(self, other: "Keys") -> "Keys":
        merged = Keys(self.place)
        merged.update({**self, **other})
        merged.places = {**self.places, **other.places}
        return merged


class Items(list[Any]):
    def __init__(self) -> None:
        super().__init__()
        self.places: list[str] = []


def place_of(keys: Keys, *path: str | int) -> str:
    """Where the value at this path is, or the nearest one above it."""
    value: Any = keys
    place = keys.place
    for step in path:
        named = isinstance(value, Keys) and step in value
        if named or (isinstance(value, Items) and isinstance(step, int)):
            place, value = value.places[step], value[step]
    return place


def mistake(message: str, keys: Keys, *path: str | int) -> ConfigError:
    return ConfigError(f"{place_of(keys, *path)}: {message}")


@contextmanager
def blamed_on(keys: Keys, *path: str | int, prefix: str = "", suffix: str = "") -> Iterator[None]:
    """Give the library's errors the place of the value that caused them."""
    try:
        yield
    except ConfigError:
        raise
    except (RflcsError, OSError) as error:
        raise mistake(f"{prefix}{error}{suffix}", keys, *path) from None


def mapping_at(keys: Keys, *path: Any, example: str) -> Keys:
    value: Any = keys
    for step in path:
        value = value[step] if isinstance(value, list) or isinstance(step, str) else value
    if not isinstance(value, Keys):
        raise mistake(f"expected keys such as {example}, not {repr(value)[:60]}", keys, *path)
    return value


def validated(model: type[Model], keys: Keys) -> Model:
    try:
        return model.model_validate(keys)
    except ValidationError as failure:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise mistake(_explain(model, error), keys, *error["loc"]) from None


def plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def _explain(model: type[BaseModel], error: Any) -> str:
    names = [step for step in error["loc"] if isinstance(step, str)]
    key = names[-1] if names else ""
    match error["type"]:
        case "extra_forbidden":
            return unknown_name("key", key, _field_names(model, names[:-1]))
        case "missing":
            return f"the key {key!r} is missing"
        case "literal_error":
            return unknown_name(key, error["input"], error["ctx"]["expected"].split("'")[1::2])
        case "value_error":
            return f"{key}: {error['ctx']['error']}".removeprefix(": ")
    reason = error["msg"][0].lower() + error["msg"][1:]
    return f"{key}: {reason}, not {repr(error['input'])[:60]}"


def _field_names(annotation: Any, path: list[str]) -> list[str]:
    fields = getattr(annotation, "model_fields", None)
    if fields is None:
        return [name for inner in get_args(annotation) for name in _field_names(inner, path)]
    if path and path[0] in fields:
        return _field_names(fields[path[0]].annotation, path[1:])
    return list(fields)
