"""From a component in the settings to an operator, the same way for ours and for users'."""

import inspect
from functools import partial
from typing import Any, NamedTuple

from ..config.schema import Component
from ..validation import under
from . import adapters, stock
from .calling import Plugin
from .context import Shared
from .registry import Found, find
from .signatures import check_parameters


class Contract(NamedTuple):
    arguments: tuple[str, ...]  # of a user's function
    adapter: type[adapters.Adapter]


CONTRACTS = {
    "candidates": Contract(("context",), adapters.UsersCandidates),
    "initial": Contract(("context",), adapters.UsersBuilder),
    "pairing": Contract(("population", "context"), adapters.UsersPairing),
    "crossover": Contract(("a", "b", "context"), adapters.UsersCrossover),
    "mutation": Contract(("tour", "context"), adapters.UsersMutation),
    "survival": Contract(("parents", "children", "context"), adapters.UsersSurvival),
    "callback": Contract(("generation",), adapters.UsersCallback),
}


def supplied(kind: str, found: Found) -> tuple[str, ...]:
    """The arguments that come before a component's parameters."""
    if inspect.isclass(found.function):
        return ()
    return ("survey",) if found.built_in else CONTRACTS[kind].arguments


def resolve(kind: str, component: Component) -> tuple[Found, dict[str, Any]]:
    """A component's function or class, and its checked parameters."""
    with under(kind):
        found, params = find(kind, component.name), component.params
        if stock.is_stock(found.function):
            params = stock.with_defaults(kind, found.function, params)
            params = check_parameters(found.function, stock.SUPPLIED[kind], params)
            return Found(stock.translate(kind, found.function)), params
        return found, check_parameters(found.function, supplied(kind, found), params)


def build(kind: str, component: Component, shared: Shared) -> Any:
    """An operator of that kind."""
    (function, built_in), params = resolve(kind, component)
    if built_in:
        return function(**params) if inspect.isclass(function) else partial(function, **params)
    return CONTRACTS[kind].adapter(Plugin(shared, f"{kind} {component.label}", function, params))
