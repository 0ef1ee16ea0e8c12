"""YAML as people save it, read without PyYAML's surprises and with the line of every key."""

import math
import re
from pathlib import Path
from typing import Any

import yaml

from rflcs.formats.decoding import decode
from rflcs_experiments.config.located import ConfigError, Items, Keys

MAX_FILE_BYTES = 2**20
_MAX_VALUES = 200_000  # aliases can make a short file expand without end
MAX_DEPTH = 30

# Under these keys `off`, `5.10` and `1e3` are names.
TEXT_KEYS = {
    *("name", "label", "title", "description", "caption", "x_label", "y_label"),
    *("section", "published", "experiments", "solvers", "command", "files", "best_known"),
}
_WORDS: dict[str, bool | None] = {
    **dict.fromkeys(("true", "yes", "on"), True),
    **dict.fromkeys(("false", "no", "off"), False),
    **dict.fromkeys(("null", "~", "")),
}
_INTEGER = re.compile(r"[+-]?\d{1,30}(_\d{3}){0,9}")
_REAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")


def read_documents(path: Path) -> list[Keys]:
    with path.open("rb") as file:
        content = file.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise ConfigError(f"{path}: a config may have at most {MAX_FILE_BYTES:,} bytes")
    return parse_documents(decode(content, str(path)), str(path))


def parse_documents(text: str, origin: str) -> list[Keys]:
    """The mapping of each document that is not empty.

    >>> parse_documents("label: off\\nn: 1e3\\nelimination: off", "a.yaml")
    [{'label': 'off', 'n': 1000, 'elimination': False}]
    """
    # Pasted no-break spaces, and the tabs that PyYAML refuses after a line's first word.
    written, text = text, text.replace("\N{NO-BREAK SPACE}", " ")
    text = re.sub(r"(?<=\S)[ \t]+", lambda gap: " " * len(gap[0]), text)
    try:
        nodes = list(yaml.compose_all(text, yaml.SafeLoader))
    except (yaml.YAMLError, RecursionError) as error:
        raise ConfigError(_syntax_message(error, text, origin)) from None
    builder, documents = _Builder(origin, written), []
    for node in nodes:
        document = builder.build(node)
        if isinstance(document, Keys):
            documents.append(document)
        elif document is not None:
            raise ConfigError(f"{builder.place(node)}: expected keys such as `solvers:`")
    if not documents:
        raise ConfigError(f"{origin}: the config is empty")
    return documents


def _syntax_message(error: Exception, text: str, origin: str) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{origin}: this is not YAML: {str(error).splitlines()[0]}"
    line = error.problem_mark.line
    if any(re.match(r" *\t", row) for row in text.splitlines()[line : line + 1]):
        return f"{origin}:{line + 1}: YAML is indented with spaces, and this line has a tab"
    context = ""
    if error.context and error.context_mark:
        context = f" {error.context} from line {error.context_mark.line + 1}"
    return f"{origin}:{line + 1}: bad YAML: {error.problem}{context}"


class _Builder:
    def __init__(self, origin: str, written: str) -> None:
        self._origin, self._written = origin, written
        self._values = 0

    def place(self, node: yaml.Node) -> str:
        return f"{self._origin}:{node.start_mark.line + 1}"

    def build(self, node: yaml.Node, as_text: bool = False, depth: int = 0) -> Any:
        self._values += 1
        if self._values > _MAX_VALUES or depth > MAX_DEPTH:
            raise ConfigError(f"{self.place(node)}: the config is too large or nested too deeply")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            items = Items()
            items.extend(self.build(item, as_text, depth + 1) for item in node.value)
            items.places = [self.place(item) for item in node.value]
            return items
        assert isinstance(node, yaml.ScalarNode)
        if node.style in ("'", '"'):
            return self._quoted(node)
        return node.value if node.style or (as_text and node.value) else self._scalar(node)

    def _quoted(self, node: yaml.ScalarNode) -> str:
        """What stands in quotes keeps its own kinds of space."""
        written = self._written[node.start_mark.index : node.end_mark.index]
        if not re.search("[\t\N{NO-BREAK SPACE}]", written):
            return node.value
        return yaml.safe_load(written[written.index(str(node.style)) :])

    def _mapping(self, node: yaml.MappingNode, depth: int) -> Keys:
        own, inherited = Keys(self.place(node)), Keys(self.place(node))
        for key_node, value_node in node.value:
            key, place = key_node.value, self.place(key_node)
            if not isinstance(key, str):
                raise ConfigError(f"{place}: a key must be a name; put text with braces in quotes")
            if key in own:
                first = own.places[key].rpartition(":")[2]
                raise ConfigError(f"{place}: the key {key!r} repeats that of line {first}")
            own[key], own.places[key] = self.build(value_node, key in TEXT_KEYS, depth), place
        bases = own.pop("<<", [])
        for base in reversed(bases if isinstance(bases, list) else [bases]):
            if not isinstance(base, Keys):
                raise ConfigError(f"{own.places['<<']}: `<<` merges mappings only")
            inherited = inherited.overridden_by(base)
        return inherited.overridden_by(own)

    def _scalar(self, node: yaml.ScalarNode) -> Any:
        text = node.value.lower()
        if re.fullmatch(r"0\d\d", text):
            raise ConfigError(
                f"{self.place(node)}: {text} has a leading zero; write 1000 or 1e3, not 1,000"
            )
        if _INTEGER.fullmatch(text):
            return int(text)
        if _REAL.fullmatch(text) and math.isfinite(real := float(text)):
            return int(real) if "e" in text and real.is_integer() else real
        return _WORDS.get(text, node.value)
