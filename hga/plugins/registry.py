"""Finding what a component's name stands for."""

import hashlib
import importlib
import importlib.util
import sys
from collections.abc import Callable
from functools import cache, reduce
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..config.schema import COMPONENT_KINDS
from ..errors import InputError, PluginError, quote, suggest

_Function = TypeVar("_Function", bound=Callable[..., Any])

_BUILT_IN = {
    "candidates": {
        "frequency": "candidates.frequency",
        "nearest": "candidates.nearest",
        "alpha": "candidates.alpha",
        "file": "candidates.files",
    },
    "initial": dict.fromkeys(("boruvka", "greedy", "random"), "evolution.builders"),
    "pairing": dict.fromkeys(("ring", "tournament"), "evolution.pairings"),
    "crossover": dict.fromkeys(("eax", "gpx", "dpx", "erx", "ox", "pmx"), "evolution.crossovers"),
    "mutation": dict.fromkeys(("double-bridge", "segment-move"), "evolution.mutations"),
    "survival": dict.fromkeys(
        ("entropy", "greedy", "distance", "mu-plus-lambda"), "evolution.survivals"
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


def names(kind: str) -> list[str]:
    added = [name for known, name in _registered if known == kind]
    return [*_BUILT_IN[kind], *added, *sorted(entry_points(group=f"hga.{kind}").names)]


def find(kind: str, name: str | Callable[..., Any]) -> Found:
    if not isinstance(name, str):
        return Found(name)
    if name in _BUILT_IN[kind]:
        module = importlib.import_module(f"hga.{_BUILT_IN[kind][name]}")
        attribute = name if kind == "candidates" else name.title().replace("-", "")
        return Found(getattr(module, attribute), built_in=True)
    if (kind, name) in _registered:
        return Found(_registered[kind, name])
    if ":" not in name:
        for point in entry_points(group=f"hga.{kind}", name=name):
            return Found(_import_function(point.module, point.attr))
        hint = suggest(name, names(kind)) if not name.endswith(".py") else ""
        raise InputError(f"unknown {kind} {quote(name)}{hint or '; write file.py:function'}")
    return Found(_import_function(*name.rsplit(":", 1)))


def _import_function(place: str, attribute: str) -> Callable[..., Any]:
    is_file = place.endswith(".py")
    if is_file and not Path(place).is_file():
        raise InputError(f"{place}: no such file")
    if not (is_file or all(part.isidentifier() for part in place.split("."))):
        raise InputError(f"{quote(place)} is neither a .py file nor a module's name")
    try:
        if is_file:
            module = _import_file(place, Path(place).read_bytes())
        else:
            module = importlib.import_module(place)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{place}.".startswith(f"{error.name}."):
            raise InputError(f"there is no module {quote(place)}") from None
        raise PluginError(f"importing {place} raised {type(error).__name__}: {error}") from error
    try:
        function = reduce(getattr, attribute.split("."), module)
    except AttributeError:
        known = [name for name, value in vars(module).items() if callable(value)]
        raise InputError(f"{place} has no {quote(attribute)}{suggest(attribute, known)}") from None
    if not callable(function):
        raise InputError(f"{place}:{attribute} is not a function")
    return function


@cache
def _import_file(path: str, source: bytes) -> Any:
    """Run a file once for each content. It can import the files beside it."""
    name = f"_hga_plugin_{hashlib.sha256(path.encode() + source).hexdigest()[:16]}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    folder, loaded = Path(path).parent, set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        exec(compile(source, path, "exec"), vars(module))
    finally:
        sys.path.remove(str(folder))
        # Another plug-in may have a helper of the same name, so helpers are not shared.
        for other in set(sys.modules) - loaded:
            home = folder / other.partition(".")[0]
            file = Path(getattr(sys.modules[other], "__file__", None) or "/")
            if not other.startswith("hga.") and (
                file == home.with_suffix(".py") or home in file.parents
            ):
                del sys.modules[other]
    sys.path.append(str(folder))  # for imports inside its functions
    return module
