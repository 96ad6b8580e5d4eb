"""From a config file and overrides to checked settings, with each algorithm's own defaults."""

import os
from collections.abc import Iterable, Mapping
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from ..config import layers
from ..config.effect import idle_notes
from ..config.schema import ALGORITHMS, COMPONENT_KINDS, GA_KINDS, MIXED_KINDS, Settings
from ..config.yaml import Document, read_yaml
from ..cores import available_cores
from ..errors import InputError, log, quote
from ..plugins.components import resolve
from ..plugins.registry import built_in_names, fold_name
from ..problem.instance import Instance
from ..problem.matrices import is_nearly_symmetric
from ..search.searcher import LkOptions
from ..validation import SettingError, under, validate

Config = str | os.PathLike[str] | Mapping[str, Any] | None

_PAPER = {"length": 20, "padding": 0, "delaunay": False, "neighbours": 20, "centres": "random"}
_SURROUNDING = {"name": "nearest", "length": 6, "delaunay": True}


class _Defaults(NamedTuple):
    """What `auto` stands for in one algorithm."""

    candidates: dict[str, Any]
    initial: dict[str, Any]
    depth: int = 30
    breadth: tuple[int, ...] = (5, 3, 2)
    potentials: bool = True  # on symmetric costs; they do not pay for a single descent


_AUTO = {
    "hga": _Defaults({"name": "frequency"}, {"name": "boruvka"}, depth=12),
    "lk": _Defaults(
        {"name": "nearest"}, {"name": "greedy"}, depth=50, breadth=(20, 10, 2), potentials=False
    ),
    "multistart-lk": _Defaults(_SURROUNDING, {"name": "boruvka"}),
    "chained-lk": _Defaults(_SURROUNDING, {"name": "greedy", "strict": True}, depth=25),
    "two-stage-lk": _Defaults(
        {"name": "frequency", **_PAPER}, {"name": "greedy"}, potentials=False
    ),
}
_AUTO_OPERATORS = {
    "local_search": "lk",
    "pairing": "ring",
    "crossover": "eax",
    "survival": "entropy",
}
_OPTIONAL = ("crossover", "mutation", "callback")
_PAPER_COVERAGE = 30
_ASSIGNED_SHARE = 0.6  # patched assignments are much alike, and can all have the same fault
_REGIONS_FROM = 50_000  # cities
_UNSET = Settings()


def load_settings(
    config: Config = None, overrides: Iterable[Mapping[str, Any]] = (), noting: bool = False
) -> Settings:
    """Paths in a file are relative to it, and all others to the working folder.

    With `noting`, settings that would have no effect on a solve get a note.
    """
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
        settings = check_settings(reduce(layers.merge, stack))
    for note in idle_notes(settings, has_plugins(settings), stack) if noting else ():
        log.warning("%s", note)
    return settings


def check_settings(raw: layers.Raw, named: tuple[str, ...] | None = None) -> Settings:
    """Validate everything, import the plug-ins, and settle what is `auto`.

    Settings that were settled before no longer show which parts were `named`.
    """
    if raw.get("local_search", "auto") is None:  # as for the other parts that may be left out
        raw = raw | {"local_search": "none"}
    settings = validate(Settings, layers.map_components(layers.complete(raw), _fold_name))
    settings = settings.naming(_named_parts(settings) if named is None else named)
    settled = {
        kind: _settle(settings, kind, default) for kind, default in _auto_components(settings)
    }
    if settings.finish == "auto":
        settled["finish"] = "none" if settings.named else "kicks"
    settings = settings.model_copy(update=settled)
    for kind in COMPONENT_KINDS:
        is_list = isinstance(getattr(settings, kind), list)
        for place, component in enumerate(settings.listed(kind)):
            with under(kind, *[place] * is_list):
                resolve(kind, component)
    _check_together(settings)
    return settings


