"""Finding what a component's name stands for."""

import importlib
import importlib.util
from collections.abc import Callable
from importlib.metadata import entry_points
from typing import Any, NamedTuple, TypeVar

from ..config.schema import ALGORITHMS, COMPONENT_KINDS
from ..errors import InputError, quote, suggest
from .loading import import_function

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _classes(module: str, *names: str) -> dict[str, str]:
    return {name: f"evolution.{module}:{name.title().replace('-', '')}" for name in names}


_BUILT_IN = {
    "algorithm": {"hga": "strategy.choice:hga"}
    | {name: f"solvers.baselines:{name.replace('-', '_')}" for name in ALGORITHMS[1:]},
    "candidates": {
        "frequency": "candidates.frequency:frequency",
        "nearest": "candidates.nearest:nearest",
        "alpha": "candidates.alpha:alpha",
        "file": "candidates.files:file",
    },
    "initial": _classes("builders", "boruvka", "greedy", "random", "assignment"),
    "local_search": {
        "lk": "evolution.local_searches:Lk",
        "2-opt": "evolution.local_searches:TwoOpt",
        "or-opt": "evolution.local_searches:OrOpt",
        "none": "evolution.local_searches:NoSearch",
    },
    "pairing": _classes("pairings", "ring", "tournament"),
    "crossover": _classes("crossovers", "eax", "gpx", "dpx", "erx", "ox", "pmx"),
    "mutation": _classes("mutations", "double-bridge", "segment-move", "inversion"),
    "survival": _classes(
        "survivals", "entropy", "greedy", "distance", "mu-plus-lambda", "generational"
    ),
    "callback": {},
}
_registered: dict[tuple[str, str], Callable[..., Any]] = {}


class Found(NamedTuple):
    """A user's function or class or, if `built_in`, an operator's class or a source of lists."""

    function: Callable[..., Any]
    built_in: bool = False


def register(kind: str, name: str | None = None) -> Callable[[_Function], _Function]:
    """Decorate a function to give it a name in configs: `@hga.register("crossover", "mine")`."""
    if kind not in COMPONENT_KINDS:
        raise InputError(f"unknown kind {quote(kind)}{suggest(kind, COMPONENT_KINDS)}")

    def decorate(function: _Function) -> _Function:
        key = name or function.__name__
        if key.lower() in ("auto", *_BUILT_IN[kind]) or ":" in key:
            raise InputError(f"{quote(key)} cannot be registered as a {kind}; choose another name")
        _registered[kind, key] = function
        return function

    return decorate


def fold_name(kind: str, name: Any) -> Any:
    """Built-in names may be in any letter case."""
    return name.lower() if str(name).lower() in ("auto", *_BUILT_IN[kind]) else name


def is_registered(kind: str, name: str) -> bool:
    return (kind, name) in _registered


def built_in_names(kind: str) -> list[str]:
    return list(_BUILT_IN[kind])


def names(kind: str) -> list[str]:
    added = [name for known, name in _registered if known == kind]
    return [*_BUILT_IN[kind], *added, *sorted(entry_points(group=f"hga.{kind}").names)]


def find(kind: str, name: str | Callable[..., Any]) -> Found:
    if not isinstance(name, str):
        return Found(name)
    if name in _BUILT_IN[kind]:
        module, attribute = _BUILT_IN[kind][name].split(":")
        return Found(getattr(importlib.import_module(f"hga.{module}"), attribute), built_in=True)
    if (kind, name) in _registered:
        return Found(_registered[kind, name])
    if ":" not in name:
        for point in entry_points(group=f"hga.{kind}", name=name):
            return Found(import_function(point.module, point.attr))
        hint = suggest(name, names(kind)) if not name.endswith(".py") else ""
        raise InputError(f"unknown {kind} {quote(name)}{hint or '; write file.py:function'}")
    return Found(import_function(*name.rsplit(":", 1)))
