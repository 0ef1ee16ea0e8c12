"""A config as read from YAML or from Python objects, with the place of every value.

A place is a file and a line, or an expression such as `config['solvers'][0]`. Every error in a
config starts with one.
"""

import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from rflcs import InputError, RflcsError
from rflcs.formats.decoding import decode
from rflcs.result import plain as without_numpy
from rflcs_plots.specs import first_mistake

Model = TypeVar("Model", bound=BaseModel)

_MAX_FILE_BYTES = 2**20
_MAX_VALUES = 200_000  # aliases can make a short file expand without end
_MAX_DEPTH = 30

# Under these keys `off`, `5.10` and `1e3` are names.
_TEXT_KEYS = {
    "name", "label", "title", "description", "caption", "x_label", "y_label",
    "section", "published", "experiments", "solvers", "command", "files", "best_known",
}  # fmt: skip
_WORDS: dict[str, bool | None] = {
    **dict.fromkeys(("true", "yes", "on"), True),
    **dict.fromkeys(("false", "no", "off"), False),
    **dict.fromkeys(("null", "~", "")),
}
_INTEGER = re.compile(r"[+-]?\d{1,30}(_\d{3}){0,9}")
_NUMBER_KEY = re.compile(r"-?(0|[1-9]\d{0,29})(\.\d+)?")
_GRID_PLACE = re.compile(r"\['instances'\](\[\d+\])?$")
_REAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")


class ConfigError(InputError):
    """A mistake in a config. The message starts with its place."""


class Quoted(str):
    """Text that stood in quotes, in YAML or in Python, and so need not be read as a number."""


class Keys(dict[str, Any]):
    """A mapping of a config, with its own `place` and the `places` of its keys."""

    def __init__(self, place: str) -> None:
        super().__init__()
        self.place = place
        self.places: dict[str, str] = {}
        self.numbers: dict[str, float] = {}  # the keys that were numbers, which `plain` restores

    def add(self, key: str, value: Any, place: str) -> None:
        self[key] = value
        self.places[key] = place

    def copy(self) -> "Keys":
        return self.overridden_by(self)

    def overridden_by(self, other: "Keys") -> "Keys":
        """A new mapping with the keys of both. Where both have a key, the other's holds."""
        merged = Keys(self.place)
        merged.update({**self, **other})
        merged.places = {**self.places, **other.places}
        merged.numbers = {**self.numbers, **other.numbers}
        return merged


class Items(list[Any]):
    """A list of a config, with the `places` of its items."""

    def __init__(self, items: Iterable[Any], places: Iterable[str]) -> None:
        super().__init__(items)
        self.places = list(places)

    def add(self, item: Any, place: str) -> None:
        self.append(item)
        self.places.append(place)


@dataclass(frozen=True, eq=False)
class InMemory:
    """The `pairs` of a config from Python. They may be huge, so their symbols get no places."""

    pairs: Any


def read_documents(path: Path) -> list[Keys]:
    """Read a YAML file in any of the usual encodings.

    Args:
        path: The file.

    Returns:
        The mapping of each document that is not empty.

    Raises:
        InputError: The file is too large or no text, or as in `parse_documents`.
        OSError: It cannot be read.
    """
    with path.open("rb") as file:
        content = file.read(_MAX_FILE_BYTES + 1)
    if len(content) > _MAX_FILE_BYTES:
        raise ConfigError(f"{path}: a config may have at most {_MAX_FILE_BYTES:,} bytes")
    return parse_documents(decode(content, str(path)), str(path))


def parse_documents(text: str, origin: str) -> list[Keys]:
    """Parse YAML.

    Args:
        text: One document or several.
        origin: What errors call the text, such as its file's name.

    Returns:
        The mapping of each document that is not empty.

    Raises:
        ConfigError: The text is empty or no YAML, repeats a key, or is no mapping.

    >>> parse_documents("label: off\\nn: 1e3\\nelimination: off", "a.yaml")
    [{'label': 'off', 'n': 1000, 'elimination': False}]
    """
    try:
        loaded = yaml.load_all(text, lambda text: _Loader(text, origin))  # type: ignore[arg-type]
        documents = [document for document in loaded if document is not None]
    except (yaml.YAMLError, RecursionError) as error:
        raise ConfigError(_syntax_message(error, text, origin)) from None
    if not documents:
        raise ConfigError(f"{origin}: the config is empty")
    return documents


def _syntax_message(error: Exception, text: str, origin: str) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{origin}: this is not YAML: {str(error).splitlines()[0]}"
    line = error.problem_mark.line
    lines = text.splitlines()
    if line < len(lines) and re.match(r" *\t", lines[line]):
        return f"{origin}:{line + 1}: YAML is indented with spaces, and this line has a tab"
    context = ""
    if error.context and error.context_mark:
        context = f" {error.context} from line {error.context_mark.line + 1}"
    return f"{origin}:{line + 1}: bad YAML: {error.problem}{context}"


