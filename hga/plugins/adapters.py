"""Users' functions as operators. Whatever they return is checked before any kernel sees it."""

import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
from numba.extending import is_jitted
from numpy.typing import NDArray

from ..candidates.files import check_lists, table_from_lists
from ..compiled import IntTable
from ..errors import InputError, PluginError, quote
from ..evolution.individual import (
    Builder,
    Crossover,
    Individual,
    Mating,
    Mutation,
    Pairing,
    Population,
    Survival,
    measured,
)
from ..problem.arrays import check_permutation
from ..search.rng import derive
from ..search.workshop import Workshop
from .context import Context, Member, frozen, shown_tour


@contextmanager
def sparing_global_generators() -> Iterator[None]:
    """Plug-ins get the global generators seeded; afterwards they are the caller's again."""
    python_state, numpy_state = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)  # noqa: NPY002


class Plugin:
    """A user's function with its parameters. It is called on one thread, in a fixed order."""

    def __init__(
        self, shop: Workshop, kind: str, label: str, function: Callable[..., Any], params: Any
    ) -> None:
        self.shop, self.title, self.function, self.params = (
            shop,
            f"{kind} {label}",
            function,
            params,
        )
        self._is_compiled = is_jitted(function)
        self._seeded_in: int | None = None

    def call(self, seed: int, *arguments: Any, with_context: bool = True) -> Any:
        shop = self.shop
        if shop.seeds_globals and (shop.generation != self._seeded_in or not arguments):
            self._seeded_in = shop.generation
            random.seed(seed)
            np.random.seed(seed % 2**32)  # noqa: NPY002
        context: Any = Context(shop, seed)
        if self._is_compiled:
            from .numba_context import compiled_context

            context = compiled_context(shop, context, seed)
        try:
            result = self.function(*arguments, *[context][:with_context], **self.params)
            return list(result) if isinstance(result, Iterator) else result
        except (Exception, SystemExit) as error:
            raise self.fault(f"raised {type(error).__name__}: {error}") from error

    def fault(self, problem: str) -> PluginError:
        return PluginError(f"{self.title}, in generation {self.shop.generation}, {problem}")

    def adopt(self, tour: Any, seed: int) -> IntTable:
        graph = self.shop.graph
        try:
            cities = check_permutation(tour, graph.instance.size)
        except InputError as error:
            raise self.fault(f"returned an invalid tour: {error}") from None
        return self.shop.adopt(graph.encode(cities), seed)


def as_several(result: Any) -> Any:
    """One tour or several, as several."""
    if isinstance(result, np.ndarray):
        return result if result.ndim == 2 else [result]
    is_list = isinstance(result, list | tuple)
    return result if is_list and not (result and np.isscalar(result[0])) else [result]


def crossover(plugin: Plugin) -> Crossover:
    graph = plugin.shop.graph

    @lru_cache(maxsize=2)  # in a ring, one mating's B is the next one's A
    def cities(parent: Individual) -> NDArray[np.int64]:
        return shown_tour(graph, parent)

    def mate_by_plugin(mating: Mating) -> Population:
        _, a, b, seed = mating
        result = plugin.call(seed, frozen(cities(a).copy()), frozen(cities(b).copy()))
        tours = [plugin.adopt(tour, seed) for tour in as_several(result)]
        return [measured(graph.costs, tour, mating) for tour in tours]

    return mate_by_plugin


def mutation(plugin: Plugin) -> Mutation:
    graph = plugin.shop.graph

    def mutate_by_plugin(child: Individual, seed: int) -> Individual:
        result = plugin.call(seed, shown_tour(graph, child))
        result = result[0] if isinstance(result, tuple) and len(result) == 1 else result
        return measured(graph.costs, plugin.adopt(result, seed), child.mating)

    return mutate_by_plugin


def initial(plugin: Plugin) -> Builder:
    return lambda seed: plugin.adopt(plugin.call(seed), seed)


def candidates(plugin: Plugin) -> IntTable:
    shop = plugin.shop
    result = plugin.call(derive(shop.seed, "candidates"))
    try:
        return table_from_lists(shop, check_lists(result, shop.graph.instance.size))
    except InputError as error:
        raise plugin.fault(f"returned invalid lists: {error}") from None


def pairing(plugin: Plugin) -> Pairing:
    def pair_by_plugin(population: Population, seed: int) -> list[tuple[int, int]]:
        result = plugin.call(seed, [Member(plugin.shop.graph, tour) for tour in population])
        try:
            pairs = np.array(result).reshape(len(result), 2)
        except (TypeError, ValueError):
            pairs = np.zeros((0, 2))
        if pairs.dtype.kind not in "iu" or pairs.min() < 0 or pairs.max() >= len(population):
            raise plugin.fault(
                f"returned {quote(result)}, not pairs of places from 0 to {len(population) - 1}"
            )
        return pairs.tolist()

    return pair_by_plugin


def survival(plugin: Plugin) -> Survival:
    shop = plugin.shop

    def survive_by_plugin(population: Population, offspring: Population) -> Population:
        parents = [Member(shop.graph, tour) for tour in population]
        children = [Member(shop.graph, tour) for tour in offspring]
        known = {id(member): member._individual for member in parents + children}
        result = plugin.call(derive(shop.seed, "survival", shop.generation), parents, children)
        if not isinstance(result, list | tuple) or not all(id(kept) in known for kept in result):
            raise plugin.fault(f"returned {quote(result)}, not a list of the tours it was given")
        if len(result) != len(population):
            raise plugin.fault(f"kept {len(result)} tours, and the population is {len(population)}")
        return [known[id(kept)] for kept in result]

    return survive_by_plugin


def callback(plugin: Plugin) -> Callable[[Any], bool]:
    def call_back(report: Any) -> bool:
        seed = derive(plugin.shop.seed, "callback", plugin.shop.generation)
        return bool(plugin.call(seed, report, with_context=False))

    return call_back
