"""Words for what pydantic finds wrong with some keys."""

from typing import Any, NamedTuple, get_args

from pydantic import BaseModel, ValidationError

from rflcs.errors import unknown_name


class Mistake(NamedTuple):
    """What is wrong, and the keys and positions that lead to it."""

    message: str
    path: tuple[int | str, ...]


def first_mistake(model: type[BaseModel], failure: ValidationError) -> Mistake:
    """The first of a model's errors, with the nearest valid name if one is misspelt."""
    # A misspelt key is also a missing one, and the misspelling is the cause.
    error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    return Mistake(_explain(model, error), error["loc"])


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