class _Loader(yaml.SafeLoader):
    """Builds `Keys` and `Items` from PyYAML's nodes.

    PyYAML's own constructor drops the lines, reads `1e3` as text and the label `off` as false, and
    lets a repeated key win in silence.
    """

    def __init__(self, text: str, origin: str) -> None:
        # PyYAML refuses pasted no-break spaces, and tabs after a line's first word.
        spaced = text.replace("\N{NO-BREAK SPACE}", " ")
        super().__init__(re.sub(r"(?<=\S)[ \t]+", lambda gap: " " * len(gap[0]), spaced))
        self._origin = origin
        self._written = text
        self._values = 0

    def construct_document(self, node: yaml.Node) -> Keys | None:
        document = self._build(node)
        if not isinstance(document, Keys | None):
            raise ConfigError(f"{self._place(node)}: expected keys such as `solvers:`")
        return document

    def _place(self, node: yaml.Node) -> str:
        return f"{self._origin}:{node.start_mark.line + 1}"

    def _build(self, node: yaml.Node, as_text: bool = False, depth: int = 0) -> Any:
        """The value of a node. With `as_text`, words such as `off` and `1e3` stay as they are."""
        self._values += 1
        if self._values > _MAX_VALUES or depth > _MAX_DEPTH:
            raise ConfigError(f"{self._place(node)}: the config is too large or nested too deeply")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            items = (self._build(item, as_text, depth + 1) for item in node.value)
            return Items(items, map(self._place, node.value))
        assert isinstance(node, yaml.ScalarNode)
        if node.style in ("'", '"'):
            return Quoted(self._quoted(node))
        is_block = bool(node.style)
        if is_block or (as_text and node.value):
            return node.value
        return self._scalar(node)

    def _quoted(self, node: yaml.ScalarNode) -> str:
        """What stands in quotes keeps its own kinds of space."""
        written = self._written[node.start_mark.index : node.end_mark.index]
        if not re.search("[\t\N{NO-BREAK SPACE}]", written):
            return node.value
        opening_quote = written.index(str(node.style))  # an anchor may stand before it
        return yaml.safe_load(written[opening_quote:])

    def _mapping(self, node: yaml.MappingNode, depth: int) -> Keys:
        own = Keys(self._place(node))
        for key_node, value_node in node.value:
            key = key_node.value
            place = self._place(key_node)
            if not isinstance(key, str):
                raise ConfigError(f"{place}: a key must be a name; put text with braces in quotes")
            if key in own:
                first = own.places[key].rpartition(":")[2]
                raise ConfigError(f"{place}: the key {key!r} repeats that of line {first}")
            own.add(key, self._build(value_node, key in _TEXT_KEYS, depth), place)
            if not key_node.style and _NUMBER_KEY.fullmatch(key):
                own.numbers[key] = float(key) if "." in key else int(key)
        return _with_merged_keys(own)

    def _scalar(self, node: yaml.ScalarNode) -> Any:
        text = node.value.lower()
        if re.fullmatch(r"0\d\d", text):
            raise ConfigError(
                f"{self._place(node)}: {text} has a leading zero; write 1000 or 1e3, not 1,000"
            )
        if _INTEGER.fullmatch(text):
            return int(text)
        if _REAL.fullmatch(text) and math.isfinite(float(text)):
            real = float(text)
            is_count = "e" in text and real.is_integer()  # such as 1e3
            return int(real) if is_count else real
        return _WORDS.get(text, node.value)


def _with_merged_keys(own: Keys) -> Keys:
    """Apply YAML's merge key `<<`. A mapping's own keys hold, and then those of the first base."""
    bases = own.pop("<<", [])
    if not isinstance(bases, list):
        bases = [bases]
    inherited = Keys(own.place)
    for base in reversed(bases):
        if not isinstance(base, Keys):
            raise ConfigError(f"{own.places['<<']}: `<<` merges mappings only")
        inherited = inherited.overridden_by(base)
    return inherited.overridden_by(own)


def document_of(config: Mapping[str, Any], place: str = "config") -> Keys:
    """Give a config of Python objects the form that a YAML document has.

    Args:
        config: Mappings, iterables, numbers, text, paths and functions.
        place: What errors call it.

    Returns:
        A copy in which a value's place is the expression that leads to it.

    Raises:
        ConfigError: It holds anything else.

    >>> document_of({"instances": {"n": range(2, 4)}})["instances"].places
    {'n': "config['instances']['n']"}
    """
    return _from_python(config, place, as_text=False, depth=0)