def _fold_name(kind: str, component: layers.Raw) -> layers.Raw | None:
    """Built-in names may be in any letter case, and `none` may stand for null."""
    name = component.get("name")
    if kind in _OPTIONAL and str(name).lower() == "none":
        return None
    return component | {"name": fold_name(kind, name)} if "name" in component else component


def _named_parts(settings: Settings) -> tuple[str, ...]:
    parts = (*GA_KINDS, "crossover_rate", "refine", "islands")
    return tuple(part for part in parts if getattr(settings, part) != getattr(_UNSET, part))


def _defaults(settings: Settings) -> _Defaults:
    """An outside algorithm that asks for lists or LK gets the GA's."""
    return _AUTO[built_in_algorithm(settings) or "hga"]


def built_in_algorithm(settings: Settings) -> str | None:
    name = settings.algorithm.name
    return name if isinstance(name, str) and name in ALGORITHMS else None


def _foreign_labels(settings: Settings) -> list[str]:
    """Of the parts of the search that are not built in."""
    return [
        component.label
        for kind, component in settings.components()
        if kind != "callback" and component.name not in built_in_names(kind)
    ]


def has_plugins(settings: Settings) -> bool:
    """Whether any of the user's code gets a context."""
    return any(not label.startswith("deap.") for label in _foreign_labels(settings))


def runs_python(settings: Settings) -> bool:
    """Whether an operator may draw from the global generators, as DEAP's do too."""
    return bool(_foreign_labels(settings))


def _auto_components(settings: Settings) -> list[tuple[str, dict[str, Any]]]:
    auto = _defaults(settings)
    own = [("candidates", auto.candidates), ("initial", auto.initial)]
    return own + [(kind, {"name": name}) for kind, name in _AUTO_OPERATORS.items()]


def _settle(settings: Settings, kind: str, default: dict[str, Any]) -> Any:
    given = getattr(settings, kind)
    if given is None or isinstance(given, list) or given.name not in ("auto", default["name"]):
        return given
    chosen = default | given.params
    if given.name == "auto" and default["name"] == "nearest":
        chosen.setdefault("reduced", True)
    if "centres" in default and "repeats" not in chosen:
        chosen.setdefault("coverage", _PAPER_COVERAGE)
    return type(given).model_validate(chosen)


def _check_together(settings: Settings) -> None:
    """Settings that are each valid, and contradict each other."""
    params = settings.candidates.params
    if settings.candidates.name == "frequency" and params.get("coverage") and params.get("repeats"):
        raise SettingError(("candidates", "repeats"), "give coverage or repeats, not both")
    for kind in MIXED_KINDS:
        mixture = getattr(settings, kind)
        if isinstance(mixture, list) and not any(component.weight for component in mixture):
            raise SettingError((kind,), "at least one weight must be above 0")
    if built_in_algorithm(settings) != "hga":
        return
    if settings.regions is True and settings.candidates.name == "file":
        raise SettingError(("regions",), "lists from a file are for the whole instance")
    if (islands := settings.islands) and settings.regions is True:
        raise SettingError(("regions",), "islands evolve whole tours; choose one of the two")
    if islands and settings.population != "auto" and islands.migrants >= settings.population:
        problem = f"{islands.migrants} migrants would replace all {settings.population} tours"
        raise SettingError(("islands", "migrants"), problem)
    if settings.refine == "trials" and settings.local_search.name != "lk":
        raise SettingError(("refine",), "only local_search: lk can refine trials; use offspring")
    if settings.stop.stagnation is None and not settings.stop.has_budget:
        problem = "null needs a budget: time_limit, generations or evaluations"
        raise SettingError(("stop", "stagnation"), problem)
    if settings.survival.name == "generational" and settings.population != "auto":
        elites = resolve("survival", settings.survival)[1].get("elites", 0)
        if elites >= settings.population:
            problem = (
                f"{elites} elites leave no room for children among {settings.population} tours"
            )
            raise SettingError(("survival", "elites"), problem)


