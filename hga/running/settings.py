"""From a config file and overrides to checked settings, with each algorithm's own defaults."""

import os
from collections.abc import Iterable, Mapping
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from ..config import layers
from ..config.schema import COMPONENT_KINDS, Settings
from ..config.yaml import Document, read_yaml
from ..errors import InputError, quote
from ..plugins.components import resolve
from ..plugins.registry import fold_name
from ..search.searcher import LkOptions
from ..search.workers import available_cores
from ..validation import SettingError, validate

Config = str | os.PathLike[str] | Mapping[str, Any] | None

_PAPER = {"length": 20, "padding": 0, "delaunay": False, "neighbours": 20, "centres": "random"}
_SURROUNDING = {"name": "nearest", "length": 6, "delaunay": True}


class _Defaults(NamedTuple):
    """What `auto` stands for in one algorithm."""

    candidates: dict[str, Any]
    initial: dict[str, Any]
    depth: int = 30
    breadth: tuple[int, ...] = (5, 3, 2)


_AUTO = {
    "hga": _Defaults({"name": "frequency"}, {"name": "boruvka"}, depth=12),
    "lk": _Defaults({"name": "nearest"}, {"name": "greedy"}, depth=50, breadth=(20, 10, 2)),
    "multistart-lk": _Defaults(_SURROUNDING, {"name": "boruvka"}),
    "chained-lk": _Defaults(_SURROUNDING, {"name": "greedy", "strict": True}, depth=25),
    "two-stage-lk": _Defaults({"name": "frequency", **_PAPER}, {"name": "greedy"}),
}
_PAPER_COVERAGE = 30


def load_settings(config: Config = None, overrides: Iterable[Mapping[str, Any]] = ()) -> Settings:
    """Paths in a file are relative to it, and all others to the working folder."""
    overrides, folder = list(overrides), Path()
    document = Document("")
    if isinstance(config, str | os.PathLike):
        document, folder = read_yaml(Path(config)), Path(config).parent
        if "algorithms" in document.data:
            raise InputError(f"{config}: this describes an experiment; start it with `hga run`")
    elif isinstance(config, Mapping):
        overrides.insert(0, config)
    elif config is not None:
        raise InputError(f"config must be a path or a mapping, not {quote(config)}")
    stack = [layers.anchor(document.data or {}, folder)]
    stack += [layers.anchor(layer, Path()) for layer in overrides]
    overridden = [key for layer in stack[1:] for key in layers.leaves(layer)]
    with document.blamed(overridden if document.source else [()]):
        return check_settings(reduce(layers.merge, stack))


def check_settings(raw: layers.Raw) -> Settings:
    """Validate everything, import the plug-ins, and settle the components that are `auto`."""
    raw = dict(layers.complete(raw))
    for kind in COMPONENT_KINDS:
        if isinstance(raw.get(kind), dict) and "name" in raw[kind]:
            raw[kind] = raw[kind] | {"name": fold_name(kind, raw[kind]["name"])}
            if kind in ("mutation", "callback") and str(raw[kind]["name"]).lower() == "none":
                raw[kind] = None
    settings = validate(Settings, raw)
    auto = _AUTO[settings.algorithm]
    for kind, default in (("candidates", auto.candidates), ("initial", auto.initial)):
        given = getattr(settings, kind)
        if given.name in ("auto", default["name"]):
            chosen = default | given.params
            if kind == "candidates" and "centres" in default and "repeats" not in chosen:
                chosen.setdefault("coverage", _PAPER_COVERAGE)
            settings = settings.model_copy(update={kind: type(given).model_validate(chosen)})
    for kind in COMPONENT_KINDS:
        if getattr(settings, kind) is not None:
            resolve(kind, getattr(settings, kind))
    params = settings.candidates.params
    if settings.candidates.name == "frequency" and params.get("coverage") and params.get("repeats"):
        raise SettingError(("candidates", "repeats"), "give coverage or repeats, not both")
    return settings


def lk_options(settings: Settings) -> LkOptions:
    lk, auto = settings.lk, _AUTO[settings.algorithm]
    return LkOptions(
        breadth=auto.breadth if lk.breadth == "auto" else tuple(lk.breadth),
        first_breadth=tuple(lk.first_breadth),
        depth=auto.depth if lk.depth == "auto" else lk.depth,
        keep_order=lk.order == "list",
    )


def thread_count(settings: Settings) -> int:
    return available_cores() if settings.threads == "auto" else settings.threads


def keyword_layer(keywords: Mapping[str, Any]) -> layers.Raw:
    """Keyword arguments as settings. The limits may stand outside `stop`."""
    limits = {key: keywords.get(key) for key in ("time_limit", "target", "generations")}
    layer = {key: value for key, value in keywords.items() if key not in limits}
    layer = {k: v for k, v in layer.items() if v is not None or k not in ("seed", "threads")}
    stop = {key: value for key, value in limits.items() if value is not None}
    return layers.merge(layer, {"stop": stop}) if stop else layer
