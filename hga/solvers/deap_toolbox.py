"""Our operators for DEAP's own algorithms, on individuals that are plain lists of cities."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np
from deap import base, tools

from ..config.schema import Settings
from ..errors import InputError
from ..evolution.individual import Individual, Mating, measured
from ..plugins.components import build
from ..problem.arrays import check_permutation
from ..problem.instance import Instance
from ..search.counts import new_counts
from ..search.graph import Graph
from ..search.rng import derive
from ..search.tour import ORDER
from ..search.workers import Workers
from .job import candidate_table, open_workshop
from .settings import Config, keyword_layer, load_settings
from .solve import Source, prepare

_FEWEST_CITIES = 4


class LengthFitness(base.Fitness):
    weights = (-1.0,)


class ListTour(list[int]):
    """A list of 0-based cities with a `fitness`."""

    def __init__(self, cities: Iterable[int] = ()) -> None:
        super().__init__(cities)
        self.fitness = LengthFitness()


def _clone(tour: Any) -> ListTour:
    copy = ListTour(tour)
    copy.fitness.wvalues = tour.fitness.wvalues
    return copy


class _Operators:
    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance, self.graph = instance, Graph(instance)
        shop = self.shop = open_workshop(self.graph, settings, Workers())
        shop.seeds_globals = False
        shop.use_table(candidate_table(shop, settings))
        shop.counts = new_counts(self.graph.size, np.zeros(1))  # no population: EAX is greedy
        self.refining = settings.refine != "none"
        self.builder = build("initial", settings.initial, shop)
        self.crossover = build("crossover", settings.crossover, shop)
        self.mutation = build("mutation", settings.mutation, shop) if settings.mutation else None
        self.seeds = itertools.count(derive(settings.seed, "toolbox"))

    def _take(self, cities: Any) -> Individual:
        try:
            order = self.graph.encode(check_permutation(cities, self.instance.size))
        except InputError as error:
            raise InputError(f"an individual is not a tour: {error}") from None
        return measured(self.graph.costs, self.shop.adopt(order, next(self.seeds)))

    def _give(self, tour: Any, target: Any) -> Any:
        target[:] = self.graph.decode(tour[ORDER]).tolist()
        return target

    def individual(self) -> ListTour:
        seed = next(self.seeds)
        tour = self.builder(seed)
        self.shop.descend(tour, seed, first=True)
        return self._give(tour, ListTour())

    def mate(self, first: Any, second: Any) -> tuple[Any, Any]:
        parents = self._take(first), self._take(second)
        for (a, b), target in zip((parents, parents[::-1]), (first, second), strict=True):
            children = self.crossover(Mating(0, a, b, next(self.seeds)))
            for child in children if self.refining else ():
                child.cost -= self.shop.refine(child.tour, a.tour, b.tour)
            self._give(min(children, key=lambda child: child.cost, default=a).tour, target)
        return first, second

    def mutate(self, cities: Any) -> tuple[Any]:
        if self.mutation is None:
            return (cities,)
        individual = self._take(cities)
        before = individual.tour.copy()
        after = self.mutation(individual, next(self.seeds)).tour
        if self.refining:
            self.shop.refine(after, before, before)
        return (self._give(after, cities),)

    def improve(self, cities: Any) -> tuple[Any]:
        tour = self._take(cities).tour
        self.shop.descend(tour, next(self.seeds))
        if hasattr(cities, "fitness"):
            del cities.fitness.values
        return (self._give(tour, cities),)


def make_toolbox(instance: Source, config: Config = None, **settings: Any) -> base.Toolbox:
    """A toolbox for `deap.algorithms`, with the components that the settings name.

    `mate` and `mutate` include LK unless `refine` is none, and `improve` is a whole descent.
    """
    checked = load_settings(config, [keyword_layer(settings)])
    if "mutation" not in checked.model_fields_set:
        checked = load_settings(config, [keyword_layer(settings), {"mutation": "double-bridge"}])
    problem = prepare(instance, checked)
    if problem.size < _FEWEST_CITIES:
        raise InputError(f"a toolbox needs at least {_FEWEST_CITIES} cities; use hga.solve")
    operators, toolbox = _Operators(problem, checked), base.Toolbox()
    toolbox.register("clone", _clone)
    toolbox.register("individual", operators.individual)
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("mate", operators.mate)
    toolbox.register("mutate", operators.mutate)
    toolbox.register("improve", operators.improve)
    toolbox.register("evaluate", lambda cities: (problem.length(cities),))
    toolbox.register("select", tools.selTournament, tournsize=2)
    return toolbox
