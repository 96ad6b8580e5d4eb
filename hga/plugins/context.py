"""What plug-ins are shown: the user's own cities, and nothing that they could damage."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..evolution.individual import Individual
from ..problem.instance import Instance
from ..search.graph import Graph
from ..search.tour import ORDER
from ..search.workshop import Workshop


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def shown_tour(graph: Graph, individual: Individual) -> NDArray[np.int64]:
    """A read-only copy: even with its flag reset, it leads back to nothing of the search."""
    return frozen(graph.decode(individual.tour[ORDER]))


class Context:
    """`rng`, `instance`, `candidates` and `generation`."""

    def __init__(self, shop: Workshop, seed: int) -> None:
        self._shop, self._seed = shop, seed
        self.instance: Instance = shop.graph.instance
        self.generation = shop.generation

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self._seed)

    @property
    def candidates(self) -> NDArray[np.int64]:
        """A row of likely neighbours for each city, best first. Short rows repeat themselves."""
        shop = self._shop
        table, shown = shop.memo.get("shown candidates", (None, None))
        if table is not shop.table:
            lists = shop.graph.city_lists(shop.table)
            lengths = (lists >= 0).sum(axis=1, keepdims=True)
            shown = np.take_along_axis(lists, np.arange(lengths.max()) % np.maximum(lengths, 1), 1)
            shop.memo["shown candidates"] = shop.table, frozen(shown)
        return shown


class Member:
    """A tour of the population, or a child with the place of its `parent` A."""

    def __init__(self, graph: Graph, individual: Individual) -> None:
        self._graph, self._individual = graph, individual
        self.parent = individual.mating.slot if individual.mating else None

    @cached_property
    def tour(self) -> NDArray[np.int64]:
        return shown_tour(self._graph, self._individual)

    @cached_property
    def length(self) -> float:
        return self._graph.length(self._individual.cost, self._individual.tour[ORDER])
