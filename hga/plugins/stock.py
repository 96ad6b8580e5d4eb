"""DEAP's own operators, which change lists in place, under our contract."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ..errors import InputError
from .signatures import read_signature

SUPPLIED = {
    "crossover": ("ind1", "ind2"),
    "mutation": ("individual",),
    "pairing": ("individuals", "k"),
    "survival": ("individuals", "k"),
}
_PREFIXES = {"crossover": "cx", "mutation": "mut", "pairing": "sel", "survival": "sel"}
_PROPORTIONAL = ("selRoulette", "selStochasticUniversalSampling")
_DEFAULTS = {"indpb": 0.05, "tournsize": 2}


def refuse_proportional(function: Callable[..., Any]) -> None:
    while isinstance(function, partial):
        function = function.func
    if is_stock(function) and function.__name__ in _PROPORTIONAL:
        raise InputError(
            f"DEAP's {function.__name__} selects in proportion to the raw value, which here is a "
            "length, so it would favour long tours; use selTournament"
        )


def is_stock(function: Callable[..., Any]) -> bool:
    return (getattr(function, "__module__", None) or "").startswith("deap.")


def with_defaults(
    kind: str, function: Callable[..., Any], params: dict[str, Any]
) -> dict[str, Any]:
    if not function.__name__.startswith(_PREFIXES.get(kind, ":")):
        raise InputError(f"DEAP's {function.__name__} cannot serve as a {kind}")
    signature = read_signature(function)
    taken = signature.parameters if signature else ()
    return {name: value for name, value in _DEFAULTS.items() if name in taken} | params


class _Entrant:
    def __init__(self, place: int, member: Any) -> None:
        self.place, self.fitness = place, member._individual.fitness


def translate(kind: str, function: Callable[..., Any]) -> Callable[..., Any]:
    def select(members: list[Any], count: int, params: dict[str, Any]) -> list[int]:
        entrants = [_Entrant(place, member) for place, member in enumerate(members)]
        return [entrant.place for entrant in function(entrants, count, **params)]

    def cross(a: Any, b: Any, _: Any, **params: Any) -> Any:
        return function(a.tolist(), b.tolist(), **params)

    def mutate(tour: Any, _: Any, **params: Any) -> Any:
        return function(tour.tolist(), **params)

    def pair(population: list[Any], _: Any, **params: Any) -> Any:
        chosen = select(population, len(population), params)
        return list(zip(chosen, chosen[1:] + chosen[:1], strict=True))

    def survive(parents: list[Any], children: list[Any], _: Any, **params: Any) -> Any:
        members = parents + children
        return [members[place] for place in select(members, len(parents), params)]

    operators: dict[str, Callable[..., Any]]
    operators = {"crossover": cross, "mutation": mutate, "pairing": pair, "survival": survive}
    return operators[kind]
