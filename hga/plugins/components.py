"""From a component in the settings to an operator, the same way for ours and for users'."""

from typing import Any

from ..config.schema import Component
from ..config.validation import under
from ..search.workshop import Workshop
from . import adapters, stock
from .registry import Found, find
from .signatures import check_parameters

CONTRACTS = {
    "candidates": ("context",),
    "initial": ("context",),
    "pairing": ("population", "context"),
    "crossover": ("a", "b", "context"),
    "mutation": ("tour", "context"),
    "survival": ("parents", "children", "context"),
    "callback": ("generation",),
}


def resolve(kind: str, component: Component) -> tuple[Found, dict[str, Any]]:
    """A component's function and its checked parameters."""
    with under(kind):
        found, params = find(kind, component.name), component.params
        if stock.is_stock(found.function):
            params = stock.with_defaults(kind, found.function, params)
            params = check_parameters(found.function, stock.SUPPLIED[kind], params)
            return Found(stock.translate(kind, found.function)), params
        supplied = ("shop",) if found.built_in else CONTRACTS[kind]
        return found, check_parameters(found.function, supplied, params)


def build(kind: str, component: Component, shop: Workshop) -> Any:
    """The operator or, for candidates, the table of lists."""
    found, params = resolve(kind, component)
    if found.built_in:
        return found.function(shop, **params)
    plugin = adapters.Plugin(shop, kind, component.label, found.function, params)
    return getattr(adapters, kind)(plugin)
