"""What plug-ins are shown: the user's own cities, and nothing that they could damage."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..evolution.individual import Individual
from ..evolution.operators import Generation
from ..problem.instance import Instance
from ..search.graph import Graph
from ..search.searcher import Searcher
from ..search.tour import ORDER


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def shown_tour(graph: Graph, individual: Individual) -> NDArray[np.int64]:
    """A read-only copy: even with its flag reset, it leads back to nothing of the search."""
    return frozen(graph.decode(individual.tour[ORDER]))


class Shared:
    """What the plug-ins of one run have in common."""

    def __init__(self, seeds_globals: bool = True) -> None:
        self.seeds_globals = seeds_globals  # whether they find the global generators seeded
        self._candidates: tuple[Searcher, NDArray[np.int64]] | None = None

    def candidates(self, searcher: Searcher) -> NDArray[np.int64]:
        if self._candidates is None or self._candidates[0] is not searcher:
            lists = searcher.graph.city_lists(searcher.table)
            lengths = (lists >= 0).sum(axis=1, keepdims=True)
            shown = np.take_along_axis(lists, np.arange(lengths.max()) % np.maximum(lengths, 1), 1)
            self._candidates = searcher, frozen(shown)
        return self._candidates[1]


class Context:
    """The last argument of a plug-in. docs/plugins.md describes each member."""

    def __init__(self, shared: Shared, generation: Generation, seed: int) -> None:
        self._shared, self._generation, self._seed = shared, generation, seed
        self.instance: Instance = generation.searcher.graph.instance
        self.generation = generation.number

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self._seed)

    @property
    def candidates(self) -> NDArray[np.int64]:
        """A row of likely neighbours for each city, best first. Short rows repeat themselves."""
        return self._shared.candidates(self._generation.searcher)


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
