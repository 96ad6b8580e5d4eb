"""Settings come in layers (a file, `--set`, arguments), and each has its own base folder."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ..core.validation import Key, SettingError
from ..errors import InputError, quote
from .keys import fold_key
from .schema import COMPONENT_KINDS, MIXED_KINDS, Settings
from .yaml import parse_yaml

Raw = dict[str, Any]


class Anchored(str):
    """A parameter's text, with its layer's folder in case the component takes it for a path."""

    folder: Path

    @classmethod
    def of(cls, value: Any, folder: Path) -> Any:
        if type(value) is list:
            return [cls.of(item, folder) for item in value]
        if type(value) is str:
            value = cls(value)
            value.folder = folder
        return value


def _are_values(value: Any) -> bool:
    """Tell scores, lists of cities or `hga.Candidates` from the name of a source of lists."""
    if isinstance(value, list | tuple):
        return bool(value) and not isinstance(value[0], str | Mapping)
    return any(hasattr(value, name) for name in ("__array__", "tocsr", "missed"))


def _is_by_place(value: Any) -> bool:
    """Tell whether keys are places in a list, as after `--set crossover.0.weight=3`."""
    return isinstance(value, Mapping) and bool(value) and all(str(k).isdecimal() for k in value)


def map_components(layer: Mapping[str, Any], change: Callable[[str, Raw], Raw | None]) -> Raw:
    """Return a layer in which `change` has been given a copy of each component's mapping."""

    def one(kind: str, value: Any) -> Any:
        if isinstance(value, str) or callable(value):
            value = {"name": value}
        return change(kind, dict(value)) if isinstance(value, Mapping) else value

    raw = dict(layer)
    for kind in raw.keys() & COMPONENT_KINDS:
        if kind == "candidates" and _are_values(source := raw[kind]):
            values = (
                source.tocsr() if hasattr(source, "tocsr") else getattr(source, "lists", source)
            )
            raw[kind] = one(kind, {"name": "scores", "values": values})
        elif isinstance(raw[kind], list | tuple):
            raw[kind] = [one(kind, item) for item in raw[kind]]
        elif _is_by_place(raw[kind]):
            raw[kind] = {place: one(kind, item) for place, item in raw[kind].items()}
        else:
            raw[kind] = one(kind, raw[kind])
    return raw


def anchor(layer: Mapping[str, Any], folder: Path) -> Raw:
    """Return a layer with its components as mappings and its paths absolute."""

    def absolute(path: Any) -> Any:
        if not isinstance(path, str | os.PathLike):
            return path
        return os.path.abspath(folder / os.path.expanduser(path))

    def place(kind: str, component: Raw) -> Raw:
        file, _, function = str(component.get("name")).rpartition(":")
        if file.endswith(".py"):
            component["name"] = f"{absolute(file)}:{function}"
        items = component.items()
        return {key: value if key == "name" else Anchored.of(value, folder) for key, value in items}

    raw = map_components(layer, place)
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
    """Put `layer` over `base`. A component with another name inherits no parameters."""
    merged = dict(base)
    for key, value in layer.items():
        old = merged.get(key)
        if key in COMPONENT_KINDS and isinstance(old, str):
            old = {"name": old}
        if isinstance(value, Mapping) and isinstance(old, Mapping):
            renamed = "name" in old and value.get("name", old["name"]) != old["name"]
            value = value if renamed else merge(old, value)
        elif key in MIXED_KINDS and isinstance(old, list) and isinstance(value, Mapping):
            value = value if "name" in value else _merge_by_place(key, old, value)
        merged[key] = value
    return merged


def _merge_by_place(kind: str, items: list[Any], changes: Mapping[str, Any]) -> list[Any]:
    items = list(items)
    for place, change in changes.items():
        if not str(place).isdecimal() or int(place) >= len(items):
            last = len(items) - 1
            problem = f"this is a list; give a place from 0 to {last}, as in {kind}.0.weight"
            raise SettingError((kind, place), problem)
        items[int(place)] = merge({kind: items[int(place)]}, {kind: change})[kind]
    return items


def complete(raw: Raw) -> Raw:
    """Give parameters that have no name beside them to the default component."""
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
    """Return a layer for each `key.sub=value`, whose value is YAML."""
    layers = []
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not (key and equals) or key.count(".") > 10:
            raise InputError(f"--set {quote(assignment)}: expected key=value or key.sub=value")
        (path,) = leaves(nest(key, None))
        layers.append(nest(key, parse_yaml(text, f"--set {key}", path).data))
    return layers


def leaves(layer: Mapping[str, Any]) -> list[Key]:
    keys: list[Key] = []
    for key, value in layer.items():
        inner = leaves(value) if isinstance(value, Mapping) else []
        keys += [(key, *rest) for rest in inner or [()]]
    return keys
