"""YAML, read safely: only plain data, YAML 1.2's scalars, no repeated keys, and bounded size."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from ..core import limits
from ..core.validation import Key, SettingError
from ..errors import InputError, blaming, quote
from ..formats.text import read_text
from .keys import fold_key, is_a_name, may_be_a_number

_SCALARS: list[tuple[str, Any]] = [
    (r"null|~|", lambda _: None),
    (r"true|false", lambda text: text.lower() == "true"),
    (r"[-+]?\d{1,30}(_\d{3})*", int),
    (r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", float),
    (r"[-+]?\.(inf|nan)", lambda text: float(text.replace(".", ""))),
]


@dataclass
class Document:
    """Plain data, and the line of each key in it."""

    source: str
    data: Any = None
    lines: dict[Key, int] = field(default_factory=dict)

    @contextmanager
    def blamed(self, overridden: list[Key] | None = None) -> Iterator[None]:
        """Add this file and a line to setting errors, but for keys that were set elsewhere."""
        try:
            yield
        except SettingError as error:
            key = error.key
            if any(key[: len(other)] == other[: len(key)] for other in overridden or ()):
                raise
            while key and key not in self.lines:
                key = key[:-1]
            line = f" line {self.lines[key]}:" if key else ""
            raise InputError(f"{self.source}:{line} {error}") from None


class _Loader(yaml.SafeLoader):
    depth = 0

    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        return "plain" if kind is yaml.ScalarNode and implicit[0] else "untagged"

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise limits.too_deep(self.line + 1)
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


def _scalar(text: str, key: Key) -> Any:
    """Return the value of a word without quotes. A name keeps its spelling, as in 001 or 1.10."""
    matching = (
        convert for pattern, convert in _SCALARS if re.fullmatch(pattern, text, re.I | re.A)
    )
    value = next(matching, str)(text)
    if value is None or not is_a_name(key):
        return value
    is_plain_number = type(value) is int and str(value) == text
    return value if is_plain_number and may_be_a_number(key) else text


class _Builder:
    def __init__(self, document: Document) -> None:
        self.lines = document.lines
        self.nodes = 0

    def build(self, node: yaml.Node, key: Key, depth: int) -> Any:
        line = node.start_mark.line + 1
        self.lines.setdefault(key, line)
        self.nodes += 1
        if self.nodes > limits.YAML_NODES:
            raise InputError(
                f"with its aliases it passes the limit of {limits.YAML_NODES:,} values"
            )
        if depth > limits.NESTING:
            raise limits.too_deep(line)
        if node.tag not in ("plain", "untagged", "tag:yaml.org,2002:str"):
            raise InputError(f"line {line}: the tag {quote(node.tag)} is not allowed")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key, depth)
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*key, i), depth + 1) for i, item in enumerate(node.value)]
        return _scalar(node.value.strip(), key) if node.tag == "plain" else node.value

    def _mapping(self, node: yaml.Node, key: Key, depth: int) -> dict[str, Any]:
        stated: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for name_node, value in node.value:
            line = name_node.start_mark.line + 1
            if not isinstance(name_node, yaml.ScalarNode):
                raise InputError(f"line {line}: a key must be a word")
            name = fold_key(key, name_node.value.strip())
            if name == "<<":
                bases = value.value if isinstance(value, yaml.SequenceNode) else [value]
                for base in bases:
                    if not isinstance(base, yaml.MappingNode):
                        raise InputError(f"line {line}: << merges mappings only")
                    merged = self.build(base, key, depth + 1) | merged
                continue
            if name in stated:
                before = self.lines[(*key, name)]
                raise InputError(
                    f"line {line}: duplicate key {quote(name)}, first on line {before}"
                )
            self.lines[(*key, name)] = line
            stated[name] = self.build(value, (*key, name), depth + 1)
        return merged | stated


def parse_yaml(text: str, source: str, key: Key = ()) -> Document:
    """Parse a whole file or, given a `key`, the value of that."""
    document = Document(source)
    text = re.sub(r"^[ \t\u00a0]+$|[ \t]+$", "", text.replace("\u00a0", " "), flags=re.M)
    text = re.sub(r"(?<=[:,-])\t+|\t+(?=#)", " ", text)
    with blaming(source):
        try:
            root = yaml.compose(text, _Loader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            hint = "; indent with spaces, not tabs" if "\\t" in str(error.problem) else ""
            raise InputError(f"line {line}: not valid YAML: {error.problem}{hint}") from None
        except (yaml.YAMLError, ValueError, OverflowError) as error:
            raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None
        if root is not None:
            document.data = _Builder(document).build(root, key, 0)
    return document


def read_yaml(path: Path) -> Document:
    """Read a file that holds a mapping, or nothing."""
    with blaming(path):
        text = read_text(path, limit=limits.YAML_BYTES)
    document = parse_yaml(text, str(path))
    if document.data is None:
        document.data = {}
    if not isinstance(document.data, dict):
        raise InputError(f"{path}: line 1: expected `key: value` lines, not {quote(document.data)}")
    return document