def _from_python(value: Any, place: str, as_text: bool, depth: int) -> Any:
    if depth > _MAX_DEPTH:
        raise ConfigError(f"{place[:80]}: the config is nested too deeply")
    if isinstance(value, Mapping):
        return _keys_from_python(value, place, depth + 1)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        ordered = sorted(value, key=str) if isinstance(value, set) else value
        items = Items([], [])
        for index, item in enumerate(ordered):
            item_place = f"{place}[{index}]"
            items.add(_from_python(item, item_place, as_text, depth + 1), item_place)
        return items
    return _scalar_from_python(value, place, as_text)


def _keys_from_python(mapping: Mapping[Any, Any], place: str, depth: int) -> Keys:
    keys = Keys(place)
    is_grid = _GRID_PLACE.search(place)
    for given_key, value in mapping.items():
        given_key = without_numpy(given_key)
        key = str(given_key)
        if not isinstance(given_key, str | int | float) or key in keys:
            raise ConfigError(f"{place}: a key is a name or a number of its own, not {given_key!r}")
        if not isinstance(given_key, str):
            keys.numbers[key] = given_key
        key_place = f"{place}[{given_key!r}]"
        if key == "pairs" and is_grid and "generator" not in mapping:
            keys.add(key, InMemory(value), key_place)
        else:
            keys.add(key, _from_python(value, key_place, key in _TEXT_KEYS, depth), key_place)
    return keys


def _scalar_from_python(value: Any, place: str, as_text: bool) -> Any:
    value = os.fspath(value) if isinstance(value, os.PathLike) else without_numpy(value)
    if isinstance(value, float) and not math.isfinite(value):
        raise ConfigError(f"{place}: expected a finite number, not {value}")
    if isinstance(value, str):
        return Quoted(value)
    if isinstance(value, int | float):
        return str(value) if as_text else value
    if value is None or callable(value):
        return value
    raise ConfigError(
        f"{place}: a config holds numbers, text, lists, mappings and functions, and no "
        f"{type(value).__name__}; bind that to your function with functools.partial"
    )


def plain(value: Any) -> Any:
    """The value with ordinary dicts, lists and text, which have no places."""
    if isinstance(value, dict):
        numbers = value.numbers if isinstance(value, Keys) else {}
        return {numbers.get(key, key): plain(item) for key, item in value.items()}
    if isinstance(value, Quoted):
        return str(value)
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def place_of(keys: Keys, *path: str | int) -> str:
    """The place of the value that `path` leads to from `keys`, or of the nearest one above it."""
    value: Any = keys
    place = keys.place
    for step in path:
        is_key = isinstance(value, Keys) and step in value
        is_index = isinstance(value, Items) and isinstance(step, int)
        if is_key or is_index:
            place = value.places[step]
            value = value[step]
    return place


def error_at(message: str, keys: Keys, *path: str | int) -> ConfigError:
    """An error with this `message` about the value that `path` leads to from `keys`."""
    return ConfigError(f"{place_of(keys, *path)}: {message}")


@contextmanager
def errors_at(keys: Keys, *path: str | int, prefix: str = "", suffix: str = "") -> Iterator[None]:
    """Give the errors of a block the place of the value that caused them.

    Args:
        keys, path: As in `place_of`.
        prefix, suffix: Text to put around the error's message.

    Raises:
        ConfigError: In place of an `RflcsError` or an `OSError`.
    """
    try:
        yield
    except ConfigError:
        raise
    except (RflcsError, OSError) as error:
        raise error_at(f"{prefix}{error}{suffix}", keys, *path) from None


def mapping_at(keys: Keys, *path: Any, example: str) -> Keys:
    """Take a value that must be a mapping.

    Args:
        keys, path: As in `place_of`. One value may stand for a list of it.
        example: A key that it might have, for the error.

    Returns:
        The value.

    Raises:
        ConfigError: It is no mapping.
    """
    value: Any = keys
    for step in path:
        stands_for_list = isinstance(step, int) and not isinstance(value, list)
        if not stands_for_list:
            value = value[step]
    if not isinstance(value, Keys):
        raise error_at(f"expected keys such as {example}, not {repr(value)[:60]}", keys, *path)
    return value


def validated(model: type[Model], keys: Keys) -> Model:
    """Validate a mapping with pydantic. A key that is left empty has its default.

    Args:
        model: Its schema.
        keys: The mapping.

    Returns:
        The model's instance.

    Raises:
        ConfigError: The first mistake, with the nearest valid name if one is misspelt.
    """
    optional = {name for name, field in model.model_fields.items() if not field.is_required()}
    empty = {name for name in optional if keys.get(name) is None}
    try:
        return model.model_validate({key: keys[key] for key in keys if key not in empty})
    except ValidationError as failure:
        mistake = first_mistake(model, failure)
        raise error_at(mistake.message, keys, *mistake.path) from None