def lk_options(settings: Settings) -> LkOptions:
    lk, auto = settings.lk, _defaults(settings)
    return LkOptions(
        breadth=auto.breadth if lk.breadth == "auto" else tuple(lk.breadth),
        first_breadth=tuple(lk.first_breadth),
        depth=auto.depth if lk.depth == "auto" else lk.depth,
        keep_order=lk.order == "list",
    )


def _is_study(settings: Settings) -> bool:
    """Whether the user has asked for a particular search, and not just for a short tour."""
    stop = settings.stop
    wishes = stop.generations, stop.evaluations, settings.lk.kicks, settings.callback
    return (
        any(wish is not None for wish in wishes)
        or stop.stagnation is None
        or settings.population != "auto"
        or bool(settings.named)
        or has_plugins(settings)
    )


def may_end_early(settings: Settings) -> bool:
    """Whether a proof of optimality ends the run."""
    is_to_last = settings.stop.agreement is None or settings.checkpoint.path
    return not (is_to_last or _is_study(settings))


def varies_lists(settings: Settings) -> bool:
    """Whether each restart of the GA gets lists of its own."""
    is_ours = settings.candidates.name in ("frequency", "nearest", "alpha")
    return built_in_algorithm(settings) == "hga" and settings.population == "auto" and is_ours


def _regions(instance: Instance, settings: Settings) -> bool | str:
    """It stays auto where the whole instance may follow."""
    if built_in_algorithm(settings) != "hga":
        return False
    if settings.regions is True and instance.coordinates is None:
        raise SettingError(("regions",), "a table of distances cannot be cut into regions")
    if settings.regions != "auto":
        return settings.regions
    is_large = instance.matrix is None and instance.size >= _REGIONS_FROM
    is_study = _is_study(settings) or settings.candidates.name == "file"
    return "auto" if is_large and not is_study else False


def suited_to(instance: Instance, settings: Settings) -> Settings:
    """Settle what `auto` leaves to the instance.

    `potentials` stays auto where every other restart goes without: in a plane, they mislead on some
    clusters.
    """
    settled: dict[str, Any] = {"regions": _regions(instance, settings)}
    if instance.symmetric:
        if settings.initial.name == "assignment":
            problem = "assignment needs one-way costs, and these are the same both ways"
            raise SettingError(("initial",), problem)
        is_planar = instance.coordinates is not None and instance.coordinates.shape[1] == 2
        if settings.potentials == "auto" and not (is_planar and varies_lists(settings)):
            settled["potentials"] = _defaults(settings).potentials
    elif instance.matrix is not None and not is_nearly_symmetric(instance.matrix):
        settled["potentials"] = settings.potentials is not False
        if settled["potentials"] and "initial" not in settings.named:
            has_many = built_in_algorithm(settings) in ("hga", "multistart-lk")
            initial = {"name": "assignment", "share": _ASSIGNED_SHARE if has_many else 1.0}
            settled["initial"] = type(settings.initial).model_validate(initial)
    else:  # the assignment is mostly round trips of two cities, and says little about tours
        settled["potentials"] = settings.potentials is True
    return settings.model_copy(update=settled)


def thread_count(settings: Settings) -> int:
    return available_cores() if settings.threads == "auto" else settings.threads


def keyword_layer(keywords: Mapping[str, Any]) -> layers.Raw:
    """Keyword arguments as settings. The limits may stand outside `stop`."""
    limits = {
        key: keywords.get(key) for key in ("time_limit", "target", "generations", "evaluations")
    }
    layer = {key: value for key, value in keywords.items() if key not in limits}
    layer = {k: v for k, v in layer.items() if v is not None or k not in ("seed", "threads")}
    stop = {key: value for key, value in limits.items() if value is not None}
    return layers.merge(layer, {"stop": stop}) if stop else layer
