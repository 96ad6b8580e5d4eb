"""Settings come in layers (a file, `--set`, arguments), and each has its own base folder."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, quote
from ..validation import Key
from .schema import COMPONENT_KINDS, Settings, fold_key
from .yaml import parse_yaml

Raw = dict[str, Any]


def anchor(layer: Mapping[str, Any], folder: Path) -> Raw:
    """A layer with its components as mappings and its paths absolute."""

    def absolute(path: Any) -> Any:
        if not isinstance(path, str | os.PathLike):
            return path
        return os.path.abspath(folder / os.path.expanduser(path))

    raw = dict(layer)
    for kind in COMPONENT_KINDS:
        value = raw.get(kind)
        if isinstance(value, str) or callable(value):
            value = {"name": value}
        if isinstance(value, Mapping):
            raw[kind] = component = dict(value)
            file, _, function = str(component.get("name")).rpartition(":")
            if file.endswith(".py"):
                component["name"] = f"{absolute(file)}:{function}"
            if (
                kind == "candidates"
                and str(component.get("name", "file")).lower() == "file"
                and "path" in value
            ):
                component["path"] = absolute(component["path"])
    tours = raw.get("start_tours")
    if isinstance(tours, str | os.PathLike):
        tours = [tours]
    if isinstance(tours, list | tuple):
        raw["start_tours"] = [absolute(tour) for tour in tours]
    if isinstance(raw.get("checkpoint"), str | os.PathLike):
        raw["checkpoint"] = {"path": raw["checkpoint"]}
    if isinstance(raw.get("checkpoint"), Mapping) and "path" in raw["checkpoint"]:
        raw["checkpoint"] = {**raw["checkpoint"], "path": absolute(raw["checkpoint"]["path"])}
    return raw


def merge(base: Mapping[str, Any], layer: Mapping[str, Any]) -> Raw:
    """`layer` over `base`. A component with another name does not inherit the old parameters."""
    merged = dict(base)
    for key, value in layer.items():
        old = merged.get(key)
        if key in COMPONENT_KINDS and isinstance(old, str):
            old = {"name": old}
        if isinstance(value, Mapping) and isinstance(old, Mapping):
            renamed = "name" in old and value.get("name", old["name"]) != old["name"]
            value = value if renamed else merge(old, value)
        merged[key] = value
    return merged


def complete(raw: Raw) -> Raw:
    """Parameters without a name belong to the default component."""
    for kind in COMPONENT_KINDS:
        default = Settings.model_fields[kind].default
        if isinstance(raw.get(kind), Mapping) and default:
            raw = raw | {kind: {"name": default, **raw[kind]}}
    return raw


def nest(dotted: str, value: Any, parents: Key = ()) -> Raw:
    first, _, rest = dotted.partition(".")
    key = fold_key(parents, first.strip())
    return {key: nest(rest, value, (*parents, key)) if rest else value}


def parse_assignments(assignments: Iterable[str]) -> list[Raw]:
    """A layer for each `key.sub=value`, the value being YAML."""
    layers = []
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not (key and equals) or key.count(".") > 10:
            raise InputError(f"--set {quote(assignment)}: expected key=value or key.sub=value")
        layers.append(nest(key, parse_yaml(text, f"--set {key}").data))
    return layers


def leaves(layer: Mapping[str, Any]) -> list[Key]:
    keys: list[Key] = []
    for key, value in layer.items():
        inner = leaves(value) if isinstance(value, Mapping) else []
        keys += [(key, *rest) for rest in inner or [()]]
    return keys
