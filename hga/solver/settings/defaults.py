"""What `auto` stands for, in each algorithm and on each instance."""

from typing import Any, NamedTuple

from ...config.schema import Settings
from ...core.cpus import available_cores
from ...core.validation import SettingError
from ...problem.instance import Instance
from ...problem.symmetry import has_mutual_neighbours
from ...search.moves import Effort
from ...search.searcher import LkOptions
from .policy import Policy

_PAPER = {"length": 20, "padding": 0, "delaunay": False, "neighbours": 20, "centres": "random"}
_SURROUNDING = {"name": "nearest", "length": 6, "delaunay": True}


class _Defaults(NamedTuple):
    """What `auto` stands for in one algorithm."""

    candidates: dict[str, Any]
    initial: dict[str, Any]
    lk: Effort = Effort(breadth=(5, 3, 2), depth=30)
    first_breadth: tuple[int, ...] = (3, 2)
    potentials: bool = True  # on symmetric costs; they do not pay for a single descent


_AUTO = {
    "hga": _Defaults(
        candidates={"name": "frequency"},
        initial={"name": "boruvka"},
        lk=Effort(breadth=(5, 3, 2), depth=12),
    ),
    "lk": _Defaults(
        candidates={"name": "nearest"},
        initial={"name": "greedy"},
        lk=Effort(breadth=(20, 10, 2), depth=50),
        potentials=False,
    ),
    "multistart-lk": _Defaults(candidates=_SURROUNDING, initial={"name": "boruvka"}),
    "chained-lk": _Defaults(
        candidates=_SURROUNDING,
        initial={"name": "greedy", "strict": True},
        lk=Effort(breadth=(5, 3, 2), depth=25),
    ),
    "two-stage-lk": _Defaults(
        candidates={"name": "frequency", **_PAPER},
        initial={"name": "greedy"},
        potentials=False,
    ),
}
_GA_ON_POINTS = Effort(breadth=(5, 3, 2), depth=40, alternates=2, prune=True, skip_likely=True)
"""The GA's LK on points is wider and deeper. Tables gain nothing by that."""
_AUTO_OPERATORS = {
    "local_search": "lk",
    "pairing": "ring",
    "crossover": "eax",
    "survival": "entropy",
}
_PAPER_COVERAGE = 30  # about the least that the paper used
_ASSIGNED_SHARE = 0.6  # patched assignments are much alike, and can all have the same fault
_REGIONS_FROM = 50_000  # cities; below, whole populations converge in good time, and end shorter


def _defaults(settings: Settings) -> _Defaults:
    """Return the algorithm's defaults. An outside one that asks for lists or LK gets the GA's."""
    return _AUTO[settings.built_in_algorithm or "hga"]


def settle_auto(settings: Settings) -> Settings:
    """Settle each `auto` that does not depend on the instance."""
    auto = _defaults(settings)
    components = {kind: {"name": name} for kind, name in _AUTO_OPERATORS.items()}
    components |= {"candidates": auto.candidates, "initial": auto.initial}
    settled = {kind: _settle(settings, kind, default) for kind, default in components.items()}
    if settings.finish == "auto":
        settled["finish"] = "none" if settings.named else "kicks"
    return settings.model_copy(update=settled)


def _settle(settings: Settings, kind: str, default: dict[str, Any]) -> Any:
    component = getattr(settings, kind)
    if (
        component is None
        or isinstance(component, list)
        or component.name not in ("auto", default["name"])
    ):
        return component
    chosen = default | component.params
    if component.name == "auto" and default["name"] == "nearest":
        chosen.setdefault("reduced", True)
    if "centres" in default and "repeats" not in chosen:
        chosen.setdefault("coverage", _PAPER_COVERAGE)
    return type(component).model_validate(chosen)


def lk_options(settings: Settings, instance: Instance) -> LkOptions:
    lk = settings.lk
    auto = _defaults(settings)
    if auto is _AUTO["hga"] and instance.matrix is None:
        auto = auto._replace(lk=_GA_ON_POINTS, first_breadth=_GA_ON_POINTS.breadth)
    chosen = {key: value for key, value in lk if key in Effort._fields and value != "auto"}
    effort = auto.lk._replace(**chosen)
    breadth = auto.first_breadth if lk.first_breadth == "auto" else lk.first_breadth
    later = effort._replace(breadth=tuple(effort.breadth), skip_likely=False)
    return LkOptions(later, effort._replace(breadth=tuple(breadth)), keep_order=lk.order == "list")


def _regions(instance: Instance, settings: Settings, policy: Policy) -> bool | str:
    """Decide on regions. They stay `auto` where populations of whole tours may follow."""
    if settings.built_in_algorithm != "hga":
        return False
    if settings.regions is True and instance.coordinates is None:
        raise SettingError(
            ("regions",), "a table of distances cannot be cut into regions; leave this out"
        )
    if settings.regions != "auto":
        return settings.regions
    is_large = instance.matrix is None and instance.size >= _REGIONS_FROM
    return "auto" if is_large and policy.regions else False


def suited_to(instance: Instance, settings: Settings) -> Settings:
    """Settle what `auto` leaves to the instance.

    `potentials` stays auto where some restarts go without: in a plane, they mislead on some
    clusters.
    """
    policy = Policy.of(settings)
    settled: dict[str, Any] = {"regions": _regions(instance, settings, policy)}
    if settings.initial.name == "outline" and not instance.symmetric:
        raise SettingError(
            ("initial",), "outline needs costs that are the same both ways; use boruvka"
        )
    lookahead = settings.candidates.params.get("lookahead", "auto")
    looks_ahead = settings.candidates.name == "frequency" and lookahead not in ("auto", 0)
    if looks_ahead and not instance.symmetric:
        problem = "a lookahead needs costs that are the same both ways; leave this out"
        raise SettingError(("candidates", "lookahead"), problem)
    if instance.symmetric:
        if settings.initial.name == "assignment":
            problem = "assignment needs one-way costs, and these are symmetric; use boruvka"
            raise SettingError(("initial",), problem)
        is_planar = instance.coordinates is not None and instance.coordinates.shape[1] == 2
        if settings.potentials == "auto" and not (is_planar and policy.varied_potentials):
            settled["potentials"] = _defaults(settings).potentials
    elif instance.matrix is not None and not has_mutual_neighbours(instance.matrix):
        settled["potentials"] = settings.potentials is not False
        if settled["potentials"] and policy.initial_tours:
            has_many = settings.built_in_algorithm in ("hga", "multistart-lk")
            initial = {"name": "assignment", "share": _ASSIGNED_SHARE if has_many else 1.0}
            settled["initial"] = type(settings.initial).model_validate(initial)
    else:  # the assignment is mostly round trips of two cities, and says little about tours
        settled["potentials"] = settings.potentials is True
    return settings.model_copy(update=settled)


def thread_count(settings: Settings) -> int:
    return available_cores() if settings.threads == "auto" else settings.threads
